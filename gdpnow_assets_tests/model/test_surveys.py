"""Without ISM's data, the regional surveys' shared noise counts once."""

from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter

from gdpnow_assets.econometrics.factor import FactorModel, calibrate_group
from gdpnow_assets.model.wiring.keys import FACTOR
from gdpnow_assets_tests.model.workbench import raw, result, shortened, without

ISM = ["NAPM", "NAPMEI", "NAPMII", "NAPMNOI", "NAPMPI", "NAPMSDI"]


@pytest.mark.parametrize("copies", [1, 2, 7])
def test_copies_of_one_survey_together_get_the_weight_of_one(copies):
    rng, months, others = np.random.default_rng(0), 20_000, 10
    factor = lfilter([1], [1, -0.6], rng.normal(size=months))
    hard = factor[:, None] + 0.1 * rng.normal(size=(months, others))
    survey = factor + lfilter([1], [1, -0.5], 2 * rng.normal(size=months))
    data, group = np.column_stack([hard, *[survey] * copies]), np.arange(others + copies) >= others
    model = FactorModel(np.array([0.6]), 1.0, np.ones(group.size), 0.5 * group, np.where(group, 4.0, 0.01))
    assert copies * calibrate_group(data, model, group, np.ones(months, bool)) == pytest.approx(1, abs=0.1)


def test_the_surveys_keep_their_full_weight_only_with_isms_newest_month(vintage):
    assert result(vintage, FACTOR).survey_weight == 1
    assert result(without(vintage, *ISM), FACTOR).survey_weight < 1
    assert result(shortened(vintage, *ISM), FACTOR).survey_weight < 1


def test_one_bad_month_in_philadelphia_leaves_the_factor_near_what_the_hard_data_later_show(real_store):
    """In July 2023 its shipments fell 22 points, while national activity was at its trend."""
    history = real_store("nipa-2024").history()
    first, later = (history.as_of(day) for day in (date(2023, 8, 1), date(2023, 9, 29)))
    july = raw(first, "SHCDFSA066MSFRBPHI").stop - 1
    settled = result(later, FACTOR).values
    usual_move = settled.change().before(july - 48).values.std()
    assert abs(result(first, FACTOR).values.at(july) - settled.at(july)) < usual_move
