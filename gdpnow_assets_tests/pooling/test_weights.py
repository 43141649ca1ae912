import pytest

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.model.pooling.weights import OtherForecasts, combine, weights_at

POOL = load_pooling().pool
WEIGHTS = dict(zip(POOL.days_before, POOL.bottom_up_weight, strict=True))


def test_the_weight_is_the_catalogs_at_that_distance_from_the_release():
    assert weights_at(POOL, 45).bottom_up == pytest.approx((WEIGHTS[30] + WEIGHTS[60]) / 2)
    assert weights_at(POOL, -3) == weights_at(POOL, 1)


def test_the_top_down_model_and_the_naive_rule_share_the_rest_equally():
    pooled = combine(10, OtherForecasts(top_down=1, naive=3), weights_at(POOL, 30))
    assert pooled == pytest.approx(2 + 8 * WEIGHTS[30])
