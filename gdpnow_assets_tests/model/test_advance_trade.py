"""The week between the advance trade report and the full one (I2 and T3), and gold (T2)."""

from collections import defaultdict
from dataclasses import replace
from datetime import date

import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import total
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets_tests.model.workbench import bumped, edited, month, raw, result, rmse, run, without

CATALOG = load_catalog()
CAPITAL, GOODS = "advance_trade/capital_goods", "advance_trade/advance_goods"
BEFORE_GOLD = date(2025, 4, 29)
HIDDEN_MONTHS = range(month("2010-01"), month("2025-03"))


def in_advance_window(vintage, hidden):
    """The vintage cut back to when the advance report has the `hidden` month's totals and no detail is out."""
    trade = [key.series_id for key, series in CATALOG.series.items() if series.release == "trade"]
    changes = {name: raw(vintage, name).before(hidden) for name in trade}
    changes |= {name: raw(vintage, name).before(hidden + 1) for name in ("ANAPVS", "ACRPVS", "ANXAVS", "CFNAI")}
    for flow in CATALOG.advance.flows.values():
        for goods in (flow.supplies, flow.capital, *flow.others):
            changes[str(goods.advance)] = total([raw(vintage, reference.name) for reference in goods.full]).before(
                hidden + 1
            )
    return replace(edited(vintage, **changes), due={**vintage.due, CATALOG.advance.release: hidden + 1})


def relative_errors(vintage):
    """For each series, the RMSE of a hidden month's log growth over that of a no-change forecast."""
    # The prices are left whole, so that their BVAR is fitted once and not for every month.
    full = run(vintage, CAPITAL, GOODS)
    ours, no_change = defaultdict(list), defaultdict(list)
    for hidden in HIDDEN_MONTHS:
        values = run(in_advance_window(vintage, hidden), CAPITAL, GOODS)
        for key in (CAPITAL, GOODS):
            for name, series in values[key].series.items():
                if series.stop == hidden + 1:
                    actual = full[key].series[name].growth().at(hidden)
                    ours[name].append(series.growth().at(hidden) - actual)
                    no_change[name].append(actual)
    assert {len(errors) for errors in ours.values()} == {len(HIDDEN_MONTHS)}
    return {name: rmse(errors) / rmse(no_change[name]) for name, errors in ours.items()}


@pytest.fixture(scope="module")
def simulated_errors(vintage):
    return relative_errors(vintage)


@pytest.fixture(scope="module")
def real_errors(real_store):
    return relative_errors(real_store("nipa-2026").history().as_of(date(2025, 4, 20)))


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("core_imports", 0.6),
        ("core_exports", 0.85),
        ("aircraft_imports", 1),
        ("aircraft_exports", 0.6),
        ("computer_imports", 1),
        # Too small a part for the total to say anything about it.
        ("computer_exports", 1.05),
    ],
)
def test_pin_todays_gain_over_no_change_in_the_split_of_capital_goods(simulated_errors, name, bound):
    assert simulated_errors[name] < bound


@pytest.mark.parametrize(("side", "bound"), [("imports", 0.45), ("exports", 0.7)])
def test_pin_todays_gain_over_no_change_in_goods_trade(simulated_errors, side, bound):
    assert simulated_errors[side] < bound


@pytest.mark.parametrize(
    ("name", "bound"), [("imports", 0.3), ("core_imports", 0.7), ("aircraft_imports", 1), ("computer_imports", 1)]
)
def test_pin_todays_gain_over_no_change_in_hidden_months_of_real_imports(real_errors, name, bound):
    assert real_errors[name] < bound


def test_pin_todays_gain_over_no_change_in_supplies_less_gold(vintage):
    supplies = raw(vintage, "IDS0182_M1_CENSUS_SA") - raw(vintage, "IDS0182_MNMGLD_BOP_SA")
    census = sum((raw(vintage, f"IDS0182_M{kind}_CENSUS_SA") for kind in (0, 2, 3, 4, 5)), supplies)
    errors, months = [], HIDDEN_MONTHS[-60:]
    for hidden in months:
        imports = result(in_advance_window(vintage, hidden), GOODS).series["imports"]
        # The other goods are known, so all of the error in the Census total is in supplies.
        errors.append(census.at(hidden - 1) * imports.at(hidden) / imports.at(hidden - 1) - census.at(hidden))
    assert rmse(errors) < 0.7 * rmse(supplies.change().window(months.start, months.stop))


def test_the_advance_report_adds_one_month_and_changes_no_other(simulated_history):
    before, after = (run(simulated_history.as_of(date(2026, 10, day)), CAPITAL, GOODS) for day in (26, 27))
    for key in (CAPITAL, GOODS):
        for name, series in after[key].series.items():
            assert str(series.last) == "2026-09"
            assert series.before(month("2026-09")) == before[key].series[name]


def test_without_the_gold_adjustment_the_census_growth_carries_over_as_published(vintage):
    kinds = ["FOODS", "INDSUP", "CAPITAL", "AUTO", "CONSUMER", "OTHER"]
    advance = sum(raw(vintage, f"ADV_IMP_{kind}_SA").values[-1] for kind in kinds)
    full = sum(raw(vintage, f"IDS0182_M{kind}_CENSUS_SA").values[-1] for kind in range(6))
    imports = result(vintage, GOODS, BEFORE_GOLD).series["imports"]
    assert imports.values[-1] == pytest.approx(raw(vintage, "BOPGIMP").values[-1] * advance / full)


def test_with_the_gold_adjustment_the_advance_figure_for_supplies_is_discarded(vintage):
    surge = edited(vintage, ADV_IMP_INDSUP_SA=bumped(raw(vintage, "ADV_IMP_INDSUP_SA"), "2026-09", 1.5))
    assert result(surge, GOODS).series == result(vintage, GOODS).series
    assert result(surge, GOODS, BEFORE_GOLD).series != result(vintage, GOODS, BEFORE_GOLD).series


def test_a_surge_of_gold_imports_drags_down_only_the_older_model(simulated_history, economy):
    vintage, model = simulated_history.as_of(date(2025, 4, 29)), Model()
    older, today = (model.run(vintage, spec=spec) for spec in (BEFORE_GOLD, None))
    actual = economy.truth["GDP_GROWTH_ADVANCE", "Q"].at(today.quarter.ordinal)
    assert older.growth.gdp < today.growth.gdp - 1
    assert abs(today.growth.gdp - actual) < abs(older.growth.gdp - actual)


def test_without_gold_exports_imports_alone_are_adjusted_and_the_result_says_so(vintage):
    values = run(without(vintage, "IDS0182_XNMGLD_BOP_SA"), GOODS)
    imports = raw(vintage, "BOPGIMP") - raw(vintage, "IDS0182_MNMGLD_BOP_SA")
    assert values["indicator/goods_imports"].values.values == pytest.approx(imports.values)
    assert values["indicator/goods_exports"].values == raw(vintage, "BOPGEXP")
    assert values["indicator/goods_exports"].fallbacks == ("goods_exports: built without IDS0182_XNMGLD_BOP_SA",)
    assert str(values[GOODS].series["exports"].last) == "2026-09"


def test_a_missing_category_leaves_the_advance_report_unused_and_is_named(vintage):
    goods = result(without(vintage, "ADV_IMP_AUTO_SA"), GOODS)
    assert str(goods.series["imports"].last) == "2026-08"
    assert goods.fallbacks == ("goods trade: lacks ADV_IMP_AUTO_SA; the advance report is not used",)
