"""The simulated economy's history, with something changed."""

from datetime import date

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.store.history import History
from gdpnow_assets.store.record import Record, Vintages


def altered(history, records):
    return History(load_catalog(), {**history.records, **records}, history.calendar, history.simulated)


def with_a_gap(history, withdrawn_on, restored_on):
    """A figure of the accounts that the model cannot run without is withdrawn, and comes back a little higher."""
    key, quarter = SeriesKey("DSERRC", "Q"), np.datetime64(date(2026, 1, 1))
    ((name, rows),) = history.records[key].origins.items()
    value = history.as_of(withdrawn_on).series[key].values.values[-2]
    at = rows.periods.searchsorted(quarter, side="right")
    vintages = Vintages(
        np.insert(rows.periods, at, [quarter, quarter]),
        np.insert(rows.known_on, at, np.array([withdrawn_on, restored_on], "datetime64[D]")),
        np.insert(rows.values, at, [np.nan, 1.001 * value]),
    )
    return altered(history, {key: Record(origins={name: vintages})})
