"""`gdpnow detail`: the months in their units, and a workbook whose formulas give the model's figures."""

import json
import math
import re
import zipfile
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest

from gdpnow_assets.api import GDPNow
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.detail import build_detail
from gdpnow_assets.detail.workbook import write_workbook
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.views import add_view
from gdpnow_assets.report.replay import Replay
from gdpnow_assets_tests.detail.spreadsheets import cells_of, recalculate
from gdpnow_assets_tests.model.workbench import eve, month, raw, rerun, without

CATALOG = load_catalog()
AUGUST = month("2026-08")
HOSTILE = '=HYPERLINK("http://example.invalid","<1>")'


def whole_detail(vintage, calendar, spec=None):
    nowcast = PooledModel().run(Model().run(vintage, spec=spec))
    return nowcast, build_detail(nowcast, calendar, Replay({vintage.day: nowcast.growth}, ()))


@pytest.fixture(scope="module")
def simulated(simulated_history):
    """August's advance trade report is out, and its full report is not."""
    return whole_detail(eve(simulated_history, "trade", AUGUST), simulated_history.calendar)


def months_of(detail, key):
    """The first line of a series, by month."""
    records = [record for record in detail.records()["months"] if record["id"] == key]
    return {record["period"]: record for record in records if record["unit"] == records[0]["unit"]}


def written(folder, details):
    paths = [folder / f"{number}.xlsx" for number in range(len(details))]
    for path, detail in zip(paths, details, strict=True):
        write_workbook(detail, path)
    return paths


def assert_same_figures(path, computed, nowcast):
    """Each formula gives the figure stored with it, and the summary's are the nowcast's."""
    stored = {place: cell for place, cell in cells_of(path).items() if isinstance(cell, float)}
    assert {place: computed.get(place) for place in stored} == pytest.approx(stored, rel=1e-9, abs=1e-7)
    assert summary_row(computed, "Real GDP")[0] == pytest.approx(nowcast.growth.gdp)
    for name, figure in (nowcast.growth.components | nowcast.growth.aggregates).items():
        expected = figure.growth, figure.contribution
        assert summary_row(computed, CATALOG.titles[name]) == pytest.approx(expected, abs=1e-7)


def summary_row(cells, title):
    """The current growth and contribution."""
    row = max(row for (sheet, row, _), cell in cells.items() if sheet == "Summary" and cell == title)
    return cells.get(("Summary", row, 2)), cells["Summary", row, 5]


def test_recalculated_formulas_give_the_models_figures_on_real_data(real_store, tmp_path):
    cases = []
    for accounts, day in [("nipa-2017", date(2017, 7, 20)), ("nipa-2026", date(2023, 10, 17))]:
        history = real_store(accounts).history()
        cases.append(whole_detail(history.as_of(day), history.calendar))
    paths = written(tmp_path, [detail for _, detail in cases])
    for path, computed, (nowcast, _) in zip(paths, recalculate(tmp_path, paths), cases, strict=True):
        assert_same_figures(path, computed, nowcast)


def test_recalculated_formulas_give_the_models_figures_and_follow_an_edit(simulated, simulated_history, tmp_path):
    """With all the data, with the accounts alone, and with two months typed over. LibreOffice starts only once."""
    (nowcast, detail), calendar = simulated, simulated_history.calendar
    bare = without(nowcast.vintage, *(key.series_id for key in nowcast.vintage.series if key.frequency == "M"))
    bare = replace(without(bare, "ICSA", frequency="W"), earlier={key: bare.series[key] for key in bare.earlier})
    coarse, coarse_detail = whole_detail(bare, calendar)
    edited = build_detail(nowcast, calendar, Replay({nowcast.vintage.day: nowcast.growth}, ()))
    expected = raise_september(nowcast, edited)

    paths = written(tmp_path, [detail, coarse_detail, edited])
    computed = recalculate(tmp_path, paths)
    assert_same_figures(paths[0], computed[0], nowcast)
    assert_same_figures(paths[1], computed[1], coarse)
    assert abs(expected - nowcast.growth.gdp) > 0.1
    assert summary_row(computed[2], "Real GDP")[0] == pytest.approx(expected)


def raise_september(nowcast, detail):
    """Raise September's imports and drilling by a tenth, and return GDP growth at the same coefficients."""
    values, blends = nowcast.values, {}
    for component, key in [("goods_imports", "dollars/goods_imports"), ("structures", "monthly_forecast/drilling")]:
        lines = [line for table in detail.sections[component].tables for line in table.lines]
        next(line for line in lines if line.fields.get("id") == key).cells["2026-09"].value *= 1.1
    real = [record["value"] for record in months_of(detail, "indicator/real_goods_imports").values()][3:]
    drilling = values["monthly_forecast/drilling"].values.window(AUGUST - 1, AUGUST + 2)
    effect = values["bottom_up/structures"].shares["wells"] * values["bridge/structures/wells"].coefficients["drilling"]
    rises = {
        "goods_imports": math.log(1 + 0.1 * real[-1] / sum(real)),
        "structures": effect * math.log(1 + 0.1 * drilling[-1] / drilling.sum()),
    }
    for component, rise in rises.items():
        blend = values[keys.blend(component)]
        blends[keys.blend(component)] = replace(blend, blended=blend.blended + blend.weight * rise)
    return rerun(values, keys.NOWCAST, blends).gdp


