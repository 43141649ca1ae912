from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

from gdpnow_assets.econometrics.dynamic_factor import QUARTERLY, Design, Sample, StateSpace, fit_dynamic_factor
from gdpnow_assets.econometrics.precision import smooth
from gdpnow_assets.econometrics.student import crps, fit_scale

DESIGN = Design(
    factors=1,
    leads=1,
    lags=2,
    order=2,
    tightness=0.2,
    drift=0.02,
    degrees=5,
    least_noise=0.1,
    part_variance=0.05,
    rounds=12,
)
MONTHS = 360


def economy(seed=0, shock=0.0):
    """Twelve series, of which the first leads the factor and the second lags it. Long-run growth falls by 1.5."""
    rng = np.random.default_rng(seed)
    factor = np.zeros(MONTHS + 2)
    for month in range(1, factor.size):
        factor[month] = 0.7 * factor[month - 1] + 0.7 * rng.normal()
    factor[-5:-2] += shock
    common = np.column_stack([factor[2:], factor[:-2], *[factor[1:-1]] * 10])
    panel = 0.8 * common + 0.6 * rng.normal(size=common.shape)
    trend = np.linspace(0.75, -0.75, MONTHS)
    expected = np.convolve(trend + factor[1:-1], QUARTERLY)[:MONTHS]
    gdp = np.where(np.arange(MONTHS) % 3 == 2, expected + 0.3 * rng.normal(size=MONTHS), np.nan)
    gdp[-1] = np.nan
    return Sample(panel, gdp, np.zeros(12), np.arange(12) == 5), factor[1:-1], trend, expected


def nowcast(sample):
    fit = fit_dynamic_factor(sample, DESIGN)
    return (fit.trend + fit.cycle + fit.parts)[-1]


def test_the_smoother_of_the_whole_model_agrees_with_the_kalman_smoother_of_statsmodels():
    sample, *_ = economy()
    sample.panel[-2:, :7] = sample.panel[:40, 3] = sample.panel[100, 8] = np.nan
    model, parameters = StateSpace(sample, DESIGN), fit_dynamic_factor(sample, DESIGN).parameters
    taps, values, seen = model.equations(parameters, np.zeros((MONTHS, 1)))
    variances = parameters.variances / np.random.default_rng(1).gamma(2.5, 0.4, values.shape)
    ours = smooth(taps, values, seen / variances, initial_precision=0.1)

    # The state is the window. The factor's and the trend's equations become the transition; the rest measure.
    rows, motion = taps.reshape(len(taps), -1), [12, 14]
    measured, width = [*range(12), 13], rows.shape[1]
    transition = np.eye(width, k=2)
    transition[-2:, 2:] = -rows[motion, :-2]
    selection = np.eye(width, 2, k=2 - width)
    kalman = MLEModel(np.where(seen, values, np.nan)[:, measured], k_states=width, k_posdef=2)
    kalman["design"], kalman["transition"], kalman["selection"] = rows[measured], transition, selection
    kalman["obs_cov"] = np.dstack([np.diag(row) for row in variances[:, measured]])
    kalman["state_cov"] = np.dstack([np.diag(row) for row in np.roll(variances[:, motion], -1, axis=0)])
    first = 10 * transition @ transition.T + selection @ np.diag(variances[0, motion]) @ selection.T
    kalman.ssm.initialize_known(np.zeros(width), first)
    theirs = kalman.ssm.smooth()

    assert ours.mean == pytest.approx(theirs.smoothed_state.T, abs=1e-7)
    assert np.abs(ours.covariance - theirs.smoothed_state_cov.transpose(2, 0, 1)).max() < 1e-7


def test_it_recovers_the_factor_the_drift_and_who_leads():
    sample, factor, trend, _ = economy()
    fit = fit_dynamic_factor(sample, DESIGN)
    assert np.corrcoef(fit.factors[:, 0], factor)[0, 1] > 0.95
    assert fit.trend[:60].mean() - fit.trend[-60:].mean() == pytest.approx(
        trend[:60].mean() - trend[-60:].mean(), abs=0.3
    )
    # Loadings run from two months' lag to one month's lead.
    assert fit.parameters.loadings[:3, 1:].argmax(axis=1).tolist() == [3, 1, 2]


def test_one_series_outlier_is_ignored_and_a_collapse_in_all_is_believed():
    sample, *_ = economy()
    calm = nowcast(sample)
    sample.panel[-3, 4] -= 30
    assert nowcast(sample) == pytest.approx(calm, abs=0.1)
    collapsed, *_, expected = economy(shock=-20)
    assert nowcast(collapsed) == pytest.approx(expected[-1], rel=0.2)


def test_a_parts_own_movement_reaches_gdp():
    found = []
    for seed in range(6):
        sample, factor, *_ = economy(seed)
        own = np.convolve(sample.panel[:, 5] - 0.8 * factor, QUARTERLY)[:MONTHS]
        fit = fit_dynamic_factor(sample._replace(gdp=sample.gdp + own), replace(DESIGN, part_variance=10))
        found.append(fit.parameters.gdp_loadings[-1])
    assert np.mean(found) == pytest.approx(1, abs=0.2)


def test_the_scale_is_scipys_maximum_likelihood_and_the_prior_stands_alone():
    errors = 1.7 * np.random.default_rng(0).standard_t(5, 200)
    assert fit_scale(errors, 5) == pytest.approx(stats.t.fit(errors, fdf=5, floc=0)[2], abs=1e-3)
    assert fit_scale(errors[:0], 5, prior=0.9, prior_count=4) == pytest.approx(0.9)


@pytest.mark.parametrize("error", [0.0, -1.3, 6.0])
def test_the_crps_is_its_defining_integral(error):
    law = stats.t(5, scale=0.8)
    below = integrate.quad(lambda x: law.cdf(x) ** 2, -np.inf, error)[0]
    above = integrate.quad(lambda x: law.sf(x) ** 2, error, np.inf)[0]
    assert crps(error, 0.8, 5) == pytest.approx(below + above)
