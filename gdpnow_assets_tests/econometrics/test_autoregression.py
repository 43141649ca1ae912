import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.tsa.api import AutoReg

from gdpnow_assets.econometrics.autoregression import fit_autoregression
from gdpnow_assets.econometrics.regression import combination_weight, simplex_weights


def simulate(seed):
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=300)
    return lfilter([1], [1, -0.4, 0.25], 0.3 + lfilter([0.8, 0.3], [1], factor) + rng.normal(size=300)), factor


@pytest.mark.parametrize("seed", range(4))
def test_the_lags_and_coefficients_are_those_of_the_best_ols_by_aic(seed):
    y, factor = simulate(seed)

    def ols(own, common):
        columns = [np.roll(factor, lag) for lag in range(common + 1)] + [np.roll(y, lag) for lag in range(1, own + 1)]
        return sm.OLS(y[6:], sm.add_constant(np.column_stack(columns))[6:]).fit()

    best = min((ols(own, common) for own in range(1, 7) for common in range(4)), key=lambda fit: fit.aic)
    model = fit_autoregression(y, (1, 6), factor, 3)
    np.testing.assert_allclose([model.alpha, *model.beta, *model.gamma], best.params, atol=1e-8)


def test_dummies_and_forecasts_match_statsmodels():
    y, factor = simulate(0)
    y[100:102] -= 30
    dummy = np.isin(np.arange(300), [100, 101])
    exog = np.column_stack([factor, np.eye(300)[:, dummy]])
    reference = AutoReg(y[:297], 2, exog=exog[:297]).fit()

    model = fit_autoregression(y[:297], (2, 2), factor[:297], dummy=dummy[:297])
    paths = model.forecast(y, np.array([100, 297]), 3, np.array([factor[100:103], factor[297:]]))
    np.testing.assert_allclose(paths[1], reference.forecast(3, exog=exog[297:]), atol=1e-8)
    np.testing.assert_allclose(paths[0, :2], y[100:102], atol=1e-8)


def test_a_frozen_series_is_forecast_to_stay_frozen():
    model = fit_autoregression(np.zeros(80), (1, 6), np.arange(80.0) % 5, 3)
    assert model.forecast(np.zeros(80), np.array([80]), 2, np.ones((1, 8))) == pytest.approx(0, abs=1e-12)


def test_the_combination_weight_is_the_restricted_weighted_least_squares_of_the_notes():
    rng = np.random.default_rng(4)
    x, weights = rng.normal(size=(60, 2)), rng.uniform(0.2, 1, 60)
    y = x @ [0.7, 0.2] + rng.normal(scale=0.3, size=60)
    inverse = np.linalg.inv(x.T @ (weights[:, None] * x))
    free = inverse @ x.T @ (weights * y)
    restricted = free - inverse.sum(axis=1) * (free.sum() - 1) / inverse.sum()
    assert combination_weight(y, x[:, 0], x[:, 1], weights) == pytest.approx(restricted[0])
    assert combination_weight(x @ [1.5, -0.5], x[:, 0], x[:, 1], weights) == 1
    assert combination_weight(x @ [-0.5, 1.5], x[:, 0], x[:, 1], weights) == 0


def test_simplex_weights_match_a_general_optimizer():
    rng = np.random.default_rng(5)
    x = rng.normal(size=(80, 4))
    y = x @ [0.9, 0.5, -0.3, 0.1] + rng.normal(size=80)
    constraints = {"bounds": [(0, 1)] * 4, "constraints": {"type": "eq", "fun": lambda w: w.sum() - 1}}
    best = minimize(lambda w: ((y - x @ w) ** 2).mean(), np.full(4, 0.25), tol=1e-12, **constraints)
    np.testing.assert_allclose(simplex_weights(y, x), best.x, atol=1e-5)
