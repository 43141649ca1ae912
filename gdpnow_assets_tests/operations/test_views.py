import json
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.view import StoredView, View
from gdpnow_assets.errors import InputError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.explaining.scenario import run_scenario
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.judgment.wiring import house_of
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.notices.changes import on_nowcast
from gdpnow_assets.notices.state import NoticeState
from gdpnow_assets.operations.export import nowcast_history
from gdpnow_assets.operations.export_files import write_history
from gdpnow_assets.operations.nowcasting import NowcastRunner, save, summarize
from gdpnow_assets.operations.views import add_view, drop_view, list_views
from gdpnow_assets.orchestration.metadata import headline_metadata, step_metadata
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.stores import copy_store

EVE, RETAIL_DAY = date(2026, 9, 14), date(2026, 9, 15)  # of August's retail sales
SHUTDOWN = "federal:2026Q3=-15%"
ODD_NAME, ODD_REASON = "=1+1 'q' | <b>", "It's *ours*; DROP TABLE house_views; -- [a](b)\n<img src=x>"


@pytest.fixture(scope="module")
def runner(simulated_history):
    return NowcastRunner(simulated_history)


@pytest.fixture(scope="module")
def baseline(simulated_history):
    return Model().run(simulated_history.as_of(EVE))


def view(name, *settings, why="A reason"):
    return View(name, why, settings, "2026Q3", EVE, EVE)


def with_views(nowcast, *views):
    values = {key: value for key, value in nowcast.values.items() if key != "house_nowcast"}
    return replace(nowcast, vintage=replace(nowcast.vintage, views=views), values=values)


def house(nowcast, *settings):
    """The house nowcast with a view for each setting, named for it."""
    return house_of(with_views(nowcast, *(view(setting, setting) for setting in settings)))


def test_a_components_growth_is_set_and_costs_its_share_of_gdp(baseline):
    result, model = house(baseline, SHUTDOWN), baseline.growth.components
    share = baseline.values["accounts"].share_of_gdp("federal").values[-1]
    quarterly_gap = 0.85**0.25 - (1 + model["federal"].growth / 100) ** 0.25
    assert result.components["federal"].growth == pytest.approx(-15)
    assert result.impact == pytest.approx(400 * share * quarterly_gap, rel=0.03)
    assert result.components["equipment"].growth == pytest.approx(model["equipment"].growth)


@pytest.mark.parametrize("name", ["inventories", "goods_imports", "structures"])
def test_points_are_added_to_a_components_contribution(baseline, name):
    result = house(baseline, f"{name}:2026Q3=-0.4pp")
    assert result.components[name].contribution == pytest.approx(baseline.growth.components[name].contribution - 0.4)
    assert result.impact == pytest.approx(-0.4, abs=0.01)


def test_impacts_and_contributions_add_up_and_a_scenario_tries_the_same(baseline, simulated_history):
    settings = ["federal:2026Q3=+0.1pp", "RSAFS:2026-08=+2%", SHUTDOWN, "inventories:2026Q3=-20"]
    settings.append("real_goods_imports:2026-08=+6%")
    result = house(baseline, *settings)
    impacts = [outcome.impact for outcome in result.views.values()]
    assert min(map(abs, impacts)) > 0.05 and impacts[1] > 0 > impacts[4]
    assert sum(impacts) == pytest.approx(result.gdp - baseline.growth.gdp)
    assert sum(figure.contribution for figure in result.components.values()) == pytest.approx(result.gdp)
    scenario = run_scenario(simulated_history, EVE, settings)
    assert scenario.nowcast.growth.gdp == pytest.approx(result.gdp)


def test_inventory_investment_is_set_in_billions(baseline, simulated_history):
    gdp = baseline.vintage.series[SeriesKey("A191RX", "Q")].values.values[-1] / 1000
    low, high = (house(baseline, f"inventories:2026Q3={billions}").gdp for billions in (0, 50))
    assert high - low == pytest.approx(400 * 50 / gdp, rel=0.2)
    (figure,) = run_scenario(simulated_history, EVE, ["inventories:2026Q3=50"]).figures
    assert figure.replaces == pytest.approx(baseline.growth.quantities["inventories"] / 1000)


