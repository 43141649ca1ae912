"""A user's own regressors for a group of consumption, in the months that they have and the group lacks.

    y(t) = a + b f(t) + c'x(t) + e(t)

y is the group's growth, f the standard model's forecast of it from the month before, and x the user's indicators, each
made stationary. The regression is fitted by OLS on all the months that have them, less those with a dummy.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, stack
from gdpnow_assets.econometrics.autoregression import Autoregression
from gdpnow_assets.econometrics.regression import complete_rows, ols, with_constant
from gdpnow_assets.model.factor import Factor


class InformedPath(NamedTuple):
    """The forecast of each missing month, and each regressor's coefficient in the first month that used it."""

    changes: Array
    coefficients: dict[str, float]


def forecast_with_regressors(
    model: Autoregression,
    changes: TimeSeries,
    regressors: Mapping[str, TimeSeries],
    factor: Factor,
    months: int,
    spec: Spec,
) -> InformedPath:
    start, known, stop = changes.start, len(changes), changes.stop + months
    whole_factor = factor.values.followed_by(factor.forecast.values)
    factor_lags = stack([whole_factor.lag(lag) for lag in range(model.beta.size, -1, -1)], start, stop)
    growth = changes.window(start, stop).copy()
    columns = {name: series.window(start, stop) for name, series in regressors.items()}

    standard = model.forecast(growth, np.arange(len(growth)), 1, factor_lags)[:, 0]
    actual = np.where(np.isin(np.arange(start, stop), spec.dummy_months), np.nan, growth)
    coefficients: dict[str, float] = {}
    for month in range(known, len(growth)):
        standard[month] = growth[month] = model.forecast(growth, np.array([month]), 1, factor_lags[[month]]).item()
        usable: dict[str, Array] = {}
        for name, column in columns.items():
            sample = complete_rows(actual, np.column_stack([standard, column, *usable.values()]))
            if np.isfinite(column[month]) and sample.sum() >= spec.least_months:
                usable[name] = column
        if usable:
            design = with_constant(np.column_stack([standard, *usable.values()]))
            estimates = ols(actual, design)
            growth[month] = design[month] @ estimates
            coefficients = dict(zip(usable, estimates[2:].tolist(), strict=True)) | coefficients
    return InformedPath(growth[known:], coefficients)
