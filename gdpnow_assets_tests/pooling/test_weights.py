import numpy as np
import pytest
from scipy import stats

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.model.pooling.weights import TrackRecord, Trial, combine, learn_weights

PLAN = load_pooling().pool
DEFAULT = dict(zip(PLAN.default.days_before, PLAN.default.weight, strict=True))


def trials(quarters, days_before, bottom_up_noise, top_down_noise):
    noise = np.random.default_rng(days_before).standard_t(5, (quarters, 2)) * (bottom_up_noise, top_down_noise)
    return tuple(Trial(f"q{at}", days_before, 2 + ours, 2 + theirs, 2.0) for at, (ours, theirs) in enumerate(noise))


def test_without_errors_the_weight_is_the_default():
    weights = learn_weights(PLAN, TrackRecord(45))
    assert weights.bottom_up == pytest.approx((DEFAULT[30] + DEFAULT[60]) / 2)
    assert (weights.quarters, weights.source) == (0, None)


def test_a_long_record_gives_each_distance_the_weight_of_inverse_variances():
    record = trials(4000, 1, 0.5, 1) + trials(4000, 85, 2, 1)
    near, far = (learn_weights(PLAN, TrackRecord(days, record)) for days in (1, 85))
    assert (near.bottom_up, far.bottom_up) == pytest.approx((0.8, 0.2), abs=0.03)
    assert far.scale == pytest.approx(2 * near.scale, rel=0.05)


def test_a_record_worth_as_much_as_the_default_moves_it_halfway_however_often_a_quarter_was_forecast():
    record = trials(int(PLAN.weight_prior_quarters), 30, 0, 1)
    for repeats in (1, 5):
        assert learn_weights(PLAN, TrackRecord(30, record * repeats)).bottom_up == pytest.approx((DEFAULT[30] + 1) / 2)


def test_bands_and_the_chance_of_a_fall_are_students_t_and_widen_when_the_models_disagree():
    weights = learn_weights(PLAN, TrackRecord(30))
    agreed, apart = combine(PLAN, 1, 1, weights), combine(PLAN, 11, -9, weights)
    law = stats.t(PLAN.degrees, loc=1, scale=weights.scale)
    assert agreed.bands((90,))["90"] == pytest.approx(law.interval(0.9))
    assert agreed.chance_below_zero == pytest.approx(law.cdf(0))
    assert apart.gdp == pytest.approx(-9 + 20 * DEFAULT[30])
    assert apart.scale > 3 * agreed.scale
