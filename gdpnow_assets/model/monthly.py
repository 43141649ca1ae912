"""Forecasts of an indicator's missing months by a factor-augmented autoregression (Higgins 2014, step 3)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries
from gdpnow_assets.econometrics.autoregression import Autoregression, fit_autoregression
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.formulas import stationary
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.own_regressors import forecast_with_regressors

TWO_QUARTERS = 6


@dataclass(frozen=True)
class MonthlyForecast:
    """
    Attributes:
        values: The indicator through the target quarter; empty if it is `lacking` data.
        forecast: The months that were forecast.
        current: For each quarter, the mean of its months, with as many forecast as today (eqs. 4 and 5).
        previous: For each quarter, the mean of the quarter before, with the same months forecast.
        growth: The target quarter's log growth.
        own_coefficients: Those of the user's own regressors that a missing month used.
    """

    values: TimeSeries = field(default=NOTHING, repr=False)
    forecast: TimeSeries = NOTHING
    current: TimeSeries = field(default=NOTHING, repr=False)
    previous: TimeSeries = field(default=NOTHING, repr=False)
    growth: float | None = None
    own_lags: int | None = None
    factor_terms: int | None = None
    lacking: tuple[str, ...] = ()
    own_coefficients: Mapping[str, float] = field(default_factory=dict)


def forecast_indicator(
    name: str,
    transform: Transform,
    is_consumption: bool,
    indicator: Indicator,
    factor: Factor,
    horizon: Horizon,
    spec: Spec,
    own: Mapping[tuple[str, Transform], Indicator] | None = None,
) -> MonthlyForecast:
    """`own` has the user's own regressors, by name and transform."""
    series = indicator.values
    changes = stationary(series, transform)
    lags = spec.consumption_lags if is_consumption else spec.own_lags
    if not long_enough(changes, lags, spec) or changes.stop < series.stop:
        return MonthlyForecast(lacking=indicator.lacking or (f"enough of {name}",))

    missing = max(horizon.stop - series.stop, 0)
    months = horizon.last_months(series, max(TWO_QUARTERS, missing + 1))
    own_lags = factor_terms = None
    coefficients: dict[str, float] = {}
    if missing:
        model = fit_monthly(changes, lags, factor, spec)
        path = model.forecast(changes.values, horizon.quarter_stops - missing - changes.start, missing, factor.replayed)
        if own:
            regressors = {label: stationary(regressor.values, how) for (label, how), regressor in own.items()}
            path[-1], coefficients = forecast_with_regressors(model, changes, regressors, factor, missing, spec)
        last, cumulated = months[:, -missing - 1, None], path.cumsum(axis=1)
        months[:, -missing:] = last * np.exp(cumulated) if transform == "log_difference" else last + cumulated
        own_lags, factor_terms = model.gamma.size, model.beta.size

    forecast = TimeSeries("M", series.stop, months[-1, months.shape[1] - missing :])
    current, previous = quarter_means(months, horizon)
    growth = horizon.of((current / previous).log())
    if not np.isfinite(growth):
        return MonthlyForecast(lacking=(f"a positive forecast of {name}",))
    values = series.followed_by(forecast.values)
    return MonthlyForecast(values, forecast, current, previous, growth, own_lags, factor_terms, (), coefficients)


def long_enough(changes: TimeSeries, lags: tuple[int, int], spec: Spec) -> bool:
    return bool(np.count_nonzero(np.isfinite(changes.values)) >= spec.least_months + lags[1])


def fit_monthly(
    changes: TimeSeries, lags: tuple[int, int], factor: Factor, spec: Spec, *, constant: bool = True
) -> Autoregression:
    """Equation 3, with the dummies of 2020 (Mods, 2022) and the lags chosen by AIC."""
    factor_values = factor.values.followed_by(factor.forecast.values).window(changes.start, changes.stop)
    dummy = np.isin(np.arange(changes.start, changes.stop), spec.dummy_months)
    regressor = factor_values if np.isfinite(factor_values).sum() >= spec.least_months else None
    return fit_autoregression(
        changes.values, lags, regressor, spec.forecast_factor_lags, constant=constant, dummy=dummy
    )


def quarter_means(months: Array, horizon: Horizon) -> tuple[TimeSeries, TimeSeries]:
    """The means of the last three columns and of the three before."""
    return horizon.series(months[:, -3:].mean(axis=1)), horizon.series(months[:, -TWO_QUARTERS:-3].mean(axis=1))
