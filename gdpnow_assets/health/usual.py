"""The recent past of a series, by which faults are sized."""

from collections.abc import Iterable

import numpy as np

from gdpnow_assets.datatypes.timeseries import MONTHS_IN, Array, TimeSeries
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.accounts import Horizon

_EPOCH = 1970  # of the periods' ordinals


def recent(series: TimeSeries, horizon: Horizon) -> Array:
    """Its values in the last published quarters, less the excluded years and the holes."""
    per_quarter = 3 // MONTHS_IN[series.frequency]
    stop = horizon.published.ordinal + 1
    periods = np.arange(per_quarter * (stop - settings().quarters), per_quarter * stop)
    values = series.take(periods[~np.isin(_EPOCH + periods // (4 * per_quarter), settings().excluded_years)])
    return values[np.isfinite(values)]


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0


def turbulence(monthly: Iterable[TimeSeries], horizon: Horizon) -> float:
    """How many times its usual size the last months' growth has been, in the wildest of some series; at least one."""
    ratios = [
        rms(growth.values[-settings().turbulent_months :]) / usual
        for growth in (one.growth() for one in monthly)
        if (usual := rms(recent(growth, horizon)))
    ]
    return float(np.nanmax([1.0, *ratios]))


def spread(series: TimeSeries, horizon: Horizon) -> float:
    """Its recent standard deviation; zero if it has no recent values."""
    values = recent(series, horizon)
    return float(values.std()) if values.size else 0.0
