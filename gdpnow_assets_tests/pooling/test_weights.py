import pytest
from scipy import stats

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.model.pooling.weights import combine, weights_at

PLAN = load_pooling().pool
DEFAULT = dict(zip(PLAN.default.days_before, PLAN.default.weight, strict=True))


def test_the_weight_is_the_catalogs_at_that_distance_from_the_release():
    assert weights_at(PLAN, 45).bottom_up == pytest.approx((DEFAULT[30] + DEFAULT[60]) / 2)
    assert weights_at(PLAN, -3) == weights_at(PLAN, 1)


def test_bands_and_the_chance_of_a_fall_are_students_t_and_widen_when_the_models_disagree():
    weights = weights_at(PLAN, 30)
    agreed, apart = combine(PLAN, 1, 1, weights), combine(PLAN, 11, -9, weights)
    law = stats.t(PLAN.degrees, loc=1, scale=weights.scale)
    assert agreed.bands((90,))["90"] == pytest.approx(law.interval(0.9))
    assert agreed.chance_below_zero == pytest.approx(law.cdf(0))
    assert apart.gdp == pytest.approx(-9 + 20 * DEFAULT[30])
    assert apart.scale > 3 * agreed.scale
