-- The tables that format 3 added. A new store and a migrated one both get them from here.

-- The key under which each row of `results` was computed, as `nowcasts.inputs` is for a headline. A run may store
-- only some steps, so the steps of one vintage can have different keys. A result of an earlier format has none.
CREATE TABLE result_keys (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    asset VARCHAR NOT NULL,
    inputs VARCHAR NOT NULL
);
