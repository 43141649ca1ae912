"""How much of the past the store could replay on the data as they stood."""

import functools
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import dates_of
from gdpnow_assets.store.history import RELEASE_CYCLE, History
from gdpnow_assets.store.record import Record

ACCOUNTS = "accounts"  # counted as a source of their own, since they are real-time together or not at all


class VintageSpan(NamedTuple):
    first: date
    last: date
    vintages: int


class Coverage(NamedTuple):
    """How many `series` of a source the store has, not counting discontinued lines of the accounts.

    `share` is the share of them that have an up-to-date true vintage, averaged over the year's month-ends.
    """

    year: int
    source: str
    series: int
    share: float


def vintage_spans(history: History) -> dict[SeriesKey, VintageSpan]:
    """The first and last day and the number of vintages, for each series that has true vintages."""
    by_series = {key: record.days_between(date.min, date.max) for key, record in history.records.items()}
    return {key: VintageSpan(days[0], days[-1], len(days)) for key, days in by_series.items() if days}


def coverage(history: History, through: date) -> list[Coverage]:
    """A row for each year and source, from the year of the first true vintage. Empty if there is none."""
    first = min((span.first for span in vintage_spans(history).values()), default=None)
    if first is None or first > through:
        return []
    ends = pd.date_range(date(first.year, 1, 1), through, freq="ME").date
    days = np.unique(np.array([*ends, through], "datetime64[D]"))

    @functools.cache
    def overdue(release: str) -> np.ndarray:
        due = np.array([history.calendar.due(release, day - RELEASE_CYCLE) for day in days.tolist()])
        return dates_of(history.calendar.releases[release].frequency, due - 1)

    ended = history.accounts.discontinued
    is_real_time = {
        key: _is_real_time(history.records[key], days, overdue(series.release))
        for key, series in history.series.items()
        if key in history.records and key not in ended and not series.pooled_only
    }
    has_core = np.all([is_real_time.get(key, np.zeros(days.size, bool)) for key in history.accounts.core], axis=0)
    by_source = defaultdict(list)
    for key, flags in is_real_time.items():
        series = history.series[key]
        is_line = series.release == history.accounts.release
        by_source[ACCOUNTS if is_line else series.source].append(flags & has_core if is_line else flags)
    years = pd.DatetimeIndex(days).year.to_numpy()
    return [
        Coverage(year, source, len(rows), float(np.array(rows)[:, years == year].mean()))
        for year in np.unique(years).tolist()
        for source, rows in sorted(by_source.items())
    ]


def _is_real_time(record: Record, days: np.ndarray, overdue: np.ndarray) -> np.ndarray:
    if not record.origins or record.is_fragment(record.real_time(date.max)):
        return np.zeros(days.size, bool)
    ends = [origin.last_periods[origin.days.searchsorted(days, side="right")] for origin in record.origins.values()]
    return np.max(ends, axis=0) >= overdue
