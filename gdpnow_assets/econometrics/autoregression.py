"""Autoregressions, with or without a factor, and their forecasts from many origins at once.

y(t) = alpha + gamma(1) y(t-1) + ... + gamma(q) y(t-q) + beta(0) f(t) + ... + beta(r) f(t-r) + d(t) + e(t)

d is a dummy for each of some given periods. OLS fits those periods exactly, so they are left out of the
regression and each dummy's coefficient is its period's residual.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from gdpnow_assets.econometrics import Array


@dataclass(frozen=True, eq=False)
class Autoregression:
    """`dummies` has an entry for each period of the sample, zero where there is no dummy."""

    alpha: float
    gamma: Array
    beta: Array = field(default_factory=lambda: np.zeros(0))
    dummies: Array = field(default_factory=lambda: np.zeros(0))

    def forecast(self, y: Array, origins: np.ndarray, steps: int, factor: Array | None = None) -> Array:
        """Return a row of `steps` forecasts for each origin, a position in y, using only the values before it.

        `factor` has a row for each origin that ends at the last step, with at least r periods before the first.
        """
        q = self.gamma.size
        path = np.empty((len(origins), q + steps))
        path[:, :q] = take(y, origins[:, None] + np.arange(-q, 0))
        path[:, q:] = self.alpha
        if self.dummies.any():
            path[:, q:] += take(self.dummies, origins[:, None] + np.arange(steps), outside=0.0)
        if factor is not None:
            for lag, beta in enumerate(self.beta):
                path[:, q:] += beta * factor[:, factor.shape[1] - steps - lag : factor.shape[1] - lag]
        for step in range(steps):
            path[:, q + step] += path[:, step : q + step] @ self.gamma[::-1]
        return path[:, q:]


def take(y: Array, positions: np.ndarray, outside: float = np.nan) -> Array:
    """y[positions], with `outside` for positions beyond either end."""
    return np.concatenate([[outside], y, [outside]]).take(positions + 1, mode="clip")


def fit_autoregression(
    y: Array,
    own_lags: tuple[int, int],
    factor: Array | None = None,
    factor_lags: int = 0,
    *,
    constant: bool = True,
    dummy: np.ndarray | None = None,
) -> Autoregression:
    """OLS with q in `own_lags` (fewest, most) and r up to `factor_lags` chosen by AIC on one common sample.

    For a given r, one Cholesky factor of the cross-products of [1, f, y's lags, y] holds the residual sum of
    squares of every q: the tail sums of its last row's squares.
    """
    min_lags, max_lags = own_lags
    skip = max(max_lags, factor_lags)
    columns = [np.ones(len(y) - skip)] * constant
    if factor is not None:
        columns += [factor[skip - lag : len(y) - lag] for lag in range(factor_lags + 1)]
    data = np.array([*columns, *(y[skip - lag : len(y) - lag] for lag in (*range(1, max_lags + 1), 0))]).T
    rows = np.isfinite(data.sum(axis=1))
    dummied = rows & dummy[skip:] if dummy is not None else np.zeros_like(rows)
    sample = data[rows & ~dummied]
    gram = sample.T @ sample
    # A ridge far below rounding in the data keeps a frozen or collinear series solvable.
    gram.flat[:: len(gram) + 1] += 1e-12 * gram.diagonal() + 1e-30

    candidates = []
    own = list(range(len(gram) - max_lags - 1, len(gram)))
    for leading in range(constant + (factor is not None), own[0] + 1):
        order = np.array([*range(leading), *own])
        lower = dpotrf(gram.take(order, 0).take(order, 1), lower=True)[0]
        squares = 0.0
        for size, term in zip(
            range(leading + max_lags, leading + min_lags - 1, -1), lower[-1, ::-1].tolist(), strict=False
        ):
            squares += term**2
            candidates.append((len(sample) * math.log(squares) + 2 * size, leading, size, order, lower))
    _, leading, size, order, lower = min(candidates, key=lambda candidate: candidate[0])

    b = dtrtrs(lower[:size, :size], lower[-1, :size], lower=True, trans=1)[0]
    dummies = np.zeros(len(y))
    if dummied.any():
        dummies[skip:][dummied] = data[dummied, -1] - data[dummied][:, order[:size]] @ b
    return Autoregression(float(b[0]) if constant else 0.0, b[leading:], b[int(constant) : leading], dummies)
