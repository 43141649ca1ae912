import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from gdpnow_assets.evaluation.scores import decompose, diebold_mariano, rmse_standard_error, small_sample_test


@pytest.fixture
def race():
    rng = np.random.default_rng(0)
    actual = pd.Series(rng.normal(2, 2, 40))
    return actual + rng.normal(0, 2, 40), actual + rng.normal(0, 1, 40), actual, pd.Series(range(40))


@pytest.mark.parametrize("lags", [0, 1])
def test_diebold_mariano_is_the_newey_west_test_of_the_mean_loss_difference(race, lags):
    rival, ours, actual = (np.log(1 + column / 100) / 4 for column in race[:3])
    loss = (rival - actual) ** 2 - (ours - actual) ** 2
    fit = sm.OLS(loss.to_numpy(), np.ones(40)).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    assert fit.tvalues[0] > 0
    assert diebold_mariano(*race, lags) == pytest.approx((fit.tvalues[0], fit.pvalues[0]))


def test_the_small_sample_test_of_one_quarter_ahead_is_the_paired_t_test(race):
    few = [column[:6] for column in race]
    rival, ours, actual = (np.log1p(column / 100) for column in few[:3])
    expected = stats.ttest_rel((rival - actual) ** 2, (ours - actual) ** 2)
    assert small_sample_test(*few, 0) == pytest.approx((expected.statistic, expected.pvalue))


def test_repeating_each_quarters_forecast_adds_no_evidence(race):
    repeated = (pd.concat([column] * 5, ignore_index=True) for column in race)
    assert diebold_mariano(*repeated, 0) == pytest.approx(diebold_mariano(*race, 0))


def test_equal_forecasts_or_a_single_quarter_give_no_test(race):
    assert np.isnan(diebold_mariano(race[1], *race[1:], 0).statistic)
    assert np.isnan(diebold_mariano(*(column[:1] for column in race), 0).statistic)


def test_the_decomposition_of_a_worked_example():
    errors = pd.DataFrame({"pce": [1.0, 3.0, np.nan], "inventories": [-2.0, 1.0, 5.0], "gdp": [-1.0, 5.0, np.nan]})
    table = decompose(errors)
    assert table["squared"].to_dict() == {"pce": 5.0, "inventories": 2.5, "remainder": 0.5}
    assert table["cross_products"].to_dict() == {"pce": 2.0, "inventories": 1.0, "remainder": 2.0}
    assert table["combined"].sum() == (1 + 25) / 2


def test_the_standard_error_of_an_rmse_is_that_of_normal_theory():
    errors = pd.DataFrame({"model": np.random.default_rng(0).normal(scale=2, size=800)})
    found = rmse_standard_error(errors, pd.Series(range(800)))
    assert found["model"] == pytest.approx(2 / np.sqrt(2 * 800), rel=0.1)


def test_more_forecasts_of_the_same_quarters_do_not_shrink_the_standard_error():
    errors, quarters = pd.DataFrame({"all": np.arange(10.0), "few": [1.0, 2.0, *[np.nan] * 8]}), pd.Series(range(10))
    once = rmse_standard_error(errors, quarters)
    repeated = rmse_standard_error(pd.concat([errors] * 30), pd.concat([quarters] * 30))
    assert repeated["all"] == pytest.approx(once["all"])
    assert np.isnan(repeated["few"])
