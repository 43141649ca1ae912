"""A part that is a month behind the rest of its formula: the combined series is forecast, and the part is named."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring.keys import INVENTORY_TOTAL
from gdpnow_assets_tests.model.workbench import bumped, edited, eve, month, quarter, raw, result, run, shortened

GOLD = "IDS0182_MNMGLD_BOP_SA"
CONTROL = "indicator/nominal_retail_control_goods"


@pytest.mark.parametrize(
    ("key", "whole", "part"),
    [
        ("indicator/goods_imports", "BOPGIMP", GOLD),
        ("indicator/goods_exports", "BOPGEXP", "IDS0182_XNMGLD_BOP_SA"),
        (CONTROL, "RSAFS", "RSMVPD"),
        (CONTROL, "RSAFS", "RSGASS"),
        ("indicator/state_local_employment", "USGOVT", "CES9091000001"),
        ("indicator/multifamily_starts", "HOUST", "HOUST1F"),
    ],
)
def test_a_total_is_not_used_in_a_month_that_its_part_lacks(vintage, key, whole, part):
    total = raw(vintage, whole)
    late = shortened(edited(vintage, **{whole: bumped(total, total.last, 1.1)}), part)
    on_time, found = result(vintage, key), result(late, key)
    assert found.values == on_time.values.before(total.stop - 1)
    assert found.fallbacks == (f"{key.split('/')[1]}: lacks {total.last} of {part}; forecast after {total.last - 1}",)


@pytest.mark.parametrize(
    ("key", "part", "subject"),
    [
        ("advance_trade/capital_goods", "IDS0182_M21300_CENSUS_SA", "capital goods imports"),
        ("advance_trade/advance_goods", "IDS0182_X3_CENSUS_SA", "goods exports"),
        ("inventories/published/durable", "AMDMTI", "inventories"),
        ("indicator/real_core_capital_goods_shipments", "ANXAVS", "real_core_capital_goods_shipments"),
        ("price/core_retail_price", "CUSR0000SAF11", "core_retail_price"),
    ],
)
def test_a_late_part_is_named_by_the_step_that_joins_it(vintage, key, part, subject):
    notes = result(shortened(vintage, part), key).fallbacks
    assert any(note.startswith(f"{subject}: lacks {raw(vintage, part).last} of {part};") for note in notes)


def test_retail_sales_with_none_of_their_parts_carry_control_on_and_say_so(vintage):
    control = result(shortened(vintage, "RSMVPD", "RSGASS", "RSBMGESD", "RSFSDP"), CONTROL)
    assert control.values.growth().values[-1] == pytest.approx(raw(vintage, "RSAFS").growth().values[-1])
    assert control.fallbacks[0].endswith("other data stand in")


def test_one_side_of_trade_is_not_set_against_a_forecast_of_the_other(vintage):
    key = "bottom_up/services_trade"
    one, both = (result(shortened(vintage, *names), key) for names in (["BOPSIMP"], ["BOPSIMP", "BOPSEXP"]))
    assert one.fitted["services_exports"].values[-1] == pytest.approx(
        both.fitted["services_exports"].values[-1], abs=1e-4
    )
    assert one.fallbacks == (
        "services trade: only services_exports has 2026-08; both sides are forecast after 2026-07",
    )


def test_a_forecast_month_of_inventories_does_not_replace_beas_last_quarter(simulated_history):
    vintage = eve(simulated_history, "gdp_second", quarter("2026Q2"))
    late = edited(vintage, AMNMTI=raw(vintage, "AMNMTI").before(month("2026-06")))
    assert result(vintage, INVENTORY_TOTAL).last_quarter is not None
    assert result(late, INVENTORY_TOTAL).last_quarter is None


def test_the_gold_of_january_2025_does_not_count_as_imports_when_its_figure_is_late(real_store):
    vintage, model = real_store("nipa-2026").history().as_of(date(2025, 3, 11)), Model()
    on_time, late = model.run(vintage), model.run(shortened(vintage, GOLD))
    assert late.growth.gdp == pytest.approx(on_time.growth.gdp, abs=0.3)
    assert f"goods_imports: lacks 2025-01 of {GOLD}; forecast after 2024-12" in late.fallbacks


def test_gold_that_has_stopped_takes_its_usual_share_and_is_named(real_store):
    vintage, key = real_store("nipa-2026").history().as_of(date(2025, 7, 29)), "advance_trade/advance_goods"
    goods, whole = run(vintage, key)[key], raw(vintage, "BOPGIMP")
    usual = np.median((raw(vintage, GOLD) / whole).values[-36:])
    assert goods.series["imports"].values[-3:] == pytest.approx((1 - usual) * whole.values[-3:])
    assert f"goods imports: lacks {GOLD} after 2025-02; gold takes its usual share" in goods.fallbacks
