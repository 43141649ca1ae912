"""The monthly BVAR with latent monthly GDP, estimated by the EM algorithm (Higgins 2014, appendix)."""

from collections.abc import Mapping

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, stack
from gdpnow_assets.econometrics.bvar import fit_bvar
from gdpnow_assets.econometrics.denton import denton
from gdpnow_assets.econometrics.regression import ols, with_constant
from gdpnow_assets.evaluation.rivals.settings import MixedFrequency, RivalForecast
from gdpnow_assets.evaluation.rivals.smoother import QuarterlySmoother
from gdpnow_assets.model.accounts import Accounts, Horizon
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.readings import Reading, staleness


def mixed_frequency_bvar(
    settings: MixedFrequency,
    monthly: Mapping[str, Reading | Indicator],
    accounts: Accounts,
    horizon: Horizon,
    spec: Spec,
) -> RivalForecast:
    share = accounts.share_of_gdp(settings.starts_component).lag().held(horizon.target.ordinal + 1)
    monthly_share = TimeSeries("M", 3 * share.start, share.values.repeat(3))
    variables = {key: monthly[key].values.log() for key in settings.trending}
    variables[settings.survey] = monthly[settings.survey].values
    variables[settings.starts] = monthly[settings.starts].values.growth() * monthly_share

    gdp = accounts.real_gdp.log()
    usable = {
        key: series
        for key, series in variables.items()
        if series
        and series.start <= 3 * gdp.stop - 3 * spec.least_quarters - settings.lags
        and not staleness(key, series, 3 * gdp.stop, spec.dead_months)
    }
    notes = [f"estimated without {key.rpartition('/')[2]}" for key in variables if key not in usable]
    if not usable:
        return RivalForecast(None, ("has none of its monthly series",))

    gdp = gdp.since(max(-(-series.start // 3) for series in usable.values()))
    if np.isnan(gdp.values).any():
        return RivalForecast(None, ("real GDP has a hole",))
    observed = stack(list(usable.values()), 3 * gdp.start, horizon.stop)
    trending = np.array([key in settings.trending for key in usable])
    path, converged = estimate_monthly_gdp(observed, gdp.values, trending, settings)
    if not converged:
        notes.append(f"stopped after {settings.most_iterations} iterations")
    return RivalForecast(annualize(np.exp(path[-3:].mean() - path[-6:-3].mean())), tuple(notes))


def estimate_monthly_gdp(
    observed: Array, gdp: Array, trending: np.ndarray, settings: MixedFrequency
) -> tuple[Array, bool]:
    """Steps 2 to 4: the BVAR on the present estimate of monthly log GDP, then a new estimate from the BVAR.

    Args:
        observed: The monthly series from the first month of `gdp` through the target, NaN where missing.
        gdp: Log GDP in each published quarter, which is the mean of its months (eq. A0).
        trending: Which of the monthly series have a random-walk prior.

    Returns:
        Monthly log GDP, and whether it converged.
    """
    missing = np.isnan(observed)
    guess = np.column_stack([np.interp(np.arange(len(column)), *_known_points(column)) for column in observed.T])
    y = np.column_stack([guess, _interpolate(gdp, guess[:, trending])])
    # The first quarters only serve as lags, and keep their first guess.
    presample = -(-settings.lags // 3)
    unknown = np.column_stack([missing, np.ones(len(y), bool)])
    unknown[: 3 * presample] = False
    smoother = QuarterlySmoother(unknown, settings.lags, np.arange(presample, gdp.size))

    sample = min(3 * gdp.size, np.flatnonzero(~missing.any(axis=1))[-1] + 1)
    for _ in range(settings.most_iterations):
        var = fit_bvar(y[:sample], settings.lags, settings.tightness, np.append(trending, True))
        y, before = smoother.smooth(y, var), y
        if np.abs(y[:, -1] - before[:, -1]).max() < settings.tolerance:
            return y[:, -1], True
    return y[:, -1], False


def _interpolate(gdp: Array, indicators: Array) -> Array:
    """Step 1. The paper starts from private estimates of monthly GDP; this starts from a regression on the series."""
    months = 3 * gdp.size
    quarterly = indicators[:months].reshape(gdp.size, 3, indicators.shape[1]).mean(axis=1)
    slopes = ols(np.diff(gdp), with_constant(np.diff(quarterly, axis=0)))[1:]
    rest = denton(gdp - quarterly @ slopes, np.ones(months))
    return indicators @ slopes + np.pad(rest, (0, len(indicators) - months), mode="edge")


def _known_points(values: Array) -> tuple[np.ndarray, Array]:
    positions = np.flatnonzero(np.isfinite(values))
    return positions, values[positions]
