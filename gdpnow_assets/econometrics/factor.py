"""One dynamic factor with autoregressive idiosyncratic errors, estimated in two steps.

    f(t)    = rho(1) f(t-1) + ... + rho(p) f(t-p) + u(t),   u ~ N(0, q)
    z(i, t) = gamma(i) f(t) + e(i, t)
    e(i, t) = phi(i) e(i, t-1) + v(i, t),                   v ~ N(0, r(i))

z is (T, N), standardized, with NaN wherever a value is missing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_discrete_lyapunov, solveh_banded

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.regression import lag_matrix, ols

_LARGEST_ROOT = 0.995  # the smoother starts from the stationary distribution, which must exist
_SMALLEST_VARIANCE = 1e-6


@dataclass(frozen=True, eq=False)
class FactorModel:
    rho: Array
    q: float
    gamma: Array
    phi: Array
    r: Array


def principal_component(z: Array, tolerance: float = 1e-9, max_iterations: int = 500) -> Array:
    """The first principal component of a panel with holes (Stock and Watson 2002, appendix A).

    Alternating least squares on the observed cells has the fixed point of their EM algorithm. The result has
    unit mean square and the sign of most loadings.
    """
    seen = np.isfinite(z)
    filled, seen = np.where(seen, z, 0.0), seen.astype(float)
    gamma = np.ones(z.shape[1])
    f = np.zeros(len(z))
    for _ in range(max_iterations):
        previous, f = f, filled @ gamma / np.maximum(seen @ gamma**2, 1e-12)
        f /= np.sqrt(np.mean(f**2))
        gamma = f @ filled / (f**2 @ seen)
        if np.abs(f - previous).max() < tolerance:
            break
    return f if gamma.sum() >= 0 else -f


def fit_factor_model(z: Array, lags: int, autocorrelated_errors: bool = True) -> FactorModel:
    """OLS for every equation, with the principal component standing in for the factor."""
    f = principal_component(z)
    past = lag_matrix(f, lags)[:-1]
    rho = ols(f[lags:], past)
    largest = np.abs(np.roots(np.append(1.0, -rho))).max()
    if largest > _LARGEST_ROOT:
        rho = rho * (_LARGEST_ROOT / largest) ** np.arange(1, lags + 1)

    seen = np.isfinite(z)
    filled = np.where(seen, z, 0.0)
    gamma = f @ filled / (f**2 @ seen)
    e = filled - np.outer(f, gamma)
    pairs = seen[1:] & seen[:-1]
    now, before = e[1:] * pairs, e[:-1] * pairs
    phi = (now * before).sum(axis=0) / np.maximum((before**2).sum(axis=0), _SMALLEST_VARIANCE)
    phi = np.clip(phi, -_LARGEST_ROOT, _LARGEST_ROOT) * autocorrelated_errors
    r = np.maximum(((now - phi * before) ** 2).sum(axis=0) / pairs.sum(axis=0), _SMALLEST_VARIANCE)
    return FactorModel(rho, float(np.mean((f[lags:] - past @ rho) ** 2)), gamma, phi, r)


def weight_down(model: FactorModel, group: np.ndarray, weight: float) -> FactorModel:
    """Multiply the precision 1 / r of the series that `group` marks by `weight`. Zero leaves them out."""
    with np.errstate(divide="ignore"):
        return replace(model, r=model.r / np.where(group, weight, 1.0))


def calibrate_group(z: Array, model: FactorModel, group: np.ndarray, scored: np.ndarray) -> float:
    """Return the weight in [0, 1] at which a group of series moves the factor as far as it has deserved to.

    The model takes the series' errors to be independent, so it overrates a group that shares its noise. In a month
    with only the group's data, the Kalman filter moves the factor from its forecast by

        m(t) = s(t) / (1 / q + P),   s(t) = sum(gamma(i) / r(i) * forecast error of z(i, t)),   P = sum(gamma^2 / r).

    Over the `scored` months, u(t) as the other series estimate it is regressed on m(t). The weight w is the one
    that multiplies the move by that slope b:  w s / (1 / q + w P) = b m.
    """
    if group.all() or not group.any():
        return 1.0
    p, f = model.rho.size, smooth_factor(z, weight_down(model, group, 0.0))
    forecast = lag_matrix(f, p)[:-1] @ model.rho
    gamma, phi, r = model.gamma[group], model.phi[group], model.r[group]
    e_before = z[p - 1 : -1, group] - np.outer(f[p - 1 : -1], gamma)
    errors = z[p:, group] - np.outer(forecast, gamma) - phi * e_before
    moves = np.nan_to_num(errors) @ (gamma / r) / (1 / model.q + np.isfinite(errors) @ (gamma**2 / r))
    b = np.clip(ols((f[p:] - forecast)[scored[p:]], moves[scored[p:], None])[0], 0, 1)
    return float(b / (1 + (1 - b) * model.q * (gamma**2 / r).sum()))


def smooth_factor(z: Array, model: FactorModel) -> Array:
    """E[f | z], as the Kalman smoother gives it, from one banded solve.

    Take each observation net of its series' previous one, g months earlier:

        z(t) - phi^g z(t-g) = gamma (f(t) - phi^g f(t-g)) + noise of variance r (1 - phi^2g) / (1 - phi^2)

    A series' first observation has no previous one, so phi^g is zero for it. These errors are independent, and
    the log density of f is a quadratic with a band as wide as the longest gap.
    """
    seen = np.isfinite(z)
    values = np.where(seen, z, 0.0)
    adjacent = seen[1:] & seen[:-1]
    # The few observations that open a series or follow a hole, with the one before, if there is one.
    t, i = np.nonzero(seen & ~np.vstack([np.zeros_like(seen[:1]), adjacent]))
    before = np.array([np.flatnonzero(seen[:row, column]).max(initial=-1) for row, column in zip(t, i, strict=True)])
    gap = np.where(before >= 0, t - before, 0)
    band = _factor_precision(model, len(z), width=max(gap.max(), model.rho.size))
    right_side = np.zeros(len(z))

    weight = model.gamma / model.r
    signal = adjacent * (values[1:] - model.phi * values[:-1])
    on_factor = adjacent @ (weight * model.gamma * model.phi ** np.arange(3)[:, None]).T
    band[0, 1:] += on_factor[:, 0]
    band[1, :-1] -= on_factor[:, 1]
    band[0, :-1] += on_factor[:, 2]
    right_side[1:] += signal @ weight
    right_side[:-1] -= signal @ (weight * model.phi)

    decay = np.where(gap > 0, model.phi[i] ** gap, 0.0)
    weight = weight[i] * (1 - model.phi[i] ** 2) / (1 - decay**2)
    signal = weight * (values[t, i] - decay * values[t - gap, i])
    weight *= model.gamma[i]
    np.add.at(band[0], t, weight)
    np.add.at(band, (gap, t - gap), -weight * decay)
    np.add.at(band[0], t - gap, weight * decay**2)
    np.add.at(right_side, t, signal)
    np.add.at(right_side, t - gap, -signal * decay)
    return solveh_banded(band, right_side, lower=True)


def _factor_precision(model: FactorModel, periods: int, width: int) -> Array:
    """The inverse covariance of a stationary AR(p) path, as `solveh_banded` stores a lower band."""
    p = model.rho.size
    band = np.zeros((width + 1, periods))
    polynomial = np.append(1.0, -model.rho)
    companion = np.vstack([model.rho, np.eye(p)[:-1]])
    opening = np.linalg.inv(solve_discrete_lyapunov(companion, np.diag([model.q] + [0.0] * (p - 1))))
    for j in range(p + 1):
        for i in range(j + 1):
            band[j - i, p - j : periods - j] += polynomial[i] * polynomial[j] / model.q
            if j < p:
                band[j - i, i] += opening[j, i]
    return band


def replace_outliers(z: Array, interquartile_ranges: float) -> Array:
    """Replace values that far from their series' median by a centred three-month mean, with outliers at the median."""
    low, median, high = np.nanpercentile(z, [25, 50, 75], axis=0)
    outlier = (np.abs(z - median) > interquartile_ranges * (high - low)) & (high > low)
    cleaned = np.where(outlier, median, z)
    padded = np.pad(cleaned, ((1, 1), (0, 0)), constant_values=np.nan)
    neighbours = (np.where(np.isnan(side), cleaned, side) for side in (padded[:-2], padded[2:]))
    return np.where(outlier, (cleaned + sum(neighbours)) / 3, z)
