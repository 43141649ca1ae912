"""The univariate unobserved-components model (Krane 2006, eqs. 20 and 21; Clark 1987).

    gdp = trend + cycle,    trend(t) = trend(t-1) + drift + e(t),    cycle(t) = AR(p) in u(t)

Krane's drift is a regression on the controls. Clark's is a random walk.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning
from statsmodels.tsa.arima_process import arma2ma
from statsmodels.tsa.statespace.structural import UnobservedComponents

from gdpnow_assets.econometrics import Array
from gdpnow_assets.shocks.rivals.autoregressions import require_quarters
from gdpnow_assets.shocks.rivals.impulse_responses import RESPONSE_QUARTERS, ImpulseResponses

# The likelihood has one peak with a large cycle and one with next to none. Each starting point gives the
# cycle's share of the variance of growth, and its first two autoregressive coefficients.
_STARTS = ((0.4, 1.5, -0.6), (0.1, 1.2, -0.5), (0.2, 0.5, 0.0))


@dataclass(frozen=True)
class TrendCycleFit:
    """Standard deviations are in the units of the level. `shocks` are the smoothed e and u."""

    trend_deviation: float
    cycle_deviation: float
    drift_deviation: float
    autoregression: Array
    log_likelihood: float
    shocks: pd.DataFrame


def fit_trend_and_cycle(
    level: pd.Series, regressors: pd.DataFrame | None = None, *, lags: int = 2, drifting: bool = False, burn: int = 1
) -> TrendCycleFit:
    """Maximum likelihood for 100 log GDP. `regressors` shift the level, `drifting` gives Clark's model, and
    the first `burn` quarters only start the filter.
    """
    model = UnobservedComponents(
        level.to_numpy() - level.dropna().iloc[0],
        level="local linear trend" if drifting else "random walk",
        autoregressive=lags,
        exog=None if regressors is None else regressors.to_numpy(),
        loglikelihood_burn=burn,
    )
    if drifting:
        # Kim and Nelson's estimates of Clark's model start every state diffuse, the cycle too.
        model.ssm.initialize_approximate_diffuse()
    growth = level.diff().dropna()
    shifts = np.zeros(0)
    if regressors is not None:
        shifts = np.linalg.lstsq(regressors.diff().loc[growth.index], growth, rcond=None)[0]

    fits = []
    # statsmodels' local linear trend comes with white noise on top, which Clark's model does not have.
    with model.fix_params({"sigma2.irregular": 0.0} if drifting else {}), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # only the best fit is kept
        for share, *slopes in _STARTS:
            variances = growth.var() * np.array([0.5 - share / 2, *([1e-3] if drifting else []), share])
            start = np.concatenate([variances, np.pad(slopes, (0, lags))[:lags], shifts])
            fits.append(model.fit(start, disp=False, maxiter=300, cov_type="none"))
    best = max(fits, key=lambda fit: fit.llf)

    values = dict(zip(model.param_names, best.params, strict=True))
    # statsmodels dates a disturbance by the quarter before the one it moves.
    shocks = pd.DataFrame(best.smoothed_state_disturbance[[0, -1]].T, level.index).shift(1)
    return TrendCycleFit(
        trend_deviation=float(np.sqrt(values["sigma2.level"])),
        cycle_deviation=float(np.sqrt(values["sigma2.ar"])),
        drift_deviation=float(np.sqrt(values.get("sigma2.trend", 0))),
        autoregression=np.array([values[f"ar.L{lag}"] for lag in range(1, lags + 1)]),
        log_likelihood=float(best.llf),
        shocks=shocks.reindex(growth.index).reindex(level.index),
    )


def unobserved_components(growth: pd.Series, controls: pd.DataFrame, lags: int) -> ImpulseResponses:
    """Krane's version: a random walk whose drift is linear in the controls, plus an autoregressive cycle."""
    controls = controls.reindex(growth.index)
    known = growth.notna() & controls.notna().all(axis=1)
    require_quarters(known.sum())
    span = slice(known.idxmax(), known[::-1].idxmax())
    known, growth, controls = known[span], growth[span], controls[span]

    # Across missing quarters the level is free to jump: each later stretch of data has an intercept of its own.
    stretch = (known & ~known.shift(1, fill_value=True)).cumsum()
    steps = pd.get_dummies(stretch, drop_first=True, dtype=float)
    drifts = controls.loc[:, controls[known].any()].where(known, 0).cumsum()
    level = growth.where(known).cumsum()
    fit = fit_trend_and_cycle(level, pd.concat([drifts, steps], axis=1), lags=lags)

    deviations = np.array([fit.trend_deviation, fit.cycle_deviation])
    cycle = arma2ma(np.append(1, -fit.autoregression), [1], RESPONSE_QUARTERS)
    return ImpulseResponses(
        permanent=np.outer(np.ones(RESPONSE_QUARTERS), deviations * [1, 0]),
        transitory=np.outer(cycle, deviations * [0, 1]),
        shocks=fit.shocks / np.where(deviations > 0, deviations, 1),
    )
