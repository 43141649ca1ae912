from datetime import date
from typing import get_args

import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.explaining.news import explain
from gdpnow_assets.explaining.outlook import next_releases, settings
from gdpnow_assets.explaining.paragraph import NOT_THEIRS, Change, paragraph
from gdpnow_assets.health.concerns import ConcernKind
from gdpnow_assets.health.wording import grade_sentence
from gdpnow_assets.model.nowcast import Model

SUMMARY = {"vintage": "2017-07-27", "quarter": "2017Q2", "gdp": 2.6, "data": "real-time", "health": {"grade": "good"}}


def outlook(history, day):
    model = Model()
    return {one.release: one for one in next_releases(model.run(history.as_of(day)), history.calendar, model)}


def test_each_headline_series_belongs_to_its_release():
    assert all(load_catalog().series[one.headline, "M"].release == name for name, one in settings().releases.items())


def test_the_expectation_is_the_one_that_explain_later_shows(simulated_history):
    eve = date(2026, 8, 6)
    coming = outlook(simulated_history, eve)["employment"]
    came = next(one for one in explain(simulated_history, eve, coming.day).news if one.release == "employment")
    payrolls = next(one for one in came.surprises if one.name == "PAYEMS")
    assert (coming.period, coming.expectation.growth) == (payrolls.period, pytest.approx(payrolls.expected, abs=0.005))


def test_on_real_data_more_imports_lower_gdp_and_more_sales_raise_it(real_store):
    coming = outlook(real_store("nipa-2017").history(), date(2017, 6, 5))
    assert coming["trade"].expectation.effect < -0.1 < 0.1 < coming["retail_sales"].expectation.effect
    assert [one.day for one in coming.values()] == sorted(one.day for one in coming.values())


def test_the_paragraph_accounts_for_the_whole_change():
    impacts = {"A": 0.02, "B": -0.3, "C": 0.1, "D": 0.05, "E": 0.01}
    late = {"kind": "late", "series": ["PAYEMS"], "components": []}
    health = {"grade": "degraded", "reason": "faults in the data could be worth 0.7 points", "concerns": [late]}
    summary = SUMMARY | {"pooled": {"gdp": 2.4, "weights": {"top_down": 0.2}}, "health": health}
    assert paragraph(summary, Change(date(2017, 7, 26), "2017Q2", 2.8, impacts)) == (
        "Real GDP growth in 2017Q2 is nowcast at 2.60% at an annual rate, as of July 27, 2017 (real-time data). That "
        "is down 0.20 points from 2.80% on July 26. What moved it, in points: B -0.30; C +0.10; D +0.05; other "
        "releases +0.03; changes to earlier data or settings -0.08. The pooled figure, a second opinion, is 2.40%. "
        "The data's grade is degraded: faults in the data could be worth 0.7 points, and the largest fault is late "
        f"data on “Nonfarm employment”. {NOT_THEIRS}"
    )


@pytest.mark.parametrize("kind", get_args(ConcernKind))
def test_the_grade_names_the_cause_of_every_kind_of_concern(kind):
    concern = {"kind": kind, "series": [], "components": ["equipment"], "without": {"gdp": 1.0}}
    sentence = grade_sentence({"grade": "unfit", "reason": "it is bad", "concerns": [concern]})
    assert "the largest fault is" in sentence and "would be 1.00%" in sentence


def test_the_paragraph_marks_a_model_that_is_not_todays_standard_one():
    assert "Not the standard model" in paragraph(SUMMARY | {"additions": {"files": ["cards.toml"], "uses": []}}, None)
    assert "original specification" in paragraph(SUMMARY | {"spec": "original"}, None)


def test_the_paragraph_never_compares_two_quarters():
    text = paragraph(SUMMARY, Change(date(2017, 4, 27), "2017Q1", 0.2, {}))
    assert "2017Q1 stood at 0.20% on April 27" in text and "points" not in text and "pooled" not in text
