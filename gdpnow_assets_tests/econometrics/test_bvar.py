import numpy as np
import pytest
from statsmodels.tsa.api import VAR, AutoReg

from gdpnow_assets.econometrics.bvar import fit_bvar, join_blocks
from gdpnow_assets.econometrics.conditional import NoisyObservations, conditional_forecast
from gdpnow_assets.econometrics.regression import lag_matrix

LAGS, STEPS = 2, 4


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    slopes = np.array([[0.5, 0.1, 0.0], [0.2, 0.4, -0.1], [0.0, 0.3, 0.6]])
    y = np.zeros((200, 3))
    for t in range(1, len(y)):
        y[t] = [1.0, -0.5, 2.0] + slopes @ y[t - 1] + np.tril(np.ones((3, 3))) @ rng.normal(size=3)
    return y


def test_a_loose_prior_gives_ols(sample):
    var, ols = fit_bvar(sample, LAGS, 1e7, 1.0, sum_tightness=1e8), VAR(sample).fit(LAGS)
    np.testing.assert_allclose(np.vstack([var.constant, var.slopes]), ols.params, atol=1e-8)
    np.testing.assert_allclose(var.forecast(lag_matrix(sample, LAGS)[-1:], STEPS)[0], ols.forecast(sample, STEPS))


def test_a_tight_prior_gives_random_walks_and_white_noise(sample):
    var = fit_bvar(sample, LAGS, 1e-7, np.array([1.0, 1.0, 0.0]), sum_tightness=1e-6)
    np.testing.assert_allclose(var.slopes, np.vstack([np.diag([1, 1, 0]), np.zeros((3, 3))]), atol=1e-8)
    drift = np.diff(sample[LAGS - 1 :, :2], axis=0).mean(axis=0)
    np.testing.assert_allclose(var.constant, [*drift, sample[LAGS:, 2].mean()], atol=1e-7)


def test_the_posterior_is_ols_on_the_dummy_observations_of_banbura_giannone_and_reichlin(sample):
    tightness, tau, delta = 0.15, 1.5, np.array([1.0, 1.0, 0.0])
    fits = [AutoReg(column, LAGS).fit() for column in sample.T]
    sigma = np.array([np.sqrt(fit.resid @ fit.resid / (fit.nobs - LAGS - 1)) for fit in fits])
    level = np.diag(delta * sample.mean(axis=0)) / tau
    y = np.vstack([sample[LAGS:], np.diag(delta * sigma) / tightness, np.zeros((3, 3)), np.diag(sigma), level])
    lagged = [lag_matrix(sample, LAGS)[:-1], np.kron(np.diag([1, 2]), np.diag(sigma)) / tightness]
    x = np.vstack([*lagged, np.zeros((3, 6)), np.hstack([level, level])])
    x = np.column_stack([x, np.arange(len(x)) < len(sample) - LAGS])
    expected = np.linalg.lstsq(x, y, rcond=None)[0]

    var = fit_bvar(sample, LAGS, tightness, delta, tau)
    np.testing.assert_allclose(np.vstack([var.slopes, var.constant]), expected, atol=1e-9)
    scatter = (y - x @ expected).T @ (y - x @ expected)
    np.testing.assert_allclose(var.covariance / var.covariance[0, 0], scatter / scatter[0, 0])


def joint_distribution(var, sample):
    """The path's mean and covariance, from the moving-average form."""
    companion = np.vstack([var.slopes.T, np.eye(6)[:3]])
    responses = [np.linalg.matrix_power(companion, step)[:3, :3] for step in range(STEPS)]
    impact = np.block([[responses[i - j] * (i >= j) for j in range(STEPS)] for i in range(STEPS)])
    mean = var.forecast(lag_matrix(sample, LAGS)[-1:], STEPS).ravel()
    return mean, impact @ np.kron(np.eye(STEPS), var.covariance) @ impact.T


@pytest.mark.parametrize("noisy_readings", [0, 2])
def test_the_conditional_forecast_is_the_gaussian_conditional_mean(sample, noisy_readings):
    rng = np.random.default_rng(2)
    var = fit_bvar(sample, LAGS, 0.3, 0.0)
    known = np.array([[1, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0]], bool)
    future, loadings = rng.normal(size=(STEPS, 3)), rng.normal(size=(noisy_readings, STEPS * 3))
    readings = rng.normal(size=noisy_readings)

    mean, covariance = joint_distribution(var, sample)
    observe = np.vstack([np.eye(STEPS * 3)[known.ravel()], loadings])
    noise = np.diag([0.0] * known.sum() + [1.0] * noisy_readings)
    surprise = np.append(future[known], readings) - observe @ mean
    expected = mean + covariance @ observe.T @ np.linalg.solve(observe @ covariance @ observe.T + noise, surprise)

    evidence = NoisyObservations(loadings.reshape(1, -1, STEPS, 3), readings[None]) if noisy_readings else None
    path = conditional_forecast(var, lag_matrix(sample, LAGS)[-1:], future[None], known, evidence)
    np.testing.assert_allclose(path.ravel(), expected, atol=1e-10)


def test_a_block_joined_to_its_own_drivers_is_the_var_of_them_all(sample):
    whole, core = fit_bvar(sample, LAGS, 1e7, 0.0), fit_bvar(sample[:, :2], LAGS, 1e7, 0.0)
    joined, past = join_blocks(core, [([0, 1], whole)]), lag_matrix(sample, LAGS)[-1:]
    np.testing.assert_allclose(joined.forecast(past, 3)[..., :2], core.forecast(past[:, [0, 1, 3, 4]], 3))
    future, known = np.array([[[3.0, -1.0, np.nan]]]), np.array([[True, True, False]])
    np.testing.assert_allclose(
        conditional_forecast(joined, past, future, known), conditional_forecast(whole, past, future, known)
    )
