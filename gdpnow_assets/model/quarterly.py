"""The quarterly BVARs of the components' quantities and prices (Higgins 2014, step 1), and quarterly ARs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, overlap, stack
from gdpnow_assets.econometrics.autoregression import Autoregression, fit_autoregression
from gdpnow_assets.econometrics.bvar import fit_bvar
from gdpnow_assets.econometrics.regression import lag_matrix
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon


@dataclass(frozen=True)
class QuantityForecast:
    """Each component's log growth, fitted and forecast; for inventories, their real change."""

    forecasts: Mapping[str, TimeSeries]


@dataclass(frozen=True)
class PriceForecast:
    """Each component's price from the last published quarter through the target."""

    prices: Mapping[str, TimeSeries]


def forecast_quantities(accounts: Accounts, horizon: Horizon, spec: Spec) -> QuantityForecast:
    """Logs have a random-walk prior; inventory change over lagged GDP has a white-noise prior."""
    variables = {name: quantity.log() for name, quantity in accounts.quantities.items()}
    variables[INVENTORIES] = accounts.quantities[INVENTORIES] / accounts.real_gdp.lag()
    random_walk = np.array([name != INVENTORIES for name in variables], dtype=float)
    first, paths = _paths(list(variables.values()), random_walk, spec.quantity_tightness, horizon, spec)

    growth = paths[:, -1] - paths[:, -2]
    forecasts = {name: TimeSeries("Q", first, growth[:, column]) for column, name in enumerate(variables)}
    ratio = TimeSeries("Q", first, paths[:, -1, list(variables).index(INVENTORIES)])
    forecasts[INVENTORIES] = ratio * accounts.real_gdp.lag(horizon.ahead)
    return QuantityForecast({name: forecast.since(spec.bridge_start) for name, forecast in forecasts.items()})


def forecast_prices(accounts: Accounts, horizon: Horizon, spec: Spec) -> PriceForecast:
    variables = {**accounts.prices, INVENTORIES: accounts.inventory_deflator}
    _, paths = _paths([price.log() for price in variables.values()], 1.0, spec.price_tightness, horizon, spec)
    prices = {name: price.followed_by(np.exp(paths[-1, 1:, i])) for i, (name, price) in enumerate(variables.items())}
    prices[INVENTORIES] = (prices[INVENTORIES] + prices[INVENTORIES].lag()) / 2
    return PriceForecast({name: price.since(horizon.published.ordinal) for name, price in prices.items()})


def _paths(
    variables: list[TimeSeries], own_lag: Array | float, tightness: float, horizon: Horizon, spec: Spec
) -> tuple[int, Array]:
    """Return the quarter in which the first path ends, and for each origin its last observation and forecasts."""
    start, stop = overlap(variables)
    start, lags = max(start, spec.quarterly_start), spec.quarterly_lags
    sample = stack(variables, start, stop)
    var = fit_bvar(sample, lags, tightness, own_lag, spec.sum_of_coefficients_multiple * tightness)
    paths = var.forecast(lag_matrix(sample, lags), horizon.ahead)
    return start + lags + horizon.ahead - 1, np.concatenate([sample[lags - 1 :, None], paths], axis=1)


def autoregress(series: TimeSeries, lags: int, horizon: Horizon, spec: Spec) -> TimeSeries:
    """Forecast each quarter by an AR with the specification's dummies, or by the mean if the sample is short."""
    series = series.since(spec.bridge_start - lags).before(horizon.published.ordinal + 1)
    if not series:
        return series
    model, steps = fit_own_past(series, lags, spec), horizon.target.ordinal + 1 - series.stop
    return horizon.series(model.forecast(series.values, horizon.quarters + 1 - steps - series.start, steps)[:, -1])


def fit_own_past(series: TimeSeries, lags: int, spec: Spec) -> Autoregression:
    """The equation behind `autoregress`. On a short sample it has no lags, and its constant is the mean."""
    if np.isfinite(series.values).sum() < spec.least_quarters + 2 * lags:
        return Autoregression(float(np.nanmean(series.values)), np.zeros(0))
    dummy = np.isin(np.arange(series.start, series.stop), spec.dummy_quarters)
    return fit_autoregression(series.values, (lags, lags), dummy=dummy)
