"""Filling the ragged edge of a few monthly series with a BVAR."""

from collections.abc import Sequence

import numpy as np

from gdpnow_assets.datatypes.timeseries import TimeSeries, overlap, stack
from gdpnow_assets.econometrics.bvar import fit_bvar
from gdpnow_assets.econometrics.conditional import conditional_forecast
from gdpnow_assets.econometrics.regression import lag_matrix


def fill_ragged_edge(
    series: Sequence[TimeSeries],
    stop: int,
    lags: int,
    tightness: float,
    random_walk: Sequence[bool] | bool,
    sum_tightness: float | None = None,
) -> list[TimeSeries]:
    """Extend each series to `stop` by its forecast conditional on the others (Waggoner and Zha 1999).

    The BVAR is estimated on the months that all of them have.
    """
    start, edge = overlap(series)
    if edge >= stop:
        return list(series)
    sample, future = stack(series, start, edge), stack(series, edge, stop)
    var = fit_bvar(sample, lags, tightness, np.asarray(random_walk, dtype=float), sum_tightness)
    path = conditional_forecast(var, lag_matrix(sample[-lags:], lags), future[None], np.isfinite(future))[0]
    return [member.followed_by(path[member.stop - edge :, column]) for column, member in enumerate(series)]
