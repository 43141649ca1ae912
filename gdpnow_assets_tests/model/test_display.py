"""Each step's result in words and figures."""

import math
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.model.display import describe_raw, describe_step
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets_tests.model.workbench import eve, month, raw, without

CATALOG = load_catalog()


@pytest.fixture(scope="module")
def model():
    return Model()


@pytest.fixture(scope="module")
def nowcast(model, simulated_history):
    """August's retail sales are out, and its PCE is not."""
    return model.run(eve(simulated_history, "personal_income", month("2026-08")))


def statuses(key, nowcast):
    return {row.period: row.status for row in describe_step(key, nowcast, periods=1).rows}


def test_every_public_series_has_a_unit():
    public = [series for series in CATALOG.series.values() if series.source != "supplied"]
    assert [series.key for series in public if units.unit_of_series(series) == units.AS_SUPPLIED] == []
    assert [key for key in public if key.units and not units.unit_of_series(key).label.startswith(key.units)] == []


def test_months_are_marked_as_data_anticipated_or_forecast(nowcast):
    assert statuses("monthly_forecast/core_retail_to_date", nowcast) == {
        "2026-07": "data",
        "2026-08": "anticipated",
        "2026-09": "forecast",
    }
    assert statuses("indicator/real_building_materials_sales", nowcast) == {"2026-08": "data"}


def test_the_month_of_the_advance_trade_report_is_anticipated(model, simulated_history):
    nowcast = model.run(eve(simulated_history, "trade", month("2026-08")))
    for key in ("advance_trade/advance_goods", "indicator/real_goods_imports", "indicator/real_computer_imports"):
        assert statuses(key, nowcast) == {"2026-07": "data", "2026-08": "anticipated"}


def test_a_bridge_is_shown_in_percent_at_an_annual_rate(nowcast):
    description = describe_step("bridge/ipp/software", nowcast)
    index = raw(nowcast.vintage, "B985RA", "Q").values
    forecast = 100 * math.expm1(4 * nowcast.horizon.of(nowcast.values["bridge/ipp/software"].fitted))
    shown = [(row.period, row.value, row.status) for row in description.rows if row.name == "This part"]
    assert shown[-2:] == [
        ("2026Q2", pytest.approx(100 * ((index[-1] / index[-2]) ** 4 - 1)), "data"),
        ("2026Q3", pytest.approx(forecast), "forecast"),
    ]
    assert f"{forecast:.1f} percent at an annual rate in 2026Q3" in description.sentence


def test_an_unused_bridge_says_why(model, nowcast):
    assert "finer split into three parts" in describe_step("bridge/ipp/total", nowcast).sentence
    coarse = model.run(without(nowcast.vintage, "B985RC", frequency="Q"), spec=date.min)
    assert "lacks lines of the accounts" in describe_step("bridge/ipp/software", coarse).sentence


def test_a_stand_in_is_not_shown_in_the_declared_unit(model, nowcast):
    coarse = model.run(without(nowcast.vintage, "DGDSRX", "N382RX"))
    for name, unit in [("real_pce_goods", "index"), ("retail_stock", "arbitrary scale")]:
        assert describe_step(keys.indicator(name), nowcast).rows[0].unit.label.startswith("millions of chained")
        assert describe_step(keys.indicator(name), coarse).rows[0].unit.label == unit


def test_an_industrys_inventories_are_in_the_dollars_of_the_total(nowcast):
    for name, millions in nowcast.values[keys.INVENTORY_TOTAL].industries.items():
        assert describe_step(keys.inventory_forecast(name), nowcast).rows[-1].value == pytest.approx(millions / 1000)


def test_every_step_and_series_is_described_with_all_data_and_with_the_accounts_alone(model, nowcast):
    vintage = nowcast.vintage
    bare = without(vintage, *(key.series_id for key in vintage.series if key.frequency == "M"))
    bare = replace(without(bare, "ICSA", frequency="W"), earlier={key: bare.series[key] for key in bare.earlier})
    for result in (nowcast, model.run(bare), model.run(vintage, pd.Period("2026Q4"))):
        descriptions = [describe_step(key, result) for key, step in model_graph().steps.items() if step.group]
        descriptions += [describe_raw(CATALOG.series[key], observed) for key, observed in result.vintage.series.items()]
        assert [text for text, _ in descriptions if "nan" in text.split() or not text.endswith(".")] == []
        assert [row for _, rows in descriptions for row in rows if not math.isfinite(row.value)] == []
