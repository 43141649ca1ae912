"""Inflation, nominal GDP, the next quarter and the year."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.outlook import load_outlook
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.explaining.news import explain
from gdpnow_assets.explaining.scenario import run_scenario
from gdpnow_assets.health import assess
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.outlook import wiring
from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows
from gdpnow_assets.model.outlook.inflation import carry_on
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import NowcastRunner
from gdpnow_assets_tests.model.workbench import bumped, edited, month, raw, without

PRICE_SERIES = ("PCEPI", "PCEPILFE", "DPCERG", "DPCCRG", "PPIFIS")


@pytest.fixture(scope="module")
def run():
    model, pool = Model(), PooledModel()
    return lambda vintage, quarter=None: pool.run(model.run(vintage, quarter))


@pytest.fixture(scope="module")
def nowcast(run, simulated_history):
    """January's PCE is out, and February's CPI."""
    return run(simulated_history.as_of(date(2024, 3, 20)))


def test_a_price_follows_each_driver_only_in_the_months_that_it_has():
    rates = np.random.default_rng(0).normal(0.002, 0.003, (2, 200))
    cpi, ppi = (TimeSeries("M", 0, np.exp(rate.cumsum())) for rate in rates)
    price = TimeSeries("M", 0, np.exp((0.001 + 0.6 * rates[0] + 0.1 * rates[1]).cumsum()))
    carried = carry_on(price.before(198), [cpi.before(199), ppi.before(199)], 200, load_outlook().monthly)
    assert carried.at(198) == pytest.approx(price.at(198), rel=1e-12)
    assert carried.growth().at(199) == pytest.approx(price.growth().window(186, 198).mean())


def test_a_higher_cpi_raises_every_measure_of_inflation(run, nowcast):
    vintage = nowcast.vintage
    higher = edited(
        vintage, **{name: bumped(raw(vintage, name), "2024-02", 1.005) for name in ("CPIAUCSL", "CPILFESL")}
    )
    before, after = nowcast.summary()["prices"], run(higher).summary()["prices"]
    assert all(after[name] > before[name] for name in ("gdp", "pce", "core_pce"))
    months = {row.period: row.status for row in describe_step(wiring.PCE_PRICES, nowcast, periods=1).rows}
    assert months == {"2024-01": "data", "2024-02": "anticipated", "2024-03": "forecast"}


def test_a_cpi_morning_moves_inflation_in_explain_and_in_a_scenario(simulated_history):
    day = simulated_history.calendar.day_of("cpi", month("2024-02"))
    result = explain(simulated_history, day - timedelta(1), day).to_dict()
    (cpi,) = (release for release in result["releases"] if release["release"] == "cpi")
    assert cpi["prices_impact"]["pce"] != 0
    for name, change in result["prices"]["change"].items():
        assert sum(release["prices_impact"][name] for release in result["releases"]) == pytest.approx(change)
    hot, cool = (
        run_scenario(simulated_history, day - timedelta(1), [f"CPIAUCSL:2024-02={change}"]).to_dict()
        for change in ("+0.9%", "+0.0%")
    )
    assert hot["prices_baseline"] == result["prices"]["from"]
    # A tenth of a percent on the second month's prices is about a quarter of a point on the annual rate.
    assert 0.5 < hot["prices_change"]["pce"] - cool["prices_change"]["pce"] < 2.7


def test_nominal_gdp_is_the_sum_of_the_components_values_and_consumption_has_the_pce_price(nowcast):
    """With no monthly prices for the other components, their prices are the BVAR's and the values can be added up."""
    catalog, step, values = load_catalog(), whole_graph().steps[wiring.GDP_PRICES], nowcast.values
    assert values[wiring.GDP_PRICES].by_component["pce"] == pytest.approx(values[wiring.PCE_PRICES].inflation)
    absent = {key: type(values[key])(TimeSeries("M")) for key in step.keys_of("drivers").values()}
    plain = step.run(values | absent | {wiring.PCE_PRICES: type(values[wiring.PCE_PRICES])()})
    nominal = whole_graph().steps[wiring.NOMINAL_GDP].run(values | {wiring.GDP_PRICES: plain}).growth
    prices, target = values[keys.PRICE_BVAR].prices, nowcast.quarter.ordinal
    old = {name: quantity.at(target - 1) for name, quantity in values[keys.ACCOUNTS].quantities.items()}
    old["inventories"] = values[keys.INVENTORY_TOTAL].last_quarter or old["inventories"]
    before, now = (
        sum(entry.sign * prices[name].at(quarter) * quantities[name] for name, entry in catalog.components.items())
        for quarter, quantities in [(target - 1, old), (target, nowcast.growth.quantities)]
    )
    assert nominal == pytest.approx(100 * ((now / before) ** 4 - 1))


