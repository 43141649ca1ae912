"""Seasonal adjustment of the series that their agencies publish unadjusted."""

import functools
from pathlib import Path

from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.econometrics.seasonal import LEAST_MONTHS, Recall, moving_average_adjust, x13_adjust
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.runtime.home import shared_cache


def seasonally_adjust(series: TimeSeries) -> TimeSeries:
    if len(series) < LEAST_MONTHS:
        return NOTHING
    recall = _recall_in(shared_cache())
    return series.with_values(x13_adjust(series.values, series.first.year, series.first.month, recall))


@functools.cache
def _recall_in(folder: Path | None) -> Recall | None:
    """Return the same object for a folder every time, since it is part of the key of X-13's in-memory cache."""
    return Cache(folder).get_or_compute if folder else None


def adjust_by_moving_average(series: TimeSeries) -> TimeSeries:
    return series.with_values(moving_average_adjust(series.values)) if len(series) >= LEAST_MONTHS else NOTHING
