"""A backtest's forecasts and scores, inside the caller's transaction."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa

from gdpnow_assets.store.connection import Connection, insert
from gdpnow_assets.store.results import flatten


class Forecast(NamedTuple):
    """A row of `backtest_forecasts`."""

    vintage: date
    quarter: str
    spec: date
    model: str
    gdp: float | None
    data: str
    real_time_share: float
    inputs: str
    facts: str


def write_forecasts(db: Connection, forecasts: Sequence[Forecast]) -> None:
    rows = pa.Table.from_pylist([forecast._asdict() for forecast in forecasts])
    db.register("rows", rows)
    db.execute(
        "DELETE FROM backtest_forecasts old USING rows WHERE old.vintage = rows.vintage "
        "AND old.quarter = rows.quarter AND old.spec = rows.spec AND old.model = rows.model"
    )
    insert(db, "backtest_forecasts", rows)


def write_scores(db: Connection, scores: Mapping[str, Any]) -> None:
    rows = [
        {"field": field, "text" if isinstance(value, str) else "value": value}
        for field, value in flatten(scores)[1].items()
    ]
    types = {"field": pa.string(), "value": pa.float64(), "text": pa.string()}
    db.execute("DELETE FROM backtest_scores")
    insert(db, "backtest_scores", pa.Table.from_pylist(rows, pa.schema(types)))


def read_scores(db: Connection) -> dict[str, float | str]:
    rows = db.execute("SELECT field, value, text FROM backtest_scores").fetchall()
    return {field: value if text is None else text for field, value, text in rows}


def read_forecasts(db: Connection, assets: Mapping[str, str], facts: bool) -> pd.DataFrame:
    """The columns of `Forecast`, with or without the facts. A vintage may be there from both origins."""
    # Each side's JSON is read before the join, which would otherwise carry all of it for every model.
    rows = db.sql(
        f"""
        WITH runs AS MATERIALIZED (
            SELECT vintage, quarter, spec, data, inputs, (summary ->> 'real_time_share')::DOUBLE AS real_time_share
            FROM nowcasts
        ), headlines AS MATERIALIZED (
            SELECT vintage, quarter, spec, inputs, model, (facts ->> 'gdp')::DOUBLE AS gdp {", facts" * facts}
            FROM results JOIN result_keys USING (vintage, quarter, spec, asset)
            JOIN (SELECT unnest($models::VARCHAR[]) AS model, unnest($assets::VARCHAR[]) AS asset) USING (asset)
        )
        SELECT * {"" if facts else "EXCLUDE (facts)"} FROM (
            FROM backtest_forecasts
            UNION ALL BY NAME
            FROM headlines JOIN runs USING (vintage, quarter, spec, inputs)
        )
        ORDER BY vintage, quarter, model
        """,
        params={"models": list(assets), "assets": list(assets.values())},
    )
    return rows.to_arrow_table().to_pandas(date_as_object=True)