def test_trade_is_in_dollars_with_each_months_status_and_release(simulated, simulated_history):
    nowcast, detail = simulated
    imports, day_of = months_of(detail, "dollars/goods_imports"), simulated_history.calendar.day_of
    july = (raw(nowcast.vintage, "BOPGIMP") - raw(nowcast.vintage, "IDS0182_MNMGLD_BOP_SA")).at(AUGUST - 1)
    assert (imports["2026-07"]["value"], imports["2026-07"]["unit"]) == (pytest.approx(july), "millions of dollars")
    shown = [(record["status"], record["release"], record["release_day"]) for record in imports.values()]
    full, advance = (CATALOG.releases[name].title for name in ("trade", "advance_goods_trade"))
    assert shown[3:] == [
        ("data", full, day_of("trade", AUGUST - 1)),
        ("anticipated", advance, day_of("advance_goods_trade", AUGUST)),
        ("forecast", advance, day_of("advance_goods_trade", AUGUST + 1)),
    ]


def test_an_industrys_months_average_to_its_quarter(simulated):
    nowcast, detail = simulated
    months = months_of(detail, keys.inventory_forecast("vehicle_dealers"))
    quarter = [months[period]["value"] for period in ("2026-07", "2026-08", "2026-09")]
    assert sum(quarter) / 3 == pytest.approx(nowcast.values[keys.INVENTORY_TOTAL].industries["vehicle_dealers"] / 1000)
    assert [record["status"] for record in months.values()][-1] == "forecast"


def test_no_month_of_data_is_dated_after_the_vintage_and_every_part_has_its_equation(simulated):
    nowcast, records = simulated[0], simulated[1].records()
    known = [record for record in records["months"] + records["sources"] if record["status"] != "forecast"]
    days = [record["release_day"] for record in known if record["release_day"]]
    assert date(2026, 4, 1) < min(days) and max(days) <= nowcast.vintage.day
    estimated = {(record["component"], record["part"]) for record in records["equations"] if record["coefficient"]}
    assert estimated == {
        (name, part) for name in CATALOG.bridges for part in nowcast.values[f"bottom_up/{name}"].shares
    }


def test_text_stays_text(simulated, tmp_path):
    detail = simulated[1]
    table = detail.sections["ipp"].tables[0]
    line = replace(table.lines[0], name=HOSTILE, cells=table.lines[0].cells | {"method": HOSTILE})
    table = replace(table, title=HOSTILE, note=HOSTILE, lines=[line, *table.lines[1:]])
    section = replace(detail.sections["ipp"], sentence="<r><t>markup</t></r>")
    section.tables = [table, *section.tables[1:]]
    write_workbook(replace(detail, sections=detail.sections | {"ipp": section}), path := tmp_path / "text.xlsx")
    assert list(cells_of(path).values()).count(HOSTILE) == 4
    with zipfile.ZipFile(path) as book:
        assert not [
            name for name in book.namelist() if re.search(rb'<f>[^<]*HYPERLINK|"External"|<si><r>', book.read(name))
        ]


def test_one_command_says_what_is_assumed_for_trade_and_inventories(gdpnow, demo_store, simulated):
    nowcast, detail = simulated
    code, output, _ = gdpnow("detail", "trade", "inventories", "--demo", "--as-of", nowcast.vintage.day, "--sources")
    digest = output.partition("what is assumed")[2]
    assert code == 0 and "simulated" in output and "(BOPGIMP)" in output
    assert "Millions of dollars" in digest and "Billions of chained dollars, annual rate" in digest
    assert f"{months_of(detail, 'dollars/goods_imports')['2026-09']['value']:,.0f}f" in digest
    assert f"{months_of(detail, 'inventories/sum')['2026-09']['value']:.1f}f" in digest


def test_the_summary_compares_with_the_nowcast_before_the_last_move(gdpnow, demo_store, simulated_history, tmp_path):
    day = simulated_history.calendar.day_of("gdp", pd.Period("2026Q2").ordinal) + timedelta(4)
    add_view(demo_store, "=1+1", ["inventories:2026Q3=+0.3pp"], HOSTILE, day)
    code, output, _ = gdpnow("detail", "--demo", "--as-of", day, "--json", "--output", tmp_path / "detail.xlsx")
    result = json.loads(output)
    before = Model().run(simulated_history.as_of(date.fromisoformat(result["previous_vintage"]))).growth.gdp
    gdp = result["summary"][0]
    assert code == 0 and before != result["gdp"] == result["path"][-1]["gdp"]
    assert (gdp["previous_growth"], gdp["growth_change"]) == pytest.approx((before, result["gdp"] - before))
    assert {record["component"] for record in result["blend"]} == set(CATALOG.components)
    headlines = {record["id"]: record["value"] for record in result["headlines"]}
    assert headlines["house"] == pytest.approx(result["gdp"] + 0.3, abs=0.01)
    assert 1 + headlines["nominal_gdp"] / 100 == pytest.approx(
        (1 + result["gdp"] / 100) * (1 + headlines["gdp_prices"] / 100)
    )
    assert [cell for cell in cells_of(tmp_path / "detail.xlsx").values() if str(cell).startswith("=1+1 (")]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile(tmp_path / "detail.xlsx").namelist()
    assert re.search(rf"Real GDP +{before:.2f} +{result['gdp']:.2f}", gdpnow("detail", "--demo", "--as-of", day)[1])


def test_the_api_gives_tables_of_the_chosen_components(demo_store, simulated):
    nowcast = simulated[0]
    tables = GDPNow(demo=True).detail("government", as_of=nowcast.vintage.day)
    blends = tables["blend"].query("name == 'Blend'").set_index("component")["growth"].to_dict()
    assert blends == {
        name: pytest.approx(nowcast.growth.components[name].growth) for name in ("federal", "state_local")
    }
    assert tables["months"].attrs["data"] == "simulated"


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["inventory"], "Did you mean inventories?"), (["--output", "a.csv"], "must end in .xlsx")]
)
def test_a_mistake_is_named(gdpnow, arguments, cause):
    code, _, error = gdpnow("detail", *arguments)
    assert code == 1 and cause in error
