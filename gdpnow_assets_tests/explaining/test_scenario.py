import fnmatch
from datetime import date
from itertools import chain

import pytest
from typer.testing import CliRunner

from gdpnow_assets import GDPNow
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli import app
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.explaining.scenario import run_scenario
from gdpnow_assets.model.judgment.assumptions import apply_assumptions
from gdpnow_assets.model.judgment.parsing import parse_setting
from gdpnow_assets.model.judgment.settings import judgment_settings
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.importing import import_file
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.stores import copy_store

EVE = date(2026, 9, 14)  # of August's retail sales
MONTH_END = date(2026, 8, 31)  # PCE comes out, and the ISM report for August is a day away


@pytest.fixture(scope="module")
def stores(economy, unmarked_store, tmp_path_factory):
    """The simulated figures, unmarked so that files can be imported: as true vintages, and as a revised copy."""
    folder, rows = tmp_path_factory.mktemp("scenario"), economy.delivery.observations
    final = rows.sort_values("known_on").drop_duplicates(["series_id", "frequency", "period"], keep="last")
    Store(folder / "copy").add(Delivery("copy", final.assign(known_on=final["known_on"].where(final["value"].isna()))))
    return {"vintages": unmarked_store.path, "copy": folder / "copy"}


def released(history, name, period):
    return history.latest((name, "M")).to_pandas()[period].item()


def imported(store, tmp_path, day, *tables):
    for number, table in enumerate(tables):
        (tmp_path / f"{number}.csv").write_text(table)
        import_file(store, tmp_path / f"{number}.csv")
    return Model().run(store.history().as_of(day)).growth


@pytest.mark.parametrize(
    ("kind", "day", "figures", "dated"),
    [
        ("vintages", EVE, ["RSAFS:2026-08"], True),
        ("vintages", EVE, ["RSAFS:2026-07", "RSFSDP:2026-08", "INDPRO:2026-08"], True),
        ("vintages", MONTH_END, ["RSAFS:2026-07"], True),
        ("copy", EVE, ["RSAFS:2026-07", "HOUST:2026-07"], True),
        ("copy", EVE, ["RSAFS:2026-07"], False),
    ],
)
def test_a_scenario_equals_importing_its_figures(stores, tmp_path, kind, day, figures, dated):
    store = copy_store(stores[kind], Home(tmp_path))
    history = store.history()
    values = {figure: 1.003 * released(history, *figure.split(":")) for figure in figures}
    scenario = run_scenario(history, day, [f"{figure}={value!r}" for figure, value in values.items()])
    rows = [f"{figure.replace(':', ',')},{value!r}" + f",{day}" * dated for figure, value in values.items()]
    table = "\n".join(["series_id,date,value" + ",realtime_start" * dated, *rows])
    assert scenario.nowcast.growth == imported(store, tmp_path, day, table) != scenario.baseline.growth


def test_a_supposed_month_does_not_let_in_the_rest_of_its_release_from_a_revised_copy(stores):
    scenario = run_scenario(Store(stores["copy"]).history(), EVE, ["RSAFS:2026-08=+1%"])
    last = {name: str(scenario.nowcast.vintage.series[name, "M"].values.last) for name in ("RSAFS", "RSMVPD")}
    assert last == {"RSAFS": "2026-08", "RSMVPD": "2026-07"}
    assert scenario.nowcast.growth.gdp != scenario.baseline.growth.gdp


def test_a_supposed_revision_counts_where_the_model_reads_the_revised_copy_of_a_true_vintage(stores, economy, tmp_path):
    store, rows = copy_store(stores["copy"], Home(tmp_path)), economy.delivery.observations
    on_copies = run_scenario(store.history(), EVE, ["HOUST:2026-07=+20%"]).to_dict()["change"]
    store.add(Delivery("vintages", rows[rows["series_id"] == "HOUST"]))
    scenario = run_scenario(store.history(), EVE, ["HOUST:2026-07=+20%"])
    assert "used the revised copy of HOUST too" in scenario.nowcast.mixed[0].note
    figure, (old, new) = (
        scenario.figures[0],
        (one.as_read.series["HOUST", "M"].values for one in (scenario.baseline, scenario.nowcast)),
    )
    assert new.values[-1] / old.values[-1] == pytest.approx(figure.value / figure.replaces)
    assert scenario.to_dict()["change"] * on_copies > 0


