"""Least squares in the forms the model needs."""

import numpy as np

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.memoize import memoize_by_content


def lag_matrix(y: Array, lags: int) -> Array:
    """Rows [y(t-1), ..., y(t-lags)] for t = lags, ..., T. The last row is for the period after the sample."""
    columns = y.reshape(len(y), -1)
    return np.hstack([columns[lags - lag : len(y) + 1 - lag] for lag in range(1, lags + 1)])


def complete_rows(y: Array, x: Array) -> np.ndarray:
    return np.isfinite(y + x.sum(axis=1))


def ols(y: Array, x: Array) -> Array:
    """Regress y on x over the complete rows. If several solutions fit equally well, return the minimum-norm one."""
    rows = complete_rows(y, x)
    return np.linalg.lstsq(x[rows], y[rows], rcond=None)[0]


def with_constant(x: Array) -> Array:
    return np.column_stack([np.ones(len(x)), x])


def combination_weight(actual: Array, first: Array, second: Array, weights: Array) -> float:
    """The w in [0, 1] that minimizes sum(weights * (actual - w first - (1 - w) second)^2).

    The two weights sum to one, so this is a regression of the second forecast's error on the gap between the
    forecasts. If the forecasts never differ, each gets half.
    """
    gap, error = first - second, actual - second
    rows = np.isfinite(gap + error)
    sum_of_squares = weights[rows] @ gap[rows] ** 2
    return float(np.clip(weights[rows] @ (gap * error)[rows] / sum_of_squares, 0, 1)) if sum_of_squares > 0 else 0.5


def simplex_weights(y: Array, x: Array) -> Array:
    """The non-negative w, summing to one, that minimizes |y - x w|.

    On the simplex y - x w = -(x - y 1') w. Non-negative least squares on that matrix, with one more row asking
    for a sum of one, finds the best direction; only its length is left to fix.
    """
    rows = complete_rows(y, x)
    gaps = x[rows] - y[rows, None]
    system = np.vstack([gaps / (np.linalg.norm(gaps) or 1.0), np.ones(x.shape[1])])
    w = nonnegative_ols(np.append(np.zeros(len(gaps)), 1.0), system)
    return w / w.sum()


@memoize_by_content
def nonnegative_ols(y: Array, x: Array) -> Array:
    from scipy.optimize import nnls  # slow to load, and not needed to show a stored nowcast

    return nnls(x, y)[0]
