"""Seasonal adjustment of the series that their agencies publish unadjusted."""

import functools
from pathlib import Path

from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.econometrics.seasonal import (
    LEAST_MONTHS,
    GetOrCompute,
    X13Interrupted,
    moving_average_adjust,
    x13_adjust,
)
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.runtime.home import shared_cache


def seasonally_adjust(series: TimeSeries) -> TimeSeries:
    if len(series) < LEAST_MONTHS:
        return NOTHING
    try:
        adjusted = x13_adjust(series.values, series.first.year, series.first.month, _cache_in(shared_cache()))
    except X13Interrupted as error:  # Falling back would store other figures under the key of X-13's.
        raise GdpnowError(f"X-13 was interrupted ({error}), so nothing was stored. Run it again.") from None
    return series.with_values(adjusted)


@functools.cache
def _cache_in(folder: Path | None) -> GetOrCompute | None:
    """Return the same object for a folder every time, since it is part of the key of X-13's in-memory cache."""
    return Cache(folder).get_or_compute if folder else None


def adjust_by_moving_average(series: TimeSeries) -> TimeSeries:
    return series.with_values(moving_average_adjust(series.values)) if len(series) >= LEAST_MONTHS else NOTHING
