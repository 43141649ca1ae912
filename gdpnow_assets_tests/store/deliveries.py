"""Deliveries of invented figures, and what a store then gives."""

from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.store.connection import reading
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.record import Record

NEVER = np.datetime64("2200-01-01")


def figures(first, values, series_id="PAYEMS", frequency="M", known_on=None):
    periods = pd.period_range(first, periods=len(values), freq=frequency).start_time
    columns = {"series_id": series_id, "frequency": frequency, "period": periods, "known_on": pd.Timestamp(known_on)}
    return pd.DataFrame({**columns, "value": np.array(values, float)})


def file(name, *tables, saved="2025-01-01"):
    return Delivery(name, pd.concat(tables), path=Path(name), saved_at=datetime.fromisoformat(saved))


def record_of(store, series_id="PAYEMS"):
    with reading(store.path) as db:
        return read_records(db, [series_id]).get(SeriesKey(series_id, "M"), Record())


def by_month(edition):
    return dict(zip(edition.periods.astype("datetime64[M]").astype(str), edition.values.tolist(), strict=True))


def read(store, day="2100-01-01", series_id="PAYEMS"):
    """With no calendar: the whole copy, or the vintage if there is one."""
    return by_month(record_of(store, series_id).as_of(date.fromisoformat(day), NEVER, np.datetime64("1800-01-01")))
