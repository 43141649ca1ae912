from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from gdpnow_assets.shocks import caveats
from gdpnow_assets.shocks.estimation import estimate_model, fit_model
from gdpnow_assets.shocks.likelihood import Likelihood
from gdpnow_assets.shocks.model import ShockParameters, responses, simulate, variance_decomposition
from gdpnow_assets.shocks.published import TOTAL_VARIANCE, blue_chip_parameters
from gdpnow_assets.shocks.revisions import Revisions

TRUTH = blue_chip_parameters()
SHORT = ShockParameters(np.array([1, 0.5, 0]), np.array([1, 1.3, 1.3]), 0.4, 0.8, 0.02, 0.05, np.array([0, 0.1, 0.1]))
TABLE_3 = pd.DataFrame(
    {
        "transitory": [0.27, 0.15, 0.12, 0.04, 0.00, 0.01, 0.02, 0.01, 0.00, 0.00],
        "permanent": [0.66, 0.66, 0.58, 0.58, 0.58, 0.54, 0.49, 0.42, 0.37, 0.34],
        "trend": [0.01, 0.02, 0.05, 0.07, 0.11, 0.13, 0.17, 0.22, 0.26, 0.30],
        "covariance": [0.05, 0.08, 0.11, 0.14, 0.17, 0.18, 0.19, 0.20, 0.21, 0.22],
        "measurement": [0.00, 0.08, 0.15, 0.16, 0.14, 0.13, 0.13, 0.15, 0.15, 0.15],
    }
)


def draw(parameters, size, seed=0):
    return simulate(parameters, size, np.random.default_rng(seed))[0]


def as_the_spf_asks(revisions):
    """The long run only every second survey, and the last horizon only in the other."""
    growth = revisions.growth.copy()
    growth.iloc[1::2, -1] = np.nan
    yearly = revisions.long_run["change"].rolling(2).sum().iloc[1::2]
    return Revisions(growth, yearly.to_frame().assign(span=2))


@pytest.mark.parametrize(("totals", "unchecked"), [(TOTAL_VARIANCE, ["measurement"]), (None, [])])
def test_pin_todays_gaps_between_table_3_and_the_shares_that_table_2_gives(totals, unchecked):
    gaps = (variance_decomposition(TRUTH, totals) - TABLE_3).abs().max()
    assert gaps["transitory"] <= 0.01
    assert gaps[TABLE_3.columns].drop(unchecked).max() <= 0.06


def test_table_2_gives_the_permanent_share_of_table_3():
    assert TRUTH.permanent_share == pytest.approx(0.66 + 0.01 + 0.05, abs=0.01)


def test_level_responses_difference_to_the_growth_columns_of_table_2():
    printed = [1.00, -0.06, -0.06, -0.33, -0.46, -0.41, -0.11, 0.13, 0.18, 0.13]
    assert responses(TRUTH)["transitory_growth"] == pytest.approx(printed, abs=0.021)


def test_the_decomposition_totals_are_the_variances_of_simulated_level_revisions():
    levels = 0.5 * draw(TRUTH, 50_000).growth.cumsum(axis=1)
    assert variance_decomposition(TRUTH)["variance"].tolist() == pytest.approx(levels.var().tolist(), rel=0.02)


def test_the_likelihood_with_missing_values_and_yearly_changes_is_scipys_normal_density():
    revisions = as_the_spf_asks(draw(SHORT, 6))
    likelihood = Likelihood.of(revisions)
    x = likelihood.random_start(np.random.default_rng(3)) + 0.1
    model = likelihood.parameters(x)
    one_half = model.loadings @ model.shock_covariance @ model.loadings.T + np.diag(
        np.append(model.measurement_variance, 0)
    )
    two_halves = np.kron(np.eye(2), one_half)
    observed = np.vstack([np.eye(8)[[0, 1, 2, 4, 5]], np.eye(8)[3] + np.eye(8)[7]])
    years = np.column_stack([revisions.growth.to_numpy().reshape(3, 6)[:, :5], revisions.long_run["change"]])
    density = multivariate_normal(cov=observed @ two_halves @ observed.T).logpdf(years).sum()
    assert -likelihood.negative_log(x)[0] == pytest.approx(density + years.size / 2 * np.log(2 * np.pi), abs=1e-4)