def test_the_next_quarter_is_the_models_own_second_run_and_its_lineage_says_so(run, nowcast):
    second = run(nowcast.vintage, pd.Period("2024Q2"))
    assert nowcast.summary()["next_quarter"] == {"quarter": "2024Q2", "gdp": second.growth.gdp}
    assert {keys.NOWCAST, "price/cpi", "raw/monthly/PAYEMS"} <= set(whole_graph().dependencies(wiring.NEXT_QUARTER))
    sources = [part["source"] for part in second.summary()["year"]["quarters"].values()]
    assert sources == ["nowcast", "nowcast", "next_quarter", "quarterly_bvar"]


def test_the_year_compounds_its_quarters_and_names_those_of_the_bvar(nowcast):
    summary = nowcast.summary()
    year, last_year = summary["year"], raw(nowcast.vintage, "A191RX", "Q").values[-4:]
    growth = [part["gdp"] for part in year["quarters"].values()]
    assert growth[:2] == pytest.approx([summary["gdp"], summary["next_quarter"]["gdp"]])
    levels = last_year[-1] * np.cumprod((1 + np.array(growth) / 100) ** 0.25)
    assert year["q4_over_q4"] == pytest.approx(100 * (levels[-1] / last_year[-1] - 1))
    assert year["annual_average"] == pytest.approx(100 * (levels.mean() / last_year.mean() - 1))
    assert outlook_notes(summary) == ["The year takes 2024Q3 and 2024Q4 from the quarterly BVAR."]


def test_beside_revised_accounts_the_year_starts_from_a_true_vintage_of_gdp(nowcast):
    step, values = whole_graph().steps[wiring.YEAR], nowcast.values
    copy, accounts = step.argument("gdp_copy", values), replace(values[keys.ACCOUNTS], real_time=False)
    lower = replace(copy, values=bumped(copy.values, "2023Q4", 0.99))
    year = step.run(values | {keys.ACCOUNTS: accounts, step.inputs["gdp_copy"]: lower})
    assert year.q4_over_q4 == pytest.approx(values[wiring.YEAR].q4_over_q4)
    assert year.annual_average == pytest.approx(values[wiring.YEAR].annual_average - 0.75, abs=0.03)
    assert "true vintage of real GDP (GDPC1)" in year.fallbacks[0]


def test_without_its_own_series_pce_inflation_is_named_as_missing_and_the_nowcast_is_as_it_was(run, nowcast):
    bare = run(without(without(nowcast.vintage, *PRICE_SERIES), "GDPCTPI", frequency="Q"))
    assert Model().run(bare.vintage).summary() == Model().run(nowcast.vintage).summary()
    assert assess(bare).to_dict() == assess(nowcast).to_dict()
    summary = bare.summary()
    assert [row.measure for row in outlook_rows(summary) if row.value is None] == ["pce_prices", "core_pce_prices"]
    assert "Core PCE prices (PCEPILFE) have no forecast" in " ".join(outlook_notes(summary))
    assert all(describe_step(key, result).sentence for key in wiring.ASSETS for result in (bare, nowcast))


def test_october_2025s_missing_cpi_gives_finite_figures_and_is_named(real_store):
    summary = NowcastRunner(real_store("nipa-2026").history()).run(date(2026, 1, 15)).summary()
    assert summary["quarter"] == "2025Q4"
    assert all(math.isfinite(row.value) for row in outlook_rows(summary))
    assert all(0 < inflation < 5 for inflation in summary["prices"].values())
    assert "CPI (CPIAUCSL): 2025-10 filled from the months either side." in outlook_notes(summary)
