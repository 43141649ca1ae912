"""The likelihood of the revisions (Krane 2006, eq. 15), for panels with missing values, and its maximum.

The state is white noise, so the Kalman filter collapses to independent draws of F_t ~ N(0, A A'), with

    A = [a,  c + p,  q,  diag(s)]        u = a_0 z_1,    e = c_0 z_2,    w = p z_2 + q z_3

for standard normal z. Here a and c are the two shocks' columns of B times their standard deviations: a sums
to zero and c ends in zero. A is linear in x = (a, c, s, p, q) and any x is a valid model, so Newton's method
needs no bounds and still works where a variance is zero.

A missing revision drops its row of A. A long-run change that spans two half-years is the sum of their w,
which ties the two into one block; blocks are independent.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

from gdpnow_assets.econometrics import Array
from gdpnow_assets.shocks.model import ShockParameters
from gdpnow_assets.shocks.revisions import Revisions

Derivatives = tuple[float, Array, Array]

# Keeps A A' invertible when several measurement errors vanish; far below a forecast's last digit.
_RIDGE = 1e-8


@dataclass(frozen=True)
class BlockGroup:
    """The blocks of half-years in which the same revisions are observed.

    Attributes:
        basis: The derivative of the block's A in each element of x.
        values: A row of observations for each block.
        rows: The half-years in each block, by position in the revisions.
    """

    basis: Array
    values: Array
    rows: np.ndarray


@dataclass(frozen=True)
class LocalMaximum:
    x: Array
    log_likelihood: float
    converged: bool


@dataclass(frozen=True)
class Likelihood:
    horizon: int
    has_trend: bool
    groups: tuple[BlockGroup, ...]

    @classmethod
    def of(cls, revisions: Revisions) -> Self:
        horizon, has_trend = revisions.horizon, not revisions.long_run.empty
        growth = revisions.growth.to_numpy()
        long_run = revisions.long_run.reindex(revisions.growth.index)
        changes, spans = long_run["change"].to_numpy(), long_run["span"].fillna(1).to_numpy(dtype=int)

        blocks = defaultdict(list)
        stop = len(growth)
        while stop > 0:
            start = stop - spans[stop - 1]
            values = np.append(growth[start:stop], changes[stop - 1])
            if (seen := np.isfinite(values)).any():
                blocks[tuple(seen)].append((values[seen], np.arange(start, stop)))
            stop = start

        basis = _basis(horizon, has_trend)
        groups = []
        for observed, members in blocks.items():
            values, rows = (np.array(column) for column in zip(*members, strict=True))
            span = rows.shape[1]
            stacked = [np.vstack([block_diag(*[part[:-1]] * span), np.tile(part[-1], span)]) for part in basis]
            groups.append(BlockGroup(np.array(stacked)[:, list(observed)], values, rows))
        return cls(horizon, has_trend, tuple(groups))

    def resample(self, rng: np.random.Generator) -> Self:
        """Draw a bootstrap sample of the blocks. Each keeps its missing values."""
        sizes = [len(group.values) for group in self.groups]
        counts = np.bincount(rng.integers(sum(sizes), size=sum(sizes)), minlength=sum(sizes))
        drawn = [
            BlockGroup(group.basis, group.values.repeat(times, axis=0), group.rows.repeat(times, axis=0))
            for group, times in zip(self.groups, np.split(counts, np.cumsum(sizes)[:-1]), strict=True)
            if times.any()
        ]
        return replace(self, groups=tuple(drawn))

    def negative_log(self, x: Array) -> Derivatives:
        """Minus eq. 15, with its gradient and Hessian. With C = A A' and S the sum of n blocks' F F',

        -L = (n log|C| + tr(C^-1 S)) / 2,    -dL = tr(W dA A'),    W = n C^-1 - C^-1 S C^-1.
        """
        size = len(x)
        value, gradient, hessian = 0.0, np.zeros(size), np.zeros((size, size))
        for group in self.groups:
            count, flat = len(group.values), group.basis.reshape(size, -1)
            loading, covariance = _moments(group, x)
            precision = np.linalg.inv(covariance)
            weighted = group.values @ precision
            outer = weighted.T @ weighted
            slope = count * precision - outer
            value += (count * np.linalg.slogdet(covariance)[1] + np.vdot(weighted, group.values)) / 2
            gradient += flat @ (slope @ loading).ravel()

            product = group.basis @ loading.T
            changes = product + product.transpose(0, 2, 1)
            curvature = precision @ changes @ (outer - count * precision / 2)
            hessian += flat @ (slope @ group.basis).reshape(size, -1).T
            hessian += curvature.reshape(size, -1) @ changes.reshape(size, -1).T
        return float(value), gradient, (hessian + hessian.T) / 2

    def maximize(self, start: Array) -> LocalMaximum:
        return _newton(self.negative_log, start)

    def maximize_at_share(self, share: float, start: Array) -> LocalMaximum:
        """The maximum among models with this permanent share, which fixes a_0 = odds |(c_0 + p, q)|."""
        odds = np.sqrt((1 - share) / share)
        permanent = _basis(self.horizon, self.has_trend)[1:, 0, 1:3].T

        def with_a0(rest: Array) -> Array:
            return np.append(odds * np.linalg.norm(permanent @ rest), rest)

        def objective(rest: Array) -> Derivatives:
            value, gradient, hessian = self.negative_log(with_a0(rest))
            length = np.linalg.norm(permanent @ rest)
            direction = permanent.T @ permanent @ rest / length
            jacobian = np.vstack([odds * direction, np.eye(len(rest))])
            curvature = odds * (permanent.T @ permanent - np.outer(direction, direction)) / length
            return value, gradient @ jacobian, jacobian.T @ hessian @ jacobian + gradient[0] * curvature

        # The sign of a is arbitrary, and the constraint takes a_0 positive.
        start = start.copy()
        start[: self.horizon] *= np.copysign(1, start[0])
        fit = _newton(objective, start[1:])
        return replace(fit, x=with_a0(fit.x))

    def random_start(self, rng: np.random.Generator) -> Array:
        """Draw a starting point on the scale of the revisions, with the shocks' loadings in a random direction."""
        values = np.concatenate([group.values.ravel() for group in self.groups])
        loadings = rng.standard_normal(2 * self.horizon)
        rest = np.append(np.ones(self.horizon), [0.0, 0.5] if self.has_trend else [])
        return np.sqrt(np.mean(values**2)) * np.append(loadings, rest)

    def parameters(self, x: Array) -> ShockParameters:
        a, c, s = x[: 3 * self.horizon].reshape(3, -1)
        p, q = self._trend(x)
        return ShockParameters(
            transitory=np.concatenate([[1], np.cumsum(a)[1:] / (a[0] or np.inf), [0]]),
            permanent=np.cumsum(np.append(c, 0)) / c[0],
            transitory_variance=float(a[0] ** 2),
            permanent_variance=float(c[0] ** 2),
            trend_variance=float(p**2 + q**2),
            covariance=float(c[0] * p),
            measurement_variance=np.append(0, s**2),
        )

    def shocks(self, x: Array, half_years: int) -> Array:
        """E[u, e, w | revisions] for each half-year: the update of eq. 15, Sigma_S B' (Var F)^-1 F."""
        p, q = self._trend(x)
        to_shocks = np.array([[x[0], 0, 0], [0, x[self.horizon], 0], [0, p, q]])
        shocks = np.full((half_years, 3), np.nan)
        for group in self.groups:
            loading, covariance = _moments(group, x)
            normals = group.values @ np.linalg.solve(covariance, loading)
            shocks[group.rows.ravel()] = normals.reshape(group.rows.size, -1)[:, :3] @ to_shocks.T
        return shocks

    def _trend(self, x: Array) -> Array:
        return x[-2:] if self.has_trend else np.zeros(2)


@lru_cache
def _basis(horizon: int, has_trend: bool) -> Array:
    """The derivative of one half-year's A in each element of x."""
    basis = np.zeros((3 * horizon + 2, horizon + 2, horizon + 3))
    k = np.arange(horizon)
    basis[k, k, 0], basis[k, horizon, 0] = 1, -1
    basis[horizon + k, k, 1] = 1
    basis[2 * horizon + k, k + 1, k + 3] = 1
    basis[-2, :, 1] = basis[-1, :, 2] = 1
    return basis if has_trend else basis[:-2]


def _moments(group: BlockGroup, x: Array) -> tuple[Array, Array]:
    loading = (x @ group.basis.reshape(len(x), -1)).reshape(group.basis.shape[1:])
    return loading, loading @ loading.T + _RIDGE * np.eye(len(loading))


def _newton(objective: Callable[[Array], Derivatives], start: Array) -> LocalMaximum:
    # scipy asks for the Hessian in a call of its own, at the point it has just evaluated.
    cached = lru_cache(maxsize=2)(lambda key: objective(np.frombuffer(key)))
    result = minimize(
        lambda x: cached(x.tobytes())[:2],
        start,
        jac=True,
        hess=lambda x: cached(x.tobytes())[2],
        method="trust-exact",
        options={"gtol": 1e-3, "initial_trust_radius": 0.2, "maxiter": 300},
    )
    return LocalMaximum(result.x, -float(result.fun), bool(result.success))
