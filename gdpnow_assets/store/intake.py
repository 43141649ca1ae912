"""Writing a delivery into the store, inside the caller's transaction."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.delivery import Delivery, SeriesKey
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.editions import EMPTY, Edition, overlay
from gdpnow_assets.store.record import Record, read_records

_COPY = ""
_KEYS = {
    "observations": ("series_id", "frequency", "origin", "period", "known_on"),
    "release_dates": ("release", "date", "period"),
    "forecasts": ("forecaster", "vintage", "quarter", "measure"),
}


@dataclass(frozen=True)
class Receipt:
    """How many rows were new or different. `rebased` series left periods of another base year behind."""

    observations: int = 0
    release_dates: int = 0
    forecasts: int = 0
    rebased: tuple[SeriesKey, ...] = ()

    @property
    def changed(self) -> int:
        return self.observations + self.release_dates + self.forecasts


def take_in(db: Connection, delivery: Delivery, archived_on: date | None = None) -> Receipt:
    """Rows with a vintage are stored as they are. Rows without update the revised copy, or, given
    `archived_on`, are what their source showed on that day, and whatever changed becomes a vintage."""
    rows = delivery.observations
    undated = rows["known_on"].isna()
    dated, snapshot = rows[~undated].assign(origin=delivery.origin), rows[undated].dropna(subset="value")
    records = read_records(db, snapshot["series_id"].unique().tolist())
    if archived_on is None:
        rebased = _drop_other_bases(db, snapshot, records)
        news = snapshot.assign(origin=_COPY)
    else:
        news, rebased = _changes(snapshot, records, delivery.origin, archived_on)
    return Receipt(
        observations=_upsert(db, "observations", dated) + _upsert(db, "observations", news),
        release_dates=_upsert(db, "release_dates", delivery.release_dates),
        forecasts=_upsert(db, "forecasts", delivery.forecasts.dropna(subset="value")),
        rebased=tuple(rebased),
    )


def _editions(rows: pd.DataFrame) -> Iterator[tuple[SeriesKey, Edition]]:
    rows = rows.sort_values("period", kind="stable")
    periods, values = rows["period"].to_numpy("datetime64[D]"), rows["value"].to_numpy(float)
    for key, positions in rows.groupby(["series_id", "frequency"]).indices.items():
        yield SeriesKey(*key), Edition(periods[positions], values[positions])


def _drop_other_bases(db: Connection, rows: pd.DataFrame, records: dict[SeriesKey, Record]) -> list[SeriesKey]:
    rebased = []
    for key, new in _editions(rows[rows["series_id"].isin([key.series_id for key in records])]):
        old = records.get(key, Record()).copy
        if dropped := np.setdiff1d(old.periods, overlay(old, new).periods).tolist():
            rebased.append(key)
            db.execute(
                "DELETE FROM observations WHERE series_id = ? AND frequency = ? AND origin = ? AND period IN ?",
                [*key, _COPY, dropped],
            )
    return rebased


def _changes(
    rows: pd.DataFrame, records: dict[SeriesKey, Record], origin: str, day: date
) -> tuple[pd.DataFrame, list[SeriesKey]]:
    frames, rebased = [rows.iloc[:0]], []
    for key, new in _editions(rows):
        vintages = records.get(key, Record()).origins.get(origin)
        old = vintages.edition(vintages.count(day)) if vintages else EMPTY
        merged = overlay(old, new)
        before, after = pd.Series(old.values, old.periods).align(pd.Series(merged.values, merged.periods))
        changed = after[after != before]
        if changed.isna().any():
            rebased.append(key)
        frames.append(pd.DataFrame({**key._asdict(), "period": changed.index, "value": changed.to_numpy()}))
    return pd.concat(frames).assign(origin=origin, known_on=pd.Timestamp(day)), rebased


def _upsert(db: Connection, table: str, rows: pd.DataFrame) -> int:
    """Replace by key the rows that differ, and say how many did. The names in the SQL are ours alone."""
    if rows.empty:
        return 0
    keys = _KEYS[table]
    db.register("delivered", rows.drop_duplicates(list(keys), keep="last"))
    db.execute(f"CREATE OR REPLACE TEMP TABLE incoming AS FROM {table} LIMIT 0")
    db.execute("INSERT INTO incoming BY NAME FROM delivered")
    db.execute(f"CREATE OR REPLACE TEMP TABLE news AS FROM incoming EXCEPT FROM {table}")
    same_key = " AND ".join(f"{table}.{key} IS NOT DISTINCT FROM news.{key}" for key in keys)
    db.execute(f"DELETE FROM {table} USING news WHERE {same_key}")
    return db.execute(f"INSERT INTO {table} BY NAME FROM news ORDER BY ALL").fetchall()[0][0]
