"""The rivals that are autoregressions (Krane 2006, Appendix 2, parts 1, 3 and 4).

Each takes data on consecutive quarters, with NaN where a quarter is not to be used, and `controls`: the
constants and any other exogenous variables. Growth is 100 times the quarterly log difference.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from statsmodels.tsa.vector_ar.var_model import is_stable, ma_rep

from gdpnow_assets.econometrics import Array
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks.rivals.impulse_responses import RESPONSE_QUARTERS, ImpulseResponses
from gdpnow_assets.shocks.specification import MIN_RIVAL_QUARTERS


@dataclass(frozen=True)
class StructuralVar:
    """A VAR in which only the first shock moves the cumulated first variable in the long run.

    Attributes:
        responses: By quarter, variable and shock.
        long_run: The first shock's long-run effect on the cumulated first variable.
    """

    responses: Array
    long_run: float
    shocks: pd.DataFrame


def require_quarters(count: int) -> None:
    if count < MIN_RIVAL_QUARTERS:
        raise MissingDataError(f"needs {MIN_RIVAL_QUARTERS} complete quarters of data, and has {count}")


def beveridge_nelson(growth: pd.Series, controls: pd.DataFrame, lags: int) -> ImpulseResponses:
    """Eq. 19: a shock's lasting effect is its permanent part from the start; the rest is transitory."""
    var = fit_structural_var(growth.to_frame(), controls, lags)
    level = var.responses[:, 0].cumsum(axis=0)
    permanent = np.full_like(level, var.long_run)
    return ImpulseResponses(permanent, level - permanent, var.shocks)


def blanchard_quah(growth: pd.Series, unemployment: pd.Series, controls: pd.DataFrame, lags: int) -> ImpulseResponses:
    """Eqs. 22 and 23: of the two shocks, the transitory one has no long-run effect on the level of GDP."""
    var = fit_structural_var(pd.concat([growth, unemployment], axis=1), controls, lags)
    return _split_first_shock(var.responses[:, 0].cumsum(axis=0), var.shocks)


def campbell_krane(
    data: pd.DataFrame, controls: pd.DataFrame, max_lags: int, scale: float = 1.0, lags: int | None = None
) -> ImpulseResponses:
    """Only the permanent shock has a long-run effect on consumption; unless given, the lags minimize the BIC.

    The first column of `data` is consumption growth and the second the log ratio of private GDP to
    consumption, so GDP responds by the cumulated first plus the second, times `scale`.
    """
    var = fit_structural_var(data, controls, lags or _best_lags(data, controls, max_lags))
    level = var.responses[:, 0].cumsum(axis=0) + var.responses[:, 1]
    return _split_first_shock(scale * level, var.shocks)


def fit_structural_var(data: pd.DataFrame, controls: pd.DataFrame, lags: int) -> StructuralVar:
    """With C(1) the long-run multiplier and Phi the residuals' covariance, the impact matrix A(0) solves

    C(1) A(0) = chol(C(1) Phi C(1)').
    """
    y, x = _design(data, controls, lags)
    coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=None)
    residuals = y.to_numpy() - x @ coefficients
    covariance = residuals.T @ residuals / (len(y) - rank)
    size = y.shape[1]
    slopes = coefficients[: lags * size].reshape(lags, size, size).transpose(0, 2, 1)
    if np.linalg.matrix_rank(covariance, tol=1e-10) < size or not is_stable(slopes):
        raise MissingDataError("needs data whose autoregression is stationary and has errors in every series")

    inverse_multiplier = np.eye(size) - slopes.sum(axis=0)
    multiplier = np.linalg.inv(inverse_multiplier)
    long_run = np.linalg.cholesky(multiplier @ covariance @ multiplier.T)
    impact = inverse_multiplier @ long_run
    shocks = pd.DataFrame(np.linalg.solve(impact, residuals.T).T, y.index).reindex(data.index)
    return StructuralVar(ma_rep(slopes, RESPONSE_QUARTERS - 1) @ impact, float(long_run[0, 0]), shocks)


def _split_first_shock(level: Array, shocks: pd.DataFrame) -> ImpulseResponses:
    first = np.arange(level.shape[1]) == 0
    return ImpulseResponses(level * first, level * ~first, shocks)


def _design(data: pd.DataFrame, controls: pd.DataFrame, lags: int) -> tuple[pd.DataFrame, Array]:
    """The complete rows of the data, and of their lags followed by the controls.

    statsmodels' VAR cannot skip missing quarters, such as those of an excluded year.
    """
    x = np.hstack([*(data.shift(lag) for lag in range(1, lags + 1)), controls.reindex(data.index)])
    complete = np.isfinite(np.hstack([data, x])).all(axis=1)
    require_quarters(complete.sum())
    return data[complete], x[complete]


def _best_lags(data: pd.DataFrame, controls: pd.DataFrame, max_lags: int) -> int:
    y, x = _design(data, controls, max_lags)
    count, size = y.shape

    def criterion(lags: int) -> float:
        kept = np.delete(x, np.s_[lags * size : max_lags * size], axis=1)
        residuals = y.to_numpy() - kept @ np.linalg.lstsq(kept, y, rcond=None)[0]
        return count * np.linalg.slogdet(residuals.T @ residuals)[1] + lags * size**2 * np.log(count)

    return min(range(1, max_lags + 1), key=criterion)
