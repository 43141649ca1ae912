-- Format 2: the store's notes and what was computed. deliveries.sql has the data.

CREATE TABLE meta (key VARCHAR NOT NULL, value VARCHAR NOT NULL);

-- A materialized run is its vintage, the quarter it forecasts (such as '2017Q2') and its specification (the day
-- that model took effect). `inputs` is a digest of its data, settings and code; `summary` is the command's JSON.
CREATE TABLE nowcasts (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    gdp DOUBLE NOT NULL,
    data VARCHAR NOT NULL,
    inputs VARCHAR NOT NULL,
    summary VARCHAR NOT NULL
);

-- Each asset's result in a run: its scalars as JSON, and the digests of its series.
CREATE TABLE results (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    asset VARCHAR NOT NULL,
    facts VARCHAR NOT NULL,
    fields VARCHAR[] NOT NULL,
    digests UBIGINT[] NOT NULL
);

-- Series by digest, so that one that has not changed since the last vintage is stored once.
CREATE TABLE result_series (
    digest UBIGINT NOT NULL,
    frequency VARCHAR NOT NULL,
    first_period DATE NOT NULL,
    "values" DOUBLE[] NOT NULL
);

-- Which release of each raw series a run read. known_on is NULL where the calendar cut off a revised copy.
CREATE TABLE lineage (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    series_id VARCHAR NOT NULL,
    frequency VARCHAR NOT NULL,
    last_period DATE NOT NULL,
    known_on DATE
);

-- The tables of the last study of shocks, a row for each cell. Its JSON is the note 'shocks' in meta.
CREATE TABLE shock_results (
    asset VARCHAR NOT NULL,
    "row" INTEGER NOT NULL,
    field VARCHAR NOT NULL,
    number DOUBLE,
    text VARCHAR
);

-- One model's forecast in a backtest. `inputs` and `facts` are as in `nowcasts` and `results`; gdp is NULL where
-- a rival lacked the data to forecast, and the facts then say why.
CREATE TABLE backtest_forecasts (
    vintage DATE NOT NULL,
    quarter VARCHAR NOT NULL,
    spec DATE NOT NULL,
    model VARCHAR NOT NULL,
    gdp DOUBLE,
    data VARCHAR NOT NULL,
    real_time_share DOUBLE NOT NULL,
    inputs VARCHAR NOT NULL,
    facts VARCHAR NOT NULL
);

-- The latest backtest's JSON, less its rows of forecasts: a row for each number or text, such as 'rmse.gdpnow'.
CREATE TABLE backtest_scores (field VARCHAR NOT NULL, value DOUBLE, text VARCHAR);

CREATE VIEW result_values AS
SELECT vintage, quarter, spec, asset, field, period, value
FROM (
    SELECT
        vintage, quarter, spec, asset, field,
        (first_period + to_months((generate_subscripts("values", 1) - 1) * if(frequency = 'Q', 3, 1)))::DATE
            AS period,
        unnest("values") AS value
    FROM (SELECT vintage, quarter, spec, asset, unnest(fields) AS field, unnest(digests) AS digest FROM results)
    JOIN result_series USING (digest)
)
WHERE NOT isnan(value);

-- Any asset by its key: FROM asset('blend/equipment'), or FROM asset('raw/monthly/PAYEMS').
CREATE MACRO asset(asset_key) AS TABLE
SELECT vintage, quarter, spec, field, period, value FROM result_values WHERE asset = asset_key
UNION ALL
SELECT vintage, quarter, spec, model, NULL, gdp FROM backtest_forecasts WHERE asset_key = 'backtest/forecasts'
UNION ALL
SELECT NULL, NULL, NULL, field, NULL, value FROM backtest_scores WHERE asset_key = 'backtest/scores' AND text IS NULL
UNION ALL
SELECT known_on, NULL, NULL, 'values', period, value
FROM observations
WHERE asset_key = 'raw/'
    || CASE frequency WHEN 'W' THEN 'weekly' WHEN 'M' THEN 'monthly' WHEN 'Q' THEN 'quarterly' END
    || '/' || series_id;