def test_a_month_before_its_ism_report_equals_importing_that_reports_date_too(stores, tmp_path):
    store = copy_store(stores["vintages"], Home(tmp_path))
    scenario = run_scenario(store.history(), MONTH_END, ["NAPM:2026-08=44"])
    figure = f"series_id,date,value,realtime_start\nNAPM,2026-08,44,{MONTH_END}"
    dates = f"release,date,period\nism_manufacturing,{MONTH_END},2026-08"
    assert "The factor reads 2026-08 at once" in scenario.notes[0]
    assert scenario.nowcast.growth.gdp < scenario.baseline.growth.gdp
    assert scenario.nowcast.growth == imported(store, tmp_path, MONTH_END, figure, dates)


def test_a_real_release_set_the_day_before_gives_the_nowcast_of_its_day(real_store):
    history = real_store("nipa-2017").history()
    day = history.calendar.upcoming("housing_starts", date(2017, 7, 1))
    eve, after = date.fromordinal(day.toordinal() - 1), history.as_of(day)
    new = [key for key, one in history.as_of(eve).series.items() if one.values != after.series[key].values]
    settings = [f"{key.series_id}:2017-06={after.series[key].values.values[-1].item()!r}" for key in new]
    scenario = run_scenario(history, eve, settings)
    assert scenario.nowcast.growth.gdp == pytest.approx(Model().run(after).growth.gdp, abs=1e-9)
    assert scenario.nowcast.growth.gdp != scenario.baseline.growth.gdp


def test_a_percent_and_a_change_are_from_the_period_before(simulated_history):
    known = simulated_history.as_of(EVE).series
    retail, jobs = (known[name, "M"].values.to_pandas() for name in ("RSAFS", "PAYEMS"))
    settings = ["rsafs:2026-09=-1%", "Rsafs:2026M8=+0.5%", "payems:2026-08-01=-50"]
    found = {(one.series_id, one.period): one for one in run_scenario(simulated_history, EVE, settings).figures}
    assert found["RSAFS", "2026-08"].value == pytest.approx(retail["2026-07"] * 1.005)
    assert found["RSAFS", "2026-09"].value == pytest.approx(retail["2026-07"] * 1.005 * 0.99)
    assert found["PAYEMS", "2026-08"].value == pytest.approx(jobs["2026-07"] - 50)
    assert (found["RSAFS", "2026-08"].replaces, found["PAYEMS", "2026-08"].replaces) == (None, jobs["2026-08"])


def test_total_retail_sales_alone_carry_retail_control_with_them(simulated_history):
    scenario = run_scenario(simulated_history, EVE, ["RSAFS:2026-08=+2%"])
    control = scenario.nowcast.values["indicator/nominal_retail_control_goods"].values.values
    result = scenario.to_dict()
    assert control[-1] / control[-2] == pytest.approx(1.02)
    assert "grows with the total" in result["notes"][0]
    assert result["components"]["pce_goods"]["change"] > 0.3
    assert sum(one["change"] for one in result["components"].values()) == pytest.approx(result["change"])


def test_imports_alone_count_with_gold_and_exports_carried_on(real_store):
    history, day = real_store("nipa-2026").history(), date(2023, 10, 17)
    scenario = run_scenario(history, day, ["BOPGIMP:2023-09=+10%"])
    gold, exports = (
        next(one for one in scenario.carried if one.series_id == name) for name in ("IDS0182_MNMGLD_BOP_SA", "BOPGEXP")
    )
    assert gold.value / gold.previous == pytest.approx(1.1)
    assert "Exports of goods (BOPGEXP)" in scenario.notes[0] and "nonmonetary gold" in scenario.notes[1]
    # Goods imports are 11% of GDP, so a tenth more in one month of three costs about 1.4 points at an annual rate.
    assert -1.5 < scenario.to_dict()["change"] < -0.7
    forecast = scenario.baseline.values["bottom_up/goods_trade"].forecast["goods_exports"].values[0]
    assert scenario.nowcast.values["indicator/real_goods_exports"].values.values[-1] == pytest.approx(forecast, 1e-4)
    every_figure = [f"{one.series_id}:2023-09={one.value!r}" for one in (*scenario.figures, gold, exports)]
    assert run_scenario(history, day, every_figure).nowcast.growth.gdp == pytest.approx(scenario.nowcast.growth.gdp)


