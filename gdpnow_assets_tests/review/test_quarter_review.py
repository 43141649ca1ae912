import json
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli.review_tables import print_review
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.operations.views import add_view
from gdpnow_assets.review.quarter import Reviewer
from gdpnow_assets.review.wording import contribution_rows, view_lines
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets_tests.orchestration.running import revise
from gdpnow_assets_tests.stores import copy_store

EVE, RELEASE, QUARTER = date(2026, 7, 29), date(2026, 7, 30), date(2026, 4, 1)


def test_the_13_misses_of_2016q4_add_up_to_gdps_and_rest_on_what_bea_printed(imported, real_data):
    store = imported("monthly", "nipa-2017", "vintages/nipa-2016-2017.parquet")
    review = Reviewer(store).review("2016Q4")
    parts, gdp = review["components"], review["gdp"]
    assert (review["vintage"], review["against"], review["published_on"]) == ("2017-01-26", "advance", "2017-01-27")
    assert len(parts) == 13 and sum(part["miss"] for part in parts.values()) == pytest.approx(gdp["miss"], abs=1e-9)
    assert round(gdp["actual"], 1) == 1.9 and gdp["miss"] == gdp["nowcast"] - gdp["actual"]

    rows = pd.read_parquet(real_data / "vintages/nipa-2016-2017.parquet").astype({"date": str, "realtime_start": str})
    rows = rows[(rows["date"] == "2016-10-01") & (rows["realtime_start"] == "2017-01-27") & (rows["frequency"] == "Q")]
    printed = rows.set_index("series_id")["value"]
    for name, part in parts.items():
        assert part["actual"] == pytest.approx(printed[settings().components[name].contribution], abs=0.05)
    *shown, total = ([float(cell) for cell in row[1:4]] for row in contribution_rows(review))
    assert [sum(column) for column in zip(*shown, strict=True)] == pytest.approx(total)


def test_without_true_vintages_it_scores_against_the_latest_estimate_and_says_so(imported, capsys):
    store = imported("monthly", "nipa-2017", "benchmarks/gdpnow-tracking-archives.csv")
    review = Reviewer(store).review("2016Q4")
    assert (review["against"], round(review["gdp"]["actual"], 1), round(review["advance_gdp"], 1)) == (
        "latest",
        1.8,
        1.9,
    )
    print_review(review)
    assert "include BEA's revisions" in capsys.readouterr().out

    print_review(advance := Reviewer(store, against="advance").review("2016Q4"))
    assert advance["others"]["atlanta_fed"]["gdp"]["miss"] == pytest.approx(2.9 - 1.9, abs=0.1)
    assert {part["miss"] for part in advance["components"].values()} == {None}
    assert "misses are blank" in capsys.readouterr().out


@pytest.fixture(scope="module")
def desk(simulated_store, tmp_path_factory):
    """A home with a stored eve that is out of date, others' forecasts around the release, and two views."""
    home = Home(tmp_path_factory.mktemp("desk"))
    store = copy_store(simulated_store.path, home)
    save(store, stale := compute(store, EVE))
    revise(store, "RSAFS", EVE, 1.05)
    forecasts = [
        ("atlanta_fed", date(2026, 7, 20), QUARTER, "gdp", 9.0),
        ("atlanta_fed", date(2026, 7, 20), QUARTER, "ipp", 9.0),
        ("atlanta_fed", EVE, QUARTER, "gdp", 2.0),
        ("atlanta_fed", EVE, QUARTER, "equipment", 7.0),
        ("atlanta_fed", EVE, QUARTER, "contribution.pce", 1.0),
        ("atlanta_fed", RELEASE, QUARTER, "gdp", 8.0),
        ("consensus", EVE, date(2026, 7, 1), "gdp", 1.0),
    ]
    store.add(Delivery("others", forecasts=forecast_table("others", forecasts)))
    add_view(store, "[b]oom", ["inventories:2026Q2=+20pp"], "far too much", "2026-07-28")
    add_view(store, "later", ["federal:2026Q3=-15%"], "begins after the eve", RELEASE)
    return GDPNow(home.root), stale, Reviewer(store).review()


def test_our_last_nowcast_is_the_eves_as_it_would_be_computed_now(desk):
    gdp, stale, review = desk
    assert (review["quarter"], review["vintage"], review["data"]) == ("2026Q2", str(EVE), "simulated")
    assert review["gdp"]["nowcast"] == compute(gdp.store, EVE).growth.gdp != stale.growth.gdp


