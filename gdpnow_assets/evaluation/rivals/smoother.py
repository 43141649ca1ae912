"""The expected values of a monthly VAR's unknown entries, when its last variable is seen only by the quarter.

With B(0) = W and B(l) = -W A(l), where W whitens the errors, the standardized errors are

    u(t) = B(0) y(t) + ... + B(p) y(t-p) - W c.

The Kalman smoother's means minimize the sum of |u(t)|^2, subject to each published quarter's months averaging
to its figure. Two unknowns more than p months apart share no error, so the first-order conditions are banded
once each quarter's Lagrange multiplier is placed after its months: one solve, and no loop over time.
"""

import numpy as np
from scipy.linalg import solve_banded

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.bvar import Var
from gdpnow_assets.econometrics.regression import lag_matrix


class QuarterlySmoother:
    """Holds what depends only on the pattern of unknowns, which is the same in every round of the EM algorithm.

    Args:
        unknown: (T, n), false in the first p rows. Row 0 is the first month of a quarter.
        lags: p.
        published: The quarters, counted from row 0, whose mean of the last variable must stay as it is.
    """

    def __init__(self, unknown: np.ndarray, lags: int, published: np.ndarray) -> None:
        self._months, self._variables = months, variables = np.nonzero(unknown)
        ends = 3 * published + 2
        self._position = np.arange(months.size) + ends.searchsorted(months)
        multiplier = months.searchsorted(ends, side="right") + np.arange(ends.size)

        later, earlier = np.nonzero(np.tril(np.abs(months[:, None] - months) <= lags))
        gap = months[later] - months[earlier]
        # A pair shares the errors from the later one's month until the earlier one's last lag, or the sample's end.
        last_shared = np.minimum(lags - gap, len(unknown) - 1 - months[later])
        self._pairs = gap, last_shared, variables[later], variables[earlier]
        self._rows, self._columns = self._position[later], self._position[earlier]

        bound = np.flatnonzero((variables == unknown.shape[1] - 1) & np.isin(months // 3, published))
        rows, columns = multiplier[published.searchsorted(months[bound] // 3)], self._position[bound]
        self._width = int(max((self._rows - self._columns).max(), (rows - columns).max(initial=0)))
        self._constraints = np.zeros((2 * self._width + 1, months.size + ends.size))
        self._put(self._constraints, rows, columns, 1.0)

    def smooth(self, y: Array, var: Var) -> Array:
        """`y` must hold a guess at each unknown that has the published means."""
        p, n = var.lags, var.size
        whiten = np.linalg.inv(np.linalg.cholesky(var.covariance))
        b = np.concatenate([whiten[None], -whiten @ var.slopes.reshape(p, n, n).transpose(0, 2, 1)])
        errors = (y[p:] - var.constant - lag_matrix(y, p)[:-1] @ var.slopes) @ whiten.T

        gradient, shared = np.zeros_like(y), np.zeros((p + 1, p + 1, n, n))
        for lag in range(p + 1):
            gradient[p - lag : len(y) - lag] += errors @ b[lag]
            shared[lag, : p + 1 - lag] = (b[: p + 1 - lag].transpose(0, 2, 1) @ b[lag:]).cumsum(axis=0)
        band, right = self._constraints.copy(), np.zeros(self._constraints.shape[1])
        self._put(band, self._rows, self._columns, shared[self._pairs])
        right[self._position] = -gradient[self._months, self._variables]
        step = solve_banded((self._width, self._width), band, right, overwrite_ab=True, check_finite=False)

        smoothed = y.copy()
        smoothed[self._months, self._variables] += step[self._position]
        return smoothed

    def _put(self, band: Array, rows: np.ndarray, columns: np.ndarray, values: Array | float) -> None:
        band[self._width + rows - columns, columns] = band[self._width + columns - rows, rows] = values
