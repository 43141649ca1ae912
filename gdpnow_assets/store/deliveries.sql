-- Format 2: what came in. `deliveries` and the `delivered_` tables are only ever added to. `merged_figures` and
-- `edition_changes` are worked out from them, and the views `observations`, `release_dates` and `forecasts` show
-- what is in effect. There are no keys or indexes: they would double the file.

CREATE TABLE deliveries (
    number INTEGER NOT NULL,
    kind VARCHAR NOT NULL,           -- 'import', 'fetch', or 'migrated' for what a store of format 1 held
    origin VARCHAR NOT NULL,         -- the name of the file or the source
    path VARCHAR,
    saved_at TIMESTAMP NOT NULL,     -- when the file was last modified, or else received_at; 1970 if migrated
    received_at TIMESTAMP NOT NULL,
    undone_at TIMESTAMP,             -- if set, its rows are kept and nothing reads them
    facts VARCHAR NOT NULL           -- JSON: the units that it stated, and what was left out
);

-- A delivery's figures of one series have one of three forms:
--   'copy'      a revised copy, with no known_on;
--   'edition'   the series as it stood on known_on, or a stretch of it;
--   'vintages'  changes, each under the day it was published. A NULL value withdraws a figure.
CREATE TABLE delivered_figures (
    delivery INTEGER NOT NULL,
    series_id VARCHAR NOT NULL,
    frequency VARCHAR NOT NULL,
    form VARCHAR NOT NULL,
    period DATE NOT NULL,
    known_on DATE,
    value DOUBLE
);

CREATE TABLE delivered_release_dates (delivery INTEGER NOT NULL, release VARCHAR NOT NULL, date DATE NOT NULL, period DATE);

-- Others' published forecasts.
CREATE TABLE delivered_forecasts (
    delivery INTEGER NOT NULL,
    forecaster VARCHAR NOT NULL,
    vintage DATE NOT NULL,
    quarter DATE NOT NULL,
    measure VARCHAR NOT NULL,
    value DOUBLE NOT NULL
);

-- Stands in for a series' copies (origin '') where it has several, and for one origin's vintages where two
-- deliveries give the same figure. A linked value is an older copy's, scaled to meet the newer one.
CREATE TABLE merged_figures (
    series_id VARCHAR NOT NULL,
    frequency VARCHAR NOT NULL,
    origin VARCHAR NOT NULL,
    period DATE NOT NULL,
    known_on DATE,
    value DOUBLE,
    linked BOOLEAN NOT NULL
);

-- Each day's edition of a series: the deliveries that gave it, the leading one first; its span; and the figures
-- that differ from the edition before, with NaN for a hole. A nowcast loads these, and not each whole history.
CREATE TABLE edition_changes (
    series_id VARCHAR NOT NULL,
    frequency VARCHAR NOT NULL,
    known_on DATE NOT NULL,
    deliveries INTEGER[] NOT NULL,
    first_period DATE NOT NULL,
    last_period DATE NOT NULL,
    periods DATE[] NOT NULL,
    "values" DOUBLE[] NOT NULL
);

-- The deliveries that have not been undone, and their figures.
CREATE VIEW standing_deliveries AS FROM deliveries WHERE undone_at IS NULL;

CREATE VIEW standing_figures AS
SELECT delivered_figures.*, if(form = 'copy', '', origin) AS origin
FROM delivered_figures JOIN standing_deliveries ON delivery = number;

-- known_on is the day a value was published. It is NULL in a revised copy, whose origin is ''. With a known_on, a
-- NULL value means that the figure was withdrawn on that day. Of a fetched edition, only what changed is shown.
CREATE VIEW observations AS
SELECT series_id, frequency, origin, period, known_on, value
FROM standing_figures
ANTI JOIN (SELECT DISTINCT series_id, frequency, origin FROM merged_figures) USING (series_id, frequency, origin)
WHERE form <> 'edition'
UNION ALL
SELECT series_id, frequency, origin, period, known_on, value FROM merged_figures
UNION ALL
FROM (
    SELECT series_id, frequency, origin, unnest(periods) AS period, known_on, unnest("values") AS value
    FROM edition_changes JOIN deliveries ON deliveries[1] = number
    WHERE kind = 'fetch'
)
WHERE NOT isnan(value)
UNION ALL
SELECT series_id, frequency, origin, period, known_on, value
FROM delivered_figures
JOIN (
    SELECT series_id, frequency, known_on, origin, arg_min(delivery, place) AS delivery
    FROM (
        SELECT series_id, frequency, known_on, unnest(deliveries) AS delivery, generate_subscripts(deliveries, 1) AS place
        FROM edition_changes
    )
    JOIN deliveries ON delivery = number
    WHERE kind = 'import'
    GROUP BY ALL
) USING (delivery, series_id, frequency, known_on)
WHERE form = 'edition';

CREATE VIEW release_dates AS
SELECT DISTINCT release, date, period FROM delivered_release_dates JOIN standing_deliveries ON delivery = number;

CREATE VIEW forecasts AS
SELECT forecaster, vintage, quarter, measure, arg_max(value, (saved_at, value)) AS value
FROM delivered_forecasts JOIN standing_deliveries ON delivery = number
GROUP BY ALL;
