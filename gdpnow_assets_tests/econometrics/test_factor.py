import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.signal import lfilter
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from gdpnow_assets.econometrics.factor import fit_factor_model, principal_component, replace_outliers, smooth_factor

RHO = [0.5, 0.2, 0.1]


def simulate(periods, size):
    rng = np.random.default_rng(3)
    factor = lfilter([1], [1, *-np.array(RHO)], rng.normal(size=periods))
    phi = rng.uniform(-0.4, 0.8, size)
    errors = np.column_stack([lfilter([1], [1, -root], rng.normal(size=periods)) for root in phi])
    return factor, phi, np.outer(factor, rng.uniform(0.3, 1.2, size)) + errors


@pytest.mark.parametrize("autocorrelated", [True, False])
def test_the_smoother_matches_the_kalman_smoother_with_late_starts_holes_and_a_ragged_edge(autocorrelated):
    z = simulate(150, 12)[2]
    z[:40, 0] = z[:7, 1] = z[70, 2] = z[90:96, 3] = z[100] = z[-1, 3:] = z[-3:, 8:] = np.nan
    model = fit_factor_model(z, 3, autocorrelated)

    kalman = KalmanSmoother(k_endog=12, k_states=15, k_posdef=13)
    kalman.bind(np.ascontiguousarray(z))
    kalman["design"] = np.column_stack([model.gamma, np.zeros((12, 2)), np.eye(12)])
    kalman["transition"] = block_diag(np.vstack([model.rho, np.eye(3)[:2]]), np.diag(model.phi))
    kalman["selection"] = block_diag(np.eye(3)[:, :1], np.eye(12))
    kalman["state_cov"] = np.diag([model.q, *model.r])
    kalman.initialize_stationary()
    np.testing.assert_allclose(smooth_factor(z, model), kalman.smooth().smoothed_state[0], atol=1e-6, rtol=0)


def test_a_large_panel_gives_back_its_factor_and_parameters():
    factor, phi, z = simulate(3000, 100)
    model = fit_factor_model(z, 3)
    assert np.corrcoef(smooth_factor(z, model), factor)[0, 1] > 0.99
    np.testing.assert_allclose(model.rho, RHO, atol=0.06)
    np.testing.assert_allclose(model.phi, phi, atol=0.08)


def test_without_holes_the_principal_component_is_the_first_singular_vector():
    z = simulate(100, 10)[2]
    first = np.linalg.svd(z, full_matrices=False)[0][:, 0]
    np.testing.assert_allclose(np.abs(principal_component(z)), np.abs(first) * 10, atol=1e-6)


def test_an_outlier_becomes_the_mean_of_its_neighbours_and_the_median():
    column = np.array([1.0, 2, 3, 500, 6, 4, 5])[:, None]
    np.testing.assert_allclose(replace_outliers(column, 10).ravel(), [1, 2, 3, (3 + 4 + 6) / 3, 6, 4, 5])
