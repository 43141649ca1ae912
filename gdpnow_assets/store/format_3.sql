-- The tables that format 3 added. A new store and a migrated one both get them from here.

-- The key under which each row of `results` was computed, as `nowcasts.inputs` is for a headline. A run may store
-- only some steps, so the steps of one vintage can have different keys. `quarters_ahead` is 1 for the day's own
-- quarter, which is the first unpublished one, and 2 for the next.
CREATE TABLE result_keys (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    asset VARCHAR NOT NULL,
    inputs VARCHAR NOT NULL,
    quarters_ahead INTEGER NOT NULL
);

INSERT INTO result_keys
SELECT vintage, quarter, spec, asset, inputs,
    coalesce(4 * (quarter[:4]::INT - published[:4]::INT) + quarter[6]::INT - published[6]::INT, 1)
FROM results
JOIN nowcasts USING (vintage, quarter, spec)
LEFT JOIN (SELECT vintage, quarter, spec, facts ->> 'published' AS published FROM results WHERE asset = 'horizon')
    USING (vintage, quarter, spec);