def test_an_indicator_set_at_the_models_forecast_changes_nothing_and_a_higher_one_does(baseline):
    name = "real_core_capital_goods_shipments"
    forecast = baseline.values[f"monthly_forecast/{name}"].forecast
    at_forecast = 100 * (forecast.values[0] / baseline.values[f"indicator/{name}"].values.values[-1] - 1)
    same, higher = (house(baseline, f"{name}:{forecast.first}={at_forecast + more:+f}%") for more in (0, 5))
    assert abs(same.impact) < 0.02 and higher.impact > 0.1
    assert higher.components["equipment"].growth > same.components["equipment"].growth + 2


def test_an_indicator_that_is_far_out_of_scale_is_not_applied(baseline):
    month = baseline.values["monthly_forecast/real_core_capital_goods_shipments"].forecast.first
    (outcome,) = house(baseline, f"real_core_capital_goods_shipments:{month}=-95%").views.values()
    assert (outcome.status, outcome.impact) == ("not_applied", 0) and "Check the units" in outcome.notes[0]


def test_inventories_added_in_one_quarter_are_paid_back_in_the_next(baseline):
    next_quarter = Model(baseline).run(baseline.vintage, pd.Period("2026Q4"))
    assert house(next_quarter, "inventories:2026Q3=+0.5pp").impact == pytest.approx(-0.5, abs=0.03)
    assert house(next_quarter, "federal:2026Q4=20%").components["federal"].growth == pytest.approx(20)


def test_a_view_yields_to_its_data_one_figure_at_a_time(runner):
    released = runner.run(RETAIL_DAY)
    (outcome,) = house(released, "RSAFS:2026-08=+2%").views.values()
    assert (outcome.status, outcome.impact) == ("yielded", 0) and "is out for 2026-08" in outcome.notes[0]
    both = house_of(with_views(released, view("both", "RSAFS:2026-08=+2%", SHUTDOWN)))
    assert both.gdp == house(released, SHUTDOWN).gdp and "yields" in both.views["both"].notes[0]


@pytest.mark.parametrize(
    ("setting", "status", "note"),
    [
        ("federal:2026Q2=1%", "yielded", "is out for 2026Q2"),
        ("real_goods_imports:2026-07=+1%", "yielded", "is out for 2026-07"),
        ("federal:2026Q4=1%", "waiting", "after 2026Q3"),
        ("RSAFS:2026-09=+1%", "waiting", "once 2026-08 is out"),
        ("GONE:2026-08=1", "not_applied", "no series, indicator or component 'GONE'"),
        ("RSAFS:2026-08=-200%", "not_applied", "must be positive"),
        ("HOUST:2026-08=1.4", "not_applied", "Check the units: Housing starts"),
        ("structures:2026Q3=-50pp", "not_applied", "too small to contribute"),
        ("federal:2026Q3=1e300%", "not_applied", "check their units"),
        ("GDPC1:2026Q3=+1%", "not_applied", "only by the top-down model"),
        ("A191RX:2026Q3=+1%", "not_applied", "a line of the accounts"),
    ],
)
def test_a_view_that_does_nothing_says_why_and_leaves_the_others_alone(baseline, setting, status, note):
    result = house(baseline, setting, "ipp:2026Q3=0%")
    outcome = result.views[setting]
    assert (outcome.status, outcome.impact) == (status, 0) and note in outcome.notes[0]
    assert result.components["ipp"].growth == pytest.approx(0)


def test_a_view_stands_from_its_first_day_until_it_is_dropped_or_its_quarter_is_long_past(
    simulated_history, monkeypatch
):
    old = replace(view("old"), last_quarter="2026Q2", first_day=date(2026, 6, 1))
    monkeypatch.setattr(simulated_history, "views", [StoredView(1, old), StoredView(2, view("new"), RETAIL_DAY)])
    advance = simulated_history.calendar.day_of("gdp", pd.Period("2026Q2").ordinal)
    days = [date(2026, 5, 31), date(2026, 6, 1), advance, advance + timedelta(36), EVE, RETAIL_DAY]
    standing = [[item.name for item in simulated_history.as_of(day).views] for day in days]
    assert standing == [[], ["old"], ["old"], [], ["new"], []]


