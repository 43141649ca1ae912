import numpy as np
import pytest
from statsmodels.tsa.interp import dentonm

from gdpnow_assets.econometrics.denton import denton, denton_stock
from gdpnow_assets.econometrics.seasonal import moving_average_adjust, x13_adjust

TREND = 100 * np.exp(0.003 * np.arange(144))
SEASON = np.tile(np.exp(0.1 * np.sin(np.arange(12) * np.pi / 6)), 12)
NOISE = np.exp(np.random.default_rng(6).normal(scale=0.001, size=144))


def test_denton_matches_statsmodels():
    rng = np.random.default_rng(7)
    indicator, quarterly = rng.uniform(90, 110, 24), rng.uniform(40, 60, 8)
    np.testing.assert_allclose(denton(quarterly, indicator), dentonm(indicator, 3 * quarterly, freq="other", k=3))


def test_a_stock_passes_through_each_quarter_end():
    months = denton_stock(np.array([20.0, 50.0]), np.full(6, 10.0))
    np.testing.assert_allclose(months, [20, 20, 20, 30, 40, 50])


@pytest.mark.parametrize("adjust", [lambda y: x13_adjust(y, 2005, 3), moving_average_adjust])
def test_adjustment_removes_a_known_season(adjust):
    np.testing.assert_allclose(adjust(TREND * SEASON * NOISE), TREND, rtol=0.01)


def test_x13_fills_a_missing_month_with_its_season_allowed_for():
    series = TREND * SEASON * NOISE
    series[135] = np.nan
    assert x13_adjust(series, 2005, 1)[135] == pytest.approx(TREND[135], rel=0.005)
