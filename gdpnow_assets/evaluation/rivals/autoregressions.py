"""Rolling autoregressions of GDP growth, alone and with the CFNAI (Higgins 2014, eqs. 22 to 24)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import TimeSeries, stack
from gdpnow_assets.econometrics.regression import complete_rows, ols, with_constant
from gdpnow_assets.evaluation.rivals.settings import FactorAugmented, RivalForecast, Rolling
from gdpnow_assets.model.accounts import Accounts, Horizon
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.formula_functions.frequency import trailing_mean
from gdpnow_assets.model.readings import Reading, staleness


def rolling(
    settings: Rolling, accounts: Accounts, horizon: Horizon, spec: Spec, regressors: Sequence[TimeSeries] = ()
) -> RivalForecast:
    """OLS on the last `window` quarters, iterated to the target."""
    growth = accounts.real_gdp.growth()
    path = _extend(growth, settings.lags, regressors, growth.stop - settings.window, horizon.target.ordinal + 1, spec)
    if not np.isfinite(forecast := horizon.of(path)):
        return RivalForecast(None, ("its series have too little history",))
    return RivalForecast(annualize(np.exp(forecast)))


def factor_augmented(
    settings: FactorAugmented, activity: Reading, factor: Factor, accounts: Accounts, horizon: Horizon, spec: Spec
) -> RivalForecast:
    index, notes = activity.values, []
    if not index or staleness(activity.series_id, index, horizon.stop, spec.dead_months):
        index, notes = factor.values, [f"lacks {activity.series_id}; used the model's factor"]
    index = _extend(index, settings.activity_lags, (), index.start, horizon.stop, spec)
    if not index:
        return RivalForecast(None, (f"lacks {activity.series_id} and the model's factor",))
    quarterly = as_quarterly_growth(index)
    forecast = rolling(settings, accounts, horizon, spec, [quarterly, quarterly.lag()])
    return replace(forecast, fallbacks=(*notes, *forecast.fallbacks))


def as_quarterly_growth(monthly: TimeSeries) -> TimeSeries:
    """Equation 23: the weights 1, 2, 3, 2, 1 are a three-month mean of three-month means."""
    return trailing_mean(monthly, 3).quarterly_mean()


def _extend(
    series: TimeSeries, lags: int, regressors: Sequence[TimeSeries], since: int, stop: int, spec: Spec
) -> TimeSeries:
    """The series with its forecasts up to `stop`, or as it is if there is too little to estimate from."""

    def design(known: TimeSeries, start: int, end: int) -> np.ndarray:
        return with_constant(stack([*(known.lag(lag + 1) for lag in range(lags)), *regressors], start, end))

    y, x = series.window(since, series.stop), design(series, since, series.stop)
    if complete_rows(y, x).sum() < spec.least_quarters:
        return series
    coefficients = ols(y, x)
    for period in range(series.stop, stop):
        series = series.followed_by(design(series, period, period + 1) @ coefficients)
    return series