@pytest.mark.parametrize(
    ("settings", "component", "sign"),
    [
        (["BOPSEXP:2026-08=+10%", "BOPSEXP:2026-09=+0%"], "services_exports", 1),
        (["DSERRX:2026-08=-2%"], "pce_services", -1),
        (["DGDSRX:2026-08=-5%"], "pce_goods", -1),
        (["HOUST:2026-08=+30%"], "residential", 1),
        (["ANXAVS:2026-08=+8%"], "equipment", 1),
        (["RSAFS:2026-08=+5%", "RSMVPD:2026-08=+0%"], "pce_goods", 1),
    ],
)
def test_a_total_or_one_side_of_a_pair_moves_its_component_without_the_rest(
    simulated_history, settings, component, sign
):
    result = run_scenario(simulated_history, EVE, settings).to_dict()
    assert result["carried"] and sign * result["components"][component]["change"] > 0.05
    assert len(result["settings"]) == len(settings)


def test_every_series_that_is_carried_on_is_in_the_catalog():
    rules, known = judgment_settings(), [name for name, _ in load_catalog().series]
    patterns = chain(*rules.counterparts, rules.usable_alone, rules.parts, *rules.parts.values())
    assert [pattern for pattern in patterns if not fnmatch.filter(known, pattern)] == []


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ("BOPTIMP:2026-08=+5%", "only the pooled figure or inflation"),
        ("IDS0182_MNMGLD_BOP_SA:2026-08=+50%", "2026-08 is not set for Imports of goods (BOPGIMP)"),
        ("DGDSRC:2026-08=+2%", "2026-08 is not set for Real PCE: goods (DGDSRX)"),
        ("DGDSRG:2026-07=+2%", "in this store other series give “Real PCE: goods”"),
        ("CFNAI:2026-08=-3", "is read only for “Trade in goods"),
        ("UEMPMED:2026-08=+0.01%", "the largest change in a component is 0.00"),
    ],
)
def test_nothing_moves_says_why(simulated_history, setting, reason):
    note = run_scenario(simulated_history, EVE, [setting]).notes[-1]
    assert note.startswith("Nothing moves.") and reason in note


def test_a_figure_as_published_or_past_the_quarter_is_said_to_be(simulated_history):
    day = date(2026, 10, 20)
    starts = simulated_history.as_of(day).series["HOUST", "M"].values.values[-1].item()
    (note,) = run_scenario(simulated_history, day, [f"HOUST:2026-09={starts!r}"]).notes
    assert note == "Nothing moves. Housing starts (HOUST) already has that value for 2026-09."
    assert "2026-10 is after 2026Q3" in run_scenario(simulated_history, day, ["PERMIT:2026-10=+1%"]).notes[-1]


def test_what_is_listed_can_be_set_and_is_the_same_in_python(demo_store, simulated_history):
    table = GDPNow(demo=True).settable(EVE)
    known = simulated_history.as_of(EVE)
    nowcast = Model().run(known)
    for row in table.itertuples():
        assumption = parse_setting(f"{row.series_id}:{row.next_period}=+1%", nowcast)
        (level,) = apply_assumptions(known, [assumption], None)[1]
        assert (level.previous, level.replaces) == (row.last_value, None)
    retail = table.set_index("series_id").loc["RSAFS"]
    assert (retail["next_period"], retail["due"].date()) == ("2026-08", date(2026, 9, 15))
    listed = CliRunner().invoke(app, ["scenario", "--demo", "--as-of", str(EVE), "--match", "Retail"]).stdout
    assert "RSAFS:2026-08" in listed and "HOUST" not in listed and "simulated data" in listed
    with pytest.raises(GdpnowError, match="has 'zebra' in its id"):
        GDPNow(demo=True).settable(EVE, match="zebra")


def test_a_level_in_other_units_is_pointed_out(simulated_history):
    notes = run_scenario(simulated_history, EVE, ["HOUST:2026-08=1.4"]).notes
    assert any(note.startswith("Check the units: Housing starts (HOUST)") for note in notes)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ([], "needs a figure"),
        (["RSAFS=1"], "not ID:PERIOD=VALUE"),
        (["RSAFS:2026-08=nan"], "not ID:PERIOD=VALUE"),
        (["RSAFS:2026-08=1e999"], "not ID:PERIOD=VALUE"),
        (["RSAF:2026-08=1%"], "nearest are RSAFS"),
        (["RSAFS:2026-13=1%"], "not a period"),
        (["RSAFS:2026Q3=1%"], "RSAFS is monthly; write its period as 2026-07"),
        (["RSAFS:2026-10=1%"], "set 2026-08 too"),
        (["RSAFS:2026-08=-100%"], "must be positive"),
        (["RSAFS:2026-08=1%", "rsafs:2026-08=2%"], "more than once"),
        (["federal:2026Q2=1%"], "BEA had published 2026Q2"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(simulated_history, settings, message):
    with pytest.raises(GdpnowError, match=message):
        run_scenario(simulated_history, EVE, settings)
