"""A VAR's forecast given some of its future values (Waggoner and Zha 1999)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.bvar import Var


@dataclass(frozen=True, eq=False)
class NoisyObservations:
    """Noisy observations of the path, independent of the VAR's errors: loadings @ path = values + N(0, I).

    Both have the origins first: `loadings` is (origins, observations, steps, variables) and `values` is
    (origins, observations).
    """

    loadings: Array
    values: Array


def conditional_forecast(
    var: Var, past: Array, future: Array, known: np.ndarray, noisy: NoisyObservations | None = None
) -> Array:
    """The most likely path that passes through the known values, which is also the conditional mean.

    With d the path's distance from the unconditional forecast, the VAR's standardized errors are H d for a
    block-banded H. The unknown entries of d minimize |H d|^2, plus the noisy observations' squared errors. That is
    one solve, whose matrix all origins share, and a Kalman update for the noisy observations.

    Args:
        past: (origins, n * lags), rows of `lag_matrix`.
        future: (origins, steps, n); read only where known.
        known: (steps, n), the same ragged edge for every origin.
        noisy: Further observations of the path, which have errors of their own.
    """
    origins, steps, _ = future.shape
    path = var.forecast(past, steps).reshape(origins, -1)
    given, free = np.flatnonzero(known), np.flatnonzero(~known)
    distance = future.reshape(origins, -1)[:, given] - path[:, given]
    path[:, given] = future.reshape(origins, -1)[:, given]
    if free.size:
        h = _error_operator(var, steps)
        precision, right_side = h[:, free].T @ h[:, free], -distance @ (h[:, given].T @ h[:, free])
        factor = cho_factor(precision, check_finite=False)
        path[:, free] += cho_solve(factor, right_side.T, check_finite=False).T
        if noisy is not None:
            path[:, free] += _kalman_update(cho_solve(factor, np.eye(free.size)), free, path, noisy)
    return path.reshape(future.shape)


def _error_operator(var: Var, steps: int) -> Array:
    n = var.size
    whiten = solve_triangular(np.linalg.cholesky(var.covariance), np.eye(n), lower=True)
    h = np.zeros((steps, n, steps, n))
    for lag in range(min(var.lags, steps - 1) + 1):
        block = -whiten @ var.slopes[(lag - 1) * n : lag * n].T if lag else whiten
        for step in range(lag, steps):
            h[step, :, step - lag] = block
    return h.reshape(steps * n, steps * n)


def _kalman_update(covariance: Array, free: np.ndarray, path: Array, noisy: NoisyObservations) -> Array:
    """The Kalman update of the free entries, whose covariance given the known ones is `covariance`."""
    loadings = noisy.loadings.reshape(*noisy.values.shape, -1)
    surprise = noisy.values - np.einsum("ors,os->or", loadings, path)
    on_free = loadings[:, :, free]
    gain = on_free @ covariance
    variance = gain @ on_free.transpose(0, 2, 1) + np.eye(surprise.shape[1])
    return np.einsum("or,orf->of", np.linalg.solve(variance, surprise[..., None])[..., 0], gain)
