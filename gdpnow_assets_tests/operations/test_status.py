from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.summary import summarize_faults
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations import status


@pytest.fixture(scope="module")
def vintage(simulated_history):
    return simulated_history.as_of(date(2024, 7, 18))


def edited(vintage, key, change):
    observed = vintage.series[key]
    values = observed.values.with_values(change(observed.values.values.copy()))
    return replace(vintage, series={**vintage.series, key: replace(observed, values=values)})


def faults(vintage):
    report = summarize_faults(vintage)
    return {kind: list(found) for kind in ("missing", "stale", "holes", "jumps") if (found := getattr(report, kind))}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda values: values, {}),
        (lambda values: values[:-1], {}),
        (lambda values: values[:-2], {"stale": ["PAYEMS"]}),
        (lambda values: [*values[:-6], *[values[-7]] * 6], {"stale": ["PAYEMS"]}),
        (lambda values: [], {"missing": ["PAYEMS"]}),
        (lambda values: [*values[:-3], np.nan, *values[-2:]], {"holes": ["PAYEMS"]}),
        (lambda values: [*values[:-40], *values[-40:] / 1000], {"jumps": ["PAYEMS"]}),
    ],
)
def test_each_fault_is_found_and_nothing_else(vintage, change, expected):
    assert faults(edited(vintage, ("PAYEMS", "M"), change)) == expected


def test_a_fault_is_a_sentence_with_the_title_before_the_code(vintage):
    summary = summarize_faults(edited(vintage, ("PAYEMS", "M"), lambda values: values[:-2]))
    title = load_catalog().series["PAYEMS", "M"].title
    assert summary.sentences["stale"] == [f"{title} (PAYEMS) ends in 2024-04; 2024-06 is due."]


def test_a_component_in_the_wrong_units_no_longer_sums_to_gdp(vintage):
    assert status.accounts_gap(Model().run(vintage)) < status.ACCOUNTS_TOLERANCE
    in_billions = edited(vintage, ("Y001RC", "Q"), lambda values: values / 1000)
    assert status.accounts_gap(Model().run(in_billions)) > 10 * status.ACCOUNTS_TOLERANCE


def test_a_headline_that_is_not_the_sum_of_its_parts_is_noticed(vintage):
    nowcast = Model().run(vintage)
    wrong = replace(nowcast.growth, gdp=nowcast.growth.gdp + 0.01)
    assert status.contributions_gap(replace(nowcast, values={"gdp_nowcast": wrong})) == pytest.approx(0.01)