def test_a_view_changes_only_the_house_figure_and_outdates_only_its_own_days(demo_store, runner):
    before = {day: save(demo_store, runner.run(day)) for day in (date(2026, 9, 11), EVE, RETAIL_DAY)}
    add_view(demo_store, "consumer", ["RSAFS:2026-08=+2%", SHUTDOWN], "Card data", EVE)
    assert Freshness(demo_store).out_of_date() == [EVE, RETAIL_DAY]
    drop_view(demo_store, "Consumer", RETAIL_DAY)
    assert Freshness(demo_store).out_of_date() == [EVE]
    after = save(demo_store, NowcastRunner(demo_store.history()).run(EVE))
    assert after["house"]["views"][0]["status"] == "applied" and before[EVE]["house"] is None
    assert after | {"house": None} == before[EVE] and Freshness(demo_store).out_of_date() == []
    assert "in hindsight" in after["house"]["views"][0]["notes"][-1]


def test_a_backtest_neither_sees_a_view_nor_is_outdated_by_it(demo_store):
    def forecasts():
        return run_backtest(demo_store, "2026Q2", "2026Q2", 1, models=["gdpnow"]).forecasts

    add_view(demo_store, "strike", ["equipment:2026Q2=-30%"], "A strike", "2026-07-01")
    with_view = forecasts()
    day = pd.Timestamp(with_view["vintage"].iloc[0]).date()
    assert with_view["gdp"].iloc[0] == Model().run(replace(demo_store.history().as_of(day), views=())).growth.gdp
    drop_view(demo_store, "strike", "2026-07-01")
    assert Freshness(demo_store).backtest_is_current()


def test_text_stays_text_in_the_store_the_terminal_dagster_and_a_spreadsheet(demo_store, gdpnow, tmp_path):
    arguments = ["view", "add", ODD_NAME, "--set", SHUTDOWN, "--why", ODD_REASON, "--from", EVE, "--demo"]
    status, printed, _ = gdpnow(*arguments)
    assert not status and all(text in printed for text in (ODD_NAME, *ODD_REASON.splitlines(), "simulated data"))
    nowcast = NowcastRunner(demo_store.history()).run(EVE)
    summary = save(demo_store, nowcast)
    assert [(item["name"], item["why"]) for item in summary["house"]["views"]] == [(ODD_NAME, ODD_REASON)]
    row = headline_metadata(summary)["house"].value.splitlines()[-1]
    assert r"=1+1 'q' \| \<b\>" in row and r"\*ours\*" in row and r"\[a\](b) \<img src=x\>" in row
    assert r"\| \<b\>" in step_metadata("house_nowcast", nowcast)["details"].value
    write_history(nowcast_history(demo_store), tmp_path / "history.csv")
    exported = pd.read_csv(tmp_path / "history.csv").iloc[0]
    assert exported["House views"].startswith(f"'{ODD_NAME}")
    assert exported["House Nowcast"] == pytest.approx(summary["house"]["gdp"])


def test_a_dropped_view_is_kept_and_its_name_is_free_again(demo_store, gdpnow):
    api = GDPNow(demo=True)
    api.add_view("shutdown", SHUTDOWN, why="Four weeks", first="2026-09-01")
    with pytest.raises(InputError, match="already a view named 'shutdown'"):
        api.add_view("Shutdown", "ipp:2026Q3=1%", why="Again", first=EVE)
    with pytest.raises(InputError, match="'shutdown' already sets federal:2026Q3"):
        api.add_view("longer", "Federal:2026q3=-20%", why="Six weeks", first=EVE)
    assert json.loads(gdpnow("view", "drop", "shutdown", "--from", EVE, "--demo", "--json")[1])["ends_on"] == str(EVE)
    with pytest.raises(InputError, match="already dropped"):
        api.drop_view("shutdown")
    assert list(api.add_view("shutdown", "federal:2026Q3=-20%", why="Six", first=EVE)["status"]) == [
        "dropped",
        "applied",
    ]
    earlier = json.loads(gdpnow("view", "list", "--as-of", "2026-09-11", "--demo", "--json")[1])
    assert [item["status"] for item in earlier["views"]] == ["applied", "not_begun"]
    assert earlier["house"]["components"]["federal"]["growth"] == pytest.approx(-15)
    assert api.house(EVE).at["federal", "growth"] == pytest.approx(-20)


