"""A proxy may supply a series' newest months only if it has beaten the series' own forecast in the past."""

import numpy as np

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, Array, TimeSeries
from gdpnow_assets.econometrics.autoregression import fit_autoregression
from gdpnow_assets.model.formulas import stationary


def beats_own_forecast(series: TimeSeries, proxy: TimeSeries, entry: schema.IndicatorDefinition, spec: Spec) -> bool:
    """Extend the series both ways from each past period, as far as is needed today, and compare squared errors.

    The own forecast is the autoregression of equation 3 without the factor, which is itself made of the indicators.
    The months that have dummies there are not scored. A proxy with too short a record is not used.
    """
    if entry.splice == "growth" and series.values[-1] < 0:  # a series that is subtracted, such as foreigners' travel
        series = -series
    monthly = series.frequency == "M"
    shortest, lags = (spec.least_months, spec.own_lags) if monthly else (spec.least_quarters, (1, spec.quarterly_lags))
    changes = stationary(series, entry.transform)
    if np.isfinite(changes.values).sum() < shortest + lags[1]:
        return False
    steps = min(proxy.stop - series.stop, spec.dead_months // MONTHS_IN[series.frequency])
    dummy = np.isin(np.arange(changes.start, changes.stop), spec.dummy_months if monthly else spec.dummy_quarters)
    positions = np.arange(len(changes))[:, None] + np.arange(steps)
    periods = changes.start + positions

    own = fit_autoregression(changes.values, lags, dummy=dummy).forecast(changes.values, positions[:, 0], steps)
    errors = np.stack([own, _by_proxy(series, proxy, periods, entry)]) - changes.take(periods)
    errors = errors if entry.transform == "level" else errors.cumsum(axis=2)
    scored = np.isfinite(errors).all(axis=(0, 2)) & ~dummy.take(positions, mode="clip").any(axis=1)
    own_loss, proxy_loss = np.square(errors[:, scored]).sum(axis=(1, 2))
    return bool(scored.sum() >= shortest and proxy_loss < own_loss)


def _by_proxy(series: TimeSeries, proxy: TimeSeries, periods: np.ndarray, entry: schema.IndicatorDefinition) -> Array:
    """For each row of periods, return the stationary path that results from splicing the proxy on just before it."""
    last = periods[:, :1] - 1
    with np.errstate(all="ignore"):
        scale = series.take(last) / proxy.take(last) if entry.splice == "growth" else 1.0
        path = np.hstack([series.take(last), scale * proxy.take(periods)])
        if entry.transform == "level":
            return path[:, 1:]
        return np.diff(np.log(path) if entry.transform == "log_difference" else path, axis=1)
