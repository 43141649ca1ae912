from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health import SHOWN_CONCERNS, assess
from gdpnow_assets.health.channels import Channel
from gdpnow_assets.health.gaps import Lineage, find_gaps, total_points, variance_at_risk
from gdpnow_assets.health.reconciliation import reconcile
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.health.sweeping import Case, spoil

DAY = date(2026, 9, 17)  # August's retail sales are out, and its consumption is not
STRUCTURES_PRICES = [
    str(one) for one in load_catalog().prices["structures_price"].formula if "RG" in one.name or "PCU" in one.name
]


@pytest.fixture(scope="module")
def model():
    return Model()


@pytest.fixture
def edited(simulated_history, model):
    """The nowcast with one change made to the values of each of some series."""

    def run(change, *ids, day=DAY):
        vintage = simulated_history.as_of(day)
        series = dict(vintage.series)
        for key in ((name.removeprefix("Q."), "Q" if name.startswith("Q.") else "M") for name in ids):
            values = series[key].values
            series[key] = replace(series[key], values=values.with_values(change(values.values.copy())))
        return model.run(replace(vintage, series=series))

    return run


def test_the_demo_is_good_with_no_concern_and_every_history_compared(simulated_history, model):
    nowcast = model.run(simulated_history.as_of(LAST_DAY))
    health = assess(nowcast)
    assert (health.grade, health.concerns, health.points) == ("good", (), 0)
    assert all(history.discrepancies and not history.failures for history in reconcile(nowcast).values())


def test_the_real_data_of_2017_are_degraded_and_without_fred_unfit(real_store):
    history, model = real_store("nipa-2017").history(), Model()
    vintage = history.as_of(date(2017, 7, 27))
    health = assess(model.run(vintage))
    assert health.grade == "degraded"
    assert [one.points for one in health.concerns] == sorted((one.points for one in health.concerns), reverse=True)
    assert "NAPM" in health.helpful and not any("NAPM" in one.series for one in health.concerns)
    without = assess(model.run(spoil(history, vintage, Case("source", "fred", "absent"))))
    assert (without.grade, without.concerns[0].source) == ("unfit", "fred")


@pytest.mark.parametrize("day", [date(2026, 7, 31), LAST_DAY])
def test_without_fred_it_is_unfit_all_through_the_quarter_for_one_cause(simulated_history, model, day):
    vintage = spoil(simulated_history, simulated_history.as_of(day), Case("source", "fred", "absent"))
    health = assess(model.run(vintage))
    assert health.grade == "unfit"
    assert [one.source for one in health.concerns if one.source] == ["fred"]


def test_a_late_release_is_one_concern_with_its_component_and_what_to_do(simulated_history, model):
    vintage = spoil(simulated_history, simulated_history.as_of(DAY), Case("release", "retail_sales", "late"))
    [concern] = assess(model.run(vintage)).concerns
    assert concern.kind == "late" and "retail sales" in concern.what and "ends in 2026-07" in concern.what
    assert concern.components[0] == "pce_goods" and "gdpnow fetch fred" in concern.advice


@pytest.mark.parametrize(("months", "share"), [(1, 4 / 19), (2, 13 / 19)])
def test_lost_months_are_worth_their_share_of_a_quarters_variance(edited, months, share):
    """A quarter's growth weighs its months' growth 3, 2 and 1, and the two before it 1 and 2."""
    nowcast = edited(lambda values: values[:-months], "USPBS")
    node = "indicator/business_services_employment"
    channel = Channel(("ipp",), 2.0, (node,), nowcast.values[node].values.stop)
    risks = variance_at_risk(channel, find_gaps(nowcast), Lineage(nowcast), nowcast.horizon.stop)
    assert total_points(risks) == pytest.approx(2 * share**0.5)


def test_a_hole_is_worth_less_than_the_same_month_late(edited):
    [hole] = assess(edited(lambda values: [*values[:-2], np.nan, values[-1]], "BOPGIMP", day=LAST_DAY)).concerns
    late = assess(edited(lambda values: values[:-2], "BOPGIMP", day=LAST_DAY)).concerns[0]
    assert hole.kind == "invalid_values" and 0 < hole.points < late.points


def test_a_tenfold_slip_is_worth_what_it_moves_and_makes_the_nowcast_unfit(edited):
    slipped, sound = edited(lambda values: [*values[:-1], 10 * values[-1]], "ANXAVS"), edited(np.copy, "ANXAVS")
    health = assess(slipped)
    assert (health.grade, health.concerns[0].kind, health.concerns[0].series) == ("unfit", "unusual_value", ("ANXAVS",))
    assert health.concerns[0].points == pytest.approx(abs(slipped.growth.gdp - sound.growth.gdp), abs=0.3)


def test_a_late_series_whose_months_would_move_nothing_is_worth_nothing(real_store):
    """The CFNAI ends in September. Only the advance trade report's forecast reads it, and that report is missing."""
    concerns = assess(Model().run(real_store("nipa-2026").history().as_of(date(2026, 3, 31)))).concerns
    [late] = [concern for concern in concerns if "CFNAI" in concern.series]
    assert (late.kind, late.points) == ("late", pytest.approx(0, abs=0.01))
    assert concerns.index(late) >= SHOWN_CONCERNS


def test_a_second_quarter_is_graded_no_better_than_the_first(simulated_history, model):
    """Without the trade report, the third quarter lacks its months. The fourth would have none of its own yet."""
    vintage = spoil(simulated_history, simulated_history.as_of(DAY), Case("release", "trade", "absent"))
    first = model.run(vintage)
    own, second = assess(first), assess(model.run(vintage, first.quarter + 1))
    assert own.grade != "good"
    assert (second.grade, second.points, second.concerns[0].kind) == (own.grade, own.points, "first_quarter")


def test_a_series_too_short_to_model_is_named(edited):
    last_year = edited(lambda values: np.r_[values[:-12] * np.nan, values[-12:]], "BOPSEXP", "real_services_exports")
    concern = assess(last_year).concerns[0]
    assert concern.series == ("BOPSEXP",) and concern.kind == "too_short"


@pytest.mark.parametrize(
    ("change", "ids", "history"),
    [
        (np.negative, ["I30N"], "inventories"),
        (lambda values: values * 12, ["I30D"], "inventories"),
        (lambda values: values * 1000, ["WHLSLRIMSA", "MWTSADV_42_IM_SA"], "inventories"),
        (lambda values: values * 12, ["IDS0182_MNMGLD_BOP_SA"], "trade_less_gold"),
        (lambda values: values * 1000, ["BOPGEXP"], "trade_less_gold"),
        (lambda values: 1 / values, STRUCTURES_PRICES, "structures_price"),
    ],
)
def test_a_wrong_unit_or_sign_fails_the_comparison_with_bea_and_is_a_concern(edited, change, ids, history):
    nowcast = edited(change, *ids)
    found, concerns = reconcile(nowcast), assess(nowcast).concerns
    assert [name for name, one in found.items() if one.failures] == [history]
    assert any(concern.kind == "mismatch" and found[history].title in concern.what for concern in concerns)