@pytest.mark.parametrize(
    ("name", "settings", "why", "message"),
    [
        (" ", [SHUTDOWN], "x", "needs a name"),
        ("x", [SHUTDOWN], "", "needs a reason"),
        ("x", [SHUTDOWN], "red \x1b[31m", "must be plain text"),
        ("x", [], "x", "needs a figure"),
        ("x", [SHUTDOWN, SHUTDOWN], "x", "more than once"),
        ("x", ["federl:2026Q3=1%"], "x", "nearest are federal"),
        ("x", ["government:2026Q3=1%"], "x", "one of its components: federal, state_local"),
        ("x", ["federal:2026-08=1%"], "x", "federal is quarterly; write its period as 2026Q3"),
        ("x", ["federal:2026Q3=-15"], "x", "as in federal:2026Q3=-15%, or points"),
        ("x", ["federal:2026Q3=-100%"], "x", "cannot fall by 100%"),
        ("x", ["inventories:2026Q3=2%"], "x", "no growth rate"),
        ("x", ["RSAFS:2026-08=+1pp"], "x", "only to a component"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(name, settings, why, message):
    store = Store(Home.locate().database)
    with pytest.raises(InputError, match=message):
        add_view(store, name, settings, why)
    assert not store.path.exists()


def test_a_view_of_what_is_already_published_is_refused(demo_store):
    with pytest.raises(InputError, match=r"is out for 2026-08.*--from"):
        add_view(demo_store, "late", ["RSAFS:2026-08=+1%"], "Too late", RETAIL_DAY)
    assert demo_store.views() == ()


def test_a_view_can_be_kept_before_there_are_data():
    store = Store(Home.locate().database)
    assert "could not be tried" in add_view(store, "early", [SHUTDOWN], "No data yet")["note"]
    assert "add it again with --from" in add_view(store, "old", ["federal:2017Q2=1%"], "No first day")["note"]
    assert [item["status"] for item in list_views(store)["views"]] == ["waiting", "waiting"]


def test_a_changed_house_figure_is_news(runner, simulated_history):
    plain, state = runner.run(EVE), NoticeState()
    summaries = [summarize(with_views(plain, *views)) for views in ([], [view("shutdown", SHUTDOWN)])]
    _, [added], again, [dropped] = (
        list(on_nowcast(state, summaries[number], simulated_history, 0.1)) for number in (0, 1, 1, 0)
    )
    figure = f"{summaries[1]['house']['gdp']:.2f}%"
    assert figure in added.title and "shutdown (-" in added.text and again == []
    assert f"No house view stands any longer. It was {figure}" in dropped.text


def test_on_real_data_a_release_set_as_it_then_came_leaves_nothing_to_learn(real_store, tmp_path):
    store = copy_store(real_store("nipa-2017").path, Home(tmp_path))
    history = store.history()
    day = history.calendar.upcoming("housing_starts", date(2017, 7, 1))
    eve, known = history.as_of(day - timedelta(1)), history.as_of(day)
    new = {key: item.values for key, item in known.series.items() if item.values != eve.series[key].values}
    settings = [f"{key.series_id}:2017-06={values.values[-1].item()!r}" for key, values in new.items()]
    before, after = add_view(store, "starts", settings, "Foresight", eve.day), list_views(store, day)
    assert before["house"]["gdp"] == pytest.approx(after["gdp"]) and before["gdp"] != after["gdp"]
    assert after["views"][0]["status"] == "yielded" and after["house"]["gdp"] == after["gdp"]
