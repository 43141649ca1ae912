"""Bayesian vector autoregression with the prior of Banbura, Giannone and Reichlin (2010).

y(t) = c + A1 y(t-1) + ... + Ap y(t-p) + e(t),   e(t) ~ N(0, Sigma)
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.memoize import memoize_by_content
from gdpnow_assets.econometrics.regression import lag_matrix

_TINY_VARIANCE = 1e-14  # keeps a series that never moves from making the prior singular


@dataclass(frozen=True, eq=False)
class Var:
    """`slopes` stacks A1', ..., Ap', so that y(t) = constant + [y(t-1), ..., y(t-p)] @ slopes."""

    constant: Array
    slopes: Array
    covariance: Array

    @property
    def size(self) -> int:
        return self.constant.size

    @property
    def lags(self) -> int:
        return len(self.slopes) // self.size

    def forecast(self, past: Array, steps: int) -> Array:
        """Paths (origins, steps, variables) from `past`, whose rows are those of `lag_matrix`."""
        path = np.empty((len(past), steps, self.size))
        for step in range(steps):
            path[:, step] = self.constant + past @ self.slopes
            past = np.hstack([path[:, step], past[:, : -self.size]])
        return path


@memoize_by_content
def fit_bvar(y: Array, lags: int, tightness: float, own_lag: Array | float, sum_tightness: float | None = None) -> Var:
    """The posterior mean, which is OLS on the data and the prior's dummy observations.

    The dummies enter through their cross-products, so they are never built. Rows with a hole are left out.

    Args:
        y: The sample, (T, n).
        lags: p.
        tightness: lambda. Zero is the prior alone and infinity is OLS.
        own_lag: delta, the prior mean of each variable's own first lag: 1 for a random walk, 0 for white noise.
        sum_tightness: tau, of the prior that each random walk's own lags sum to one; None leaves it out.
    """
    n = y.shape[1]
    delta = np.broadcast_to(np.asarray(own_lag, dtype=float), n)
    x, target = lag_matrix(y, lags)[:-1], y[lags:]
    rows = np.isfinite(x.sum(axis=1) + target.sum(axis=1))
    x, target = x[rows], target[rows]
    # The constant's prior is flat, so centring removes it exactly and improves the conditioning.
    x_mean, target_mean = x.mean(axis=0), target.mean(axis=0)
    x, target = x - x_mean, target - target_mean
    gram, cross = x.T @ x, x.T @ target
    variance = _own_lag_variance(gram, cross, target)

    prior_mean = np.vstack([np.diag(delta), np.zeros((n * (lags - 1), n))])
    precision = np.diag(np.outer(np.arange(1, lags + 1) ** 2, variance).ravel() / tightness**2)
    if sum_tightness is not None:
        level = delta * np.nanmean(y, axis=0) / sum_tightness
        precision += np.tile(np.diag(level**2), (lags, lags))
    factor = cho_factor(gram + precision, check_finite=False)
    shift = cho_solve(factor, cross - gram @ prior_mean, check_finite=False)

    slopes = prior_mean + shift
    residuals = target - x @ slopes
    scatter = residuals.T @ residuals + shift.T @ precision @ shift + np.diag(variance)
    return Var(target_mean - x_mean @ slopes, slopes, scatter / (len(target) + 1))


def _own_lag_variance(gram: Array, cross: Array, target: Array) -> Array:
    """sigma(i)^2, the residual variance of each variable's own AR(p), from the centred cross-products."""
    count, n = target.shape
    own = np.arange(len(gram)).reshape(-1, n).T
    own_gram, own_cross = gram[own[:, :, None], own[:, None, :]], cross[own, np.arange(n)[:, None]]
    explained = np.einsum("ij,ijk,ik->i", own_cross, np.linalg.pinv(own_gram, hermitian=True), own_cross)
    return np.maximum(((target**2).sum(axis=0) - explained) / (count - own.shape[1] - 1), _TINY_VARIANCE)


def join_blocks(core: Var, blocks: list[tuple[list[int], Var]]) -> Var:
    """One system of the core's variables and then one more for each block (Higgins 2014, step 7c).

    A block is a VAR in some core variables, whose positions are given, and its own variable, last. Only its
    last equation is kept, conditional on the others' current values: the core drives it and it drives nothing.
    """
    m, n = core.size, core.size + len(blocks)
    constant, slopes = np.zeros(n), np.zeros((core.lags, n, n))
    impact, shocks = np.eye(n), np.zeros((n, n))
    constant[:m], shocks[:m, :m] = core.constant, core.covariance
    slopes[:, :m, :m] = core.slopes.reshape(-1, m, m)
    for own, (drivers, block) in enumerate(blocks, start=m):
        sigma = block.covariance
        b = np.linalg.solve(sigma[:-1, :-1], sigma[:-1, -1])
        net_of_drivers = np.append(-b, 1.0)
        constant[own] = block.constant @ net_of_drivers
        slopes[:, [*drivers, own], own] = (block.slopes @ net_of_drivers).reshape(core.lags, -1)
        impact[drivers, own] = b
        shocks[own, own] = net_of_drivers @ sigma @ net_of_drivers
    return Var(constant @ impact, slopes.reshape(-1, n) @ impact, impact.T @ shocks @ impact)
