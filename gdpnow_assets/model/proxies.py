"""Whether a proxy may carry a series on: only if it has beaten the series' own forecast in the past."""

import numpy as np

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, Array, TimeSeries
from gdpnow_assets.econometrics.autoregression import fit_autoregression
from gdpnow_assets.model.formulas import stationary


def beats_own_forecast(series: TimeSeries, proxy: TimeSeries, entry: schema.Indicator, spec: Spec) -> bool:
    """Both carry the series on from each past period, as far as is needed today, and the smaller squared error wins.

    The own forecast is the autoregression of equation 3 without the factor, which is itself made of the indicators.
    The months that have dummies there are not scored. A record too short to judge counts as a loss.
    """
    if entry.splice == "growth" and series.values[-1] < 0:  # one that is subtracted, as foreigners' travel is
        series = -series
    monthly = series.frequency == "M"
    least, lags = (spec.least_months, spec.own_lags) if monthly else (spec.least_quarters, (1, spec.quarterly_lags))
    changes = stationary(series, entry.transform)
    if np.isfinite(changes.values).sum() < least + lags[1]:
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
    return bool(scored.sum() >= least and proxy_loss < own_loss)


def _by_proxy(series: TimeSeries, proxy: TimeSeries, periods: np.ndarray, entry: schema.Indicator) -> Array:
    """For each row of periods, the path that joining the proxy just before them gives, made stationary."""
    last = periods[:, :1] - 1
    with np.errstate(all="ignore"):
        scale = series.take(last) / proxy.take(last) if entry.splice == "growth" else 1.0
        path = np.hstack([series.take(last), scale * proxy.take(periods)])
        if entry.transform == "level":
            return path[:, 1:]
        return np.diff(np.log(path) if entry.transform == "log_difference" else path, axis=1)
