from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.econometrics.bvar import Var
from gdpnow_assets.evaluation.rivals import rival_graph, rival_settings
from gdpnow_assets.evaluation.rivals.autoregressions import as_quarterly_growth
from gdpnow_assets.evaluation.rivals.mixed_frequency import estimate_monthly_gdp
from gdpnow_assets.evaluation.rivals.smoother import QuarterlySmoother
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.nowcast import Model


@pytest.fixture(scope="module")
def values(simulated_history):
    return Model().run(simulated_history.as_of(date(2019, 7, 29))).values


def forecast(name, values):
    return rival_graph().steps[name].run(values)


def without(values, *keys):
    return {**values, **{key: replace(values[key], values=NOTHING) for key in keys}}


def annualized(log_growth):
    return 100 * np.expm1(4 * log_growth)


@pytest.mark.parametrize("ahead", [1, 2])
def test_the_ar2_is_that_of_statsmodels_on_the_last_108_quarters(values, ahead):
    horizon = replace(values["horizon"], target=values["horizon"].published + ahead)
    growth = values["accounts"].real_gdp.growth().values[-110:]
    expected = AutoReg(growth, 2).fit().forecast(ahead)[-1]
    assert forecast("ar2", {**values, "horizon": horizon}).gdp == pytest.approx(annualized(expected))


def test_the_monthly_index_is_weighted_as_in_equation_23():
    months = np.random.default_rng(0).normal(size=6)
    quarterly = as_quarterly_growth(TimeSeries("M", 30, months))
    assert (quarterly.start, quarterly.stop) == (11, 12)
    assert quarterly.at(11) == pytest.approx(months[1:] @ [1, 2, 3, 2, 1] / 9)


def test_the_factor_ar2_is_that_of_statsmodels_on_the_last_68_quarters(values):
    index = as_quarterly_growth(values[rival_settings().factor_ar2.activity].values)
    assert index.last == values["horizon"].target
    both = np.column_stack([index.values[-71:], index.values[-72:-1]])
    fit = AutoReg(values["accounts"].real_gdp.growth().values[-70:], 2, exog=both[:-1]).fit()
    assert forecast("factor_ar2", values).gdp == pytest.approx(annualized(fit.forecast(1, exog=both[-1:])[0]))


def test_without_the_cfnai_the_models_factor_stands_in_and_without_both_there_is_no_forecast(values):
    lacking = without(values, rival_settings().factor_ar2.activity)
    stand_in = forecast("factor_ar2", lacking)
    assert np.isfinite(stand_in.gdp)
    assert stand_in.fallbacks == ("lacks CFNAI; used the model's factor",)
    assert forecast("factor_ar2", {**lacking, "factor": Factor()}).gdp is None


def test_the_mixed_frequency_bvar_names_a_series_that_it_lacks(values):
    plan = rival_settings().mixed_frequency_bvar
    assert forecast("mixed_frequency_bvar", values).fallbacks == ()
    reduced = forecast("mixed_frequency_bvar", without(values, plan.starts))
    assert np.isfinite(reduced.gdp)
    assert reduced.fallbacks == ("estimated without HOUST",)
    assert forecast("mixed_frequency_bvar", without(values, plan.starts, plan.survey, *plan.trending)).gdp is None


def test_the_banded_solve_is_the_kalman_smoother():
    rng, (n, lags, months) = np.random.default_rng(1), (3, 3, 30)
    root = rng.normal(size=(n, n))
    var = Var(rng.normal(size=n), rng.normal(scale=0.2, size=(n * lags, n)), root @ root.T + np.eye(n))
    y, published = rng.normal(size=(months, n)), np.arange(1, 8)
    unknown = np.zeros(y.shape, bool)
    unknown[lags:, -1] = unknown[-1, 0] = unknown[-4:, 1] = unknown[11, 0] = True

    seen = np.where(unknown, np.nan, y)
    seen[3 * published + 2, -1] = y[:, -1].reshape(-1, 3).mean(axis=1)[published]
    transition = np.vstack([var.slopes.T, np.eye(n * (lags - 1), n * lags)])
    intercept, selection = np.pad(var.constant, (0, n * (lags - 1))), np.eye(n * lags, n)
    design = np.eye(n, n * lags)
    design[-1, n - 1 :: n] = 1 / 3
    kalman = KalmanSmoother(n, n * lags, n, design=design, transition=transition, selection=selection)
    kalman["state_intercept"], kalman["state_cov"] = intercept, var.covariance
    kalman.bind(seen[lags:].copy())
    kalman.initialize_known(
        intercept + transition @ y[lags - 1 :: -1].ravel(), selection @ var.covariance @ selection.T
    )

    smoothed = QuarterlySmoother(unknown, lags, published).smooth(y, var)
    np.testing.assert_allclose(smoothed[lags:], kalman.smooth().smoothed_state[:n].T, atol=1e-8)


def test_the_em_algorithm_recovers_a_known_monthly_gdp_and_keeps_the_published_quarters():
    rng = np.random.default_rng(2)
    common = rng.normal(0.002, 0.006, size=360)
    truth = 9 + np.cumsum(common + rng.normal(0, 0.001, size=360))
    observed = 4 + np.cumsum(common[:, None] + rng.normal(0, 0.002, size=(360, 3)), axis=0)
    quarterly = truth.reshape(-1, 3).mean(axis=1)
    plan = rival_settings().mixed_frequency_bvar
    path, converged = estimate_monthly_gdp(observed, quarterly[:-1], np.ones(3, bool), plan)
    assert converged
    np.testing.assert_allclose(path.reshape(-1, 3).mean(axis=1)[:-1], quarterly[:-1], atol=1e-10)
    assert np.corrcoef(np.diff(path), np.diff(truth))[0, 1] > 0.9
    assert path[-3:].mean() == pytest.approx(quarterly[-1], abs=0.005)