def test_the_gradient_and_hessian_match_finite_differences():
    likelihood = Likelihood.of(as_the_spf_asks(draw(SHORT, 30)))
    x = likelihood.random_start(np.random.default_rng(0))
    _, gradient, hessian = likelihood.negative_log(x)
    assert gradient == pytest.approx(approx_fprime(x, lambda at: likelihood.negative_log(at)[0]), abs=1e-3)
    assert hessian == pytest.approx(approx_fprime(x, lambda at: likelihood.negative_log(at)[1]), abs=1e-2)


def test_with_two_horizons_and_no_trend_the_estimate_is_the_closed_form():
    # The revisions are e + u and -u + v, so the variance of u is minus their mean product.
    truth = ShockParameters(np.array([1.0, 0]), np.ones(2), 0.4, 0.8, 0, 0, np.array([0, 0.2]))
    drawn = draw(truth, 200)
    fit = fit_model(Revisions(drawn.growth, drawn.long_run.iloc[:0]))
    now, ahead = drawn.growth[0], drawn.growth[1]
    assert fit.transitory_variance == pytest.approx(-(now * ahead).mean(), abs=1e-4)
    assert fit.permanent_share == pytest.approx(1 + (now * ahead).mean() / (now**2).mean(), abs=1e-4)


def test_estimates_converge_on_the_papers_parameters_as_the_sample_grows():
    def worst_error(size):
        fit = fit_model(draw(TRUTH, size))
        return max(np.abs(getattr(fit, name) - value).max() for name, value in vars(TRUTH).items())

    small, medium, large = map(worst_error, (46, 1_000, 20_000))
    assert small > medium > large
    assert large < 0.03


def test_a_ragged_panel_with_a_yearly_long_run_question_recovers_the_truth():
    fit = fit_model(as_the_spf_asks(draw(SHORT, 20_000)))
    assert fit.permanent_share == pytest.approx(0.92 / 1.32, abs=0.02)
    assert fit.trend_variance == pytest.approx(0.02, abs=0.002)
    assert fit.covariance == pytest.approx(0.05, abs=0.01)


def test_the_filtered_shocks_are_those_drawn_when_there_is_almost_no_noise():
    revisions, drawn = simulate(
        replace(SHORT, measurement_variance=np.array([0, 1e-5, 1e-5])), 2000, np.random.default_rng(0)
    )
    shocks = estimate_model(revisions, replications=20).shocks
    assert shocks["trend"].to_numpy() == pytest.approx(drawn["trend"].to_numpy(), abs=1e-4)
    assert (shocks - drawn).abs().std().max() < 0.05
    assert shocks.sum(axis=1).to_numpy() == pytest.approx(revisions.growth[0].to_numpy(), abs=1e-4)


def test_the_bootstrap_and_the_profile_agree_with_the_delta_method_in_a_closed_form_case():
    # With share = 1 + slope of the second revision on the first, its error is that of a regression slope.
    truth = ShockParameters(np.array([1.0, 0]), np.ones(2), 0.4, 0.6, 0, 0, np.array([0, 0.5]))
    drawn = draw(truth, 400)
    estimate = estimate_model(Revisions(drawn.growth, drawn.long_run.iloc[:0]), replications=150)
    expected = np.sqrt((0.9 - 0.4**2) / 400)
    low, high = estimate.likelihood_interval
    assert estimate.standard_error == pytest.approx(expected, rel=0.2)
    assert high - low == pytest.approx(2 * 1.96 * expected, abs=0.04)
    assert not estimate.is_flat


def test_a_seed_fixes_the_standard_errors():
    revisions = draw(SHORT, 46)
    first, again, other = (estimate_model(revisions, 20, seed).standard_error for seed in (1, 1, 2))
    assert first == again != other


def test_noise_that_drowns_the_later_horizons_draws_the_flat_likelihood_warning():
    revisions = draw(replace(SHORT, measurement_variance=np.array([0, 9.0, 9.0])), 25)
    estimate = estimate_model(revisions, 20)
    assert "The likelihood is flat: every" in caveats.warnings(estimate, revisions, None, 20)[0]


def test_revisions_that_are_never_taken_back_put_the_share_on_its_boundary_and_say_so():
    drawn = draw(SHORT, 60)
    revisions = Revisions(pd.DataFrame({0: drawn.growth[0], 1: drawn.growth.sum(axis=1)}), drawn.long_run[:0])
    estimate = estimate_model(revisions, 20)
    assert estimate.permanent_share == pytest.approx(1)
    assert "no variance" in caveats.warnings(estimate, revisions, None, 20)[0]
    assert np.isfinite(estimate.decomposition).all(axis=None)
