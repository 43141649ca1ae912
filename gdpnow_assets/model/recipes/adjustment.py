"""Seasonal adjustment of the series that their agencies publish unadjusted."""

from gdpnow_assets.econometrics.seasonal import LEAST_MONTHS, moving_average_adjust, x13_adjust
from gdpnow_assets.home import shared_cache
from gdpnow_assets.timeseries import NOTHING, TimeSeries


def seasonally_adjust(series: TimeSeries) -> TimeSeries:
    if len(series) < LEAST_MONTHS:
        return NOTHING
    return series.with_values(x13_adjust(series.values, series.first.year, series.first.month, shared_cache()))


def adjust_by_moving_average(series: TimeSeries) -> TimeSeries:
    return series.with_values(moving_average_adjust(series.values)) if len(series) >= LEAST_MONTHS else NOTHING
