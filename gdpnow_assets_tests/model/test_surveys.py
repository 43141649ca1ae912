"""Without ISM's data, the regional surveys' shared noise counts once."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.signal import lfilter

from gdpnow_assets.econometrics.factor import FactorModel, calibrate_group
from gdpnow_assets.model.wiring.keys import FACTOR, FACTOR_PANEL
from gdpnow_assets_tests.model.workbench import month, rerun, result, rmse, run, shortened, without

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


def test_the_weight_brings_a_month_of_surveys_alone_nearer_to_what_the_hard_data_later_show(real_store):
    """On 2022 and 2023, which had no part in the choice of the design."""
    history = real_store("nipa-2024").history()
    settled, weighted, unweighted = result(history.as_of(date(2024, 3, 29)), FACTOR).values, [], []
    for period in range(month("2022-01"), month("2024-01")):
        values = run(history.as_of(history.calendar.day_of("ism_manufacturing", period)), FACTOR)
        plain = rerun(values, FACTOR, {FACTOR_PANEL: replace(values[FACTOR_PANEL], stand_ins=())})
        weighted.append((values[FACTOR].values - settled).at(period))
        unweighted.append((plain.values - settled).at(period))
    assert rmse(weighted) < rmse(unweighted)