def test_beas_figures_are_those_of_the_release_and_not_of_later_revisions(desk):
    gdp, _, review = desk

    def growth(series_id, day):
        before, now = gdp.series(series_id, day, frequency="Q").iloc[-2:]
        return 100 * ((now / before) ** 4 - 1)

    headline = load_catalog().headline
    assert review["gdp"]["actual"] == pytest.approx(growth(headline.real_gdp, RELEASE))
    assert review["gdp"]["actual"] != pytest.approx(growth(headline.real_gdp, "2026-10-01"))
    assert review["outlook"]["nominal_gdp"]["actual"] == pytest.approx(growth(headline.nominal_gdp, RELEASE))


def test_the_forecast_a_quarter_ahead_is_from_the_eve_before_and_an_unfinished_year_is_not_scored(desk):
    _, _, review = desk
    ahead = review["outlook"]["next_quarter"]
    assert ahead["vintage"].startswith("2026-04") and ahead["actual"] == review["gdp"]["actual"]
    assert "core_pce_prices" in review["outlook"] and "q4_over_q4" not in review["outlook"]


def test_others_count_with_their_last_forecast_of_that_quarter_before_the_release(desk):
    _, _, review = desk
    theirs = review["others"]["atlanta_fed"]
    assert (theirs["gdp"]["nowcast"], list(theirs["components"])) == (2.0, ["equipment"])
    assert (
        theirs["components"]["equipment"]["growth"]["miss"] == 7 - review["components"]["equipment"]["growth"]["actual"]
    )
    assert theirs["aggregates"]["pce"]["miss"] == 1 - review["aggregates"]["pce"]["actual"]
    assert "consensus" not in review["others"]


def test_a_view_that_stood_on_the_eve_is_judged_and_hindsight_is_named(desk, capsys):
    _, _, review = desk
    house = review["others"]["house"]
    [view] = house["views"]
    assert view["gain"] == pytest.approx(abs(review["gdp"]["miss"]) - abs(house["gdp"]["miss"])) and view["gain"] < -10
    assert sum(part["miss"] for part in house["components"].values()) == pytest.approx(house["gdp"]["miss"])
    print_review(review)
    screen = capsys.readouterr().out
    assert "Judgment did not help" in screen and "in hindsight" in screen and "[b]oom" in screen
    yielded = review | {"others": {"house": house | {"views": [view | {"status": "yielded"}]}}}
    assert [line.count("in hindsight") for case in (review, yielded) for line in view_lines(case)] == [1, 1]


def test_a_miss_caused_by_a_wild_input_is_called_unusual(desk):
    _, _, review = desk
    chances = {name: part["chance"] for name, part in review["components"].items()}
    assert min(chances, key=chances.get) == "pce_goods" and chances["pce_goods"] < 0.1


def test_python_and_the_command_give_the_same_figures(desk, gdpnow, monkeypatch):
    gdp, _, review = desk
    monkeypatch.setenv("GDPNOW_HOME", str(gdp.home.root))
    monkeypatch.setattr(Reviewer, "review_against", lambda _, actual: {"2026Q2": review}[actual.quarter])
    code, out, _ = gdpnow("review", "2026Q2", "--json")
    assert code == 0 and json.loads(out) == json.loads(json.dumps(review))

    assert (
        gdp.review().at["equipment", "atlanta_fed_growth_miss"]
        == 7 - review["components"]["equipment"]["growth"]["actual"]
    )
    habits = gdp.review_range("2026Q2", "2026Q3")
    assert habits.at["equipment", "mean_miss"] == review["components"]["equipment"]["miss"]
    assert habits.attrs["without_estimate"] == ["2026Q3"] and not habits["habitual"].any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2026Q3"], "no estimate of GDP for 2026Q3"),
        (["1990Q1"], "vintages start in 1999"),
        (["spring"], "is not a quarter"),
        (["2026Q2", "--from", "2026Q1"], "not both"),
        (["--to", "2026Q1"], "needs --from"),
        (["--from", "2026Q2", "--to", "2026Q1"], "is after the last"),
        (["2026Q2", "--against", "final"], "not an estimate of GDP"),
    ],
)
def test_a_wrong_request_gets_its_cause(desk, gdpnow, monkeypatch, arguments, message):
    monkeypatch.setenv("GDPNOW_HOME", str(desk[0].home.root))
    code, _, err = gdpnow("review", *arguments)
    assert code == 1 and message in err


def test_an_empty_store_says_how_to_get_data(gdpnow):
    code, _, err = gdpnow("review")
    assert code == 1 and "no real GDP" in err
