"""`fetch --history` from ALFRED."""

from contextlib import closing
from datetime import date
from itertools import pairwise

import dagster as dg
import pandas as pd
import pytest

from gdpnow_assets.operations import fetching
from gdpnow_assets.orchestration.jobs import history_job
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.fred_csv import read_vintages
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.samples import series, values
from gdpnow_assets_tests.sources.web.services import Response, body, status

# May's release comes on a Tuesday, after the day that its rule gives.
DAYS = [date(2024, 2, 2), date(2024, 3, 8), date(2024, 4, 5), date(2024, 5, 7), date(2024, 6, 7)]
either_way = pytest.mark.parametrize("key", ["", KEY], ids=["without a key", "with a key"])


def edition(series_id, day):
    return series(series_id, "2021-01", f"2024-{day.month - 1}", level=1000 + day.month, known_on=day)


@pytest.fixture
def publish(services, only):
    def run(**days):
        only(*days)
        services.publish(pd.concat(edition(name, day) for name, some in days.items() for day in some))

    return run


@pytest.fixture
def history(home):
    return lambda first="2024-03-01": fetching.fetch_history(home, first, ["fred"]).sources[-1]


@pytest.fixture
def assert_true_vintages(stored):
    def check(series_id, days, theirs=None):
        for before, day in pairwise(days):
            assert stored(series_id, day - pd.Timedelta(days=1)) == values(edition(theirs or series_id, before))
            assert stored(series_id, day) == values(edition(theirs or series_id, day))

    return check


@either_way
def test_each_vintage_is_stored_under_its_real_day(publish, history, assert_true_vintages, home, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    publish(USPRIV=DAYS, PAYEMS=DAYS)
    assert history().error is None
    assert_true_vintages("PAYEMS", DAYS)
    assert_true_vintages("USPRIV", DAYS)
    assert Store(home.database).query("FROM release_dates ORDER BY date")["date"].dt.date.tolist() == DAYS[1:]


def test_without_a_key_the_stated_cost_is_the_requests_made_and_none_is_made_twice(publish, services, home, history):
    publish(USPRIV=DAYS, USGOOD=DAYS, PAYEMS=DAYS)
    [stated] = fetching.fetch_history(home, "2024-03-01", ["fred"], dry_run=True).sources
    history()
    assert f"some {len(services.asked('alfredgraph'))} requests" in stated.notes[0]
    services.requests.clear()
    assert history().changed == 0 and not services.asked("alfredgraph")


def test_a_series_that_comes_days_after_its_release_is_not_seen_a_month_late(publish, history, assert_true_vintages):
    later = [day + pd.Timedelta(days=6) for day in DAYS]
    publish(PAYEMS=DAYS, USPRIV=later)
    history()
    assert_true_vintages("USPRIV", later)


def test_vintages_that_begin_late_or_not_at_all_cost_the_others_nothing(
    publish, services, history, assert_true_vintages
):
    publish(PAYEMS=DAYS[2:], USPRIV=DAYS, USGOOD=DAYS)
    services.without_vintages.add("USGOOD")
    report = history()
    assert (report.error, report.notes) == (None, ("ALFRED has no vintage of USGOOD in 2024",))
    assert_true_vintages("PAYEMS", DAYS[2:])
    assert_true_vintages("USPRIV", DAYS)


@pytest.mark.parametrize("renamed", [False, True], ids=["under its own name", "under the name asked for"])
def test_todays_figures_are_never_taken_for_a_past_vintage(publish, services, history, renamed):
    def ignore_the_day(good):
        heading = good.body.splitlines()[0].split(b",")[1] if renamed else b"PAYEMS_20240620"
        return Response(body=b"observation_date,%s\n2024-06-01,1\n2024-07-01,2\n" % heading)

    publish(PAYEMS=DAYS)
    services.fail("alfredgraph", ignore_the_day)
    report = history()
    assert report.changed == 0 and "no vintage of PAYEMS" in report.notes[0]


def test_a_recorded_reply_of_twelve_vintages_is_read_by_its_headings(real_data, services):
    services.fail("alfredgraph", body((real_data / "formats/fred/alfredgraph_2024.csv").read_bytes()))
    days = [date(2021, 2, 5), date(2021, 5, 7), date(2022, 1, 7)]
    with closing(Client(Settings.from_environment())) as client:
        found = read_vintages(client, "PAYEMS_CHG", days)
    # The gains in payrolls that BLS announced on those days, in thousands.
    assert [found[day].iloc[-1] for day in days] == [49, 266, 199]


def test_a_failed_year_is_named_and_read_by_the_next_run(publish, services, history, assert_true_vintages):
    publish(PAYEMS=DAYS)
    services.fail("alfredgraph", status(500))
    assert history().error == "PAYEMS in 2024: 127.0.0.1 answered 500 Internal Server Error"
    services.recover()
    history()
    assert_true_vintages("PAYEMS", DAYS)


@either_way
def test_freds_copy_gives_the_past_of_an_agencys_series(publish, only, history, assert_true_vintages, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    publish(AMINVTS=DAYS)
    only("MWTSADV_42_IM_SA", "CES9091911001")
    report = history()
    assert report.error is None and "CES9091911001" in "".join(report.notes)
    assert_true_vintages("MWTSADV_42_IM_SA", DAYS, "AMINVTS")


def test_a_week_away_leaves_no_hole(publish, services, fetch, assert_true_vintages):
    publish(PAYEMS=DAYS, USPRIV=DAYS)
    for services.today in (date(2024, 6, 4), date(2024, 6, 12)):
        fetch("fred")
    assert_true_vintages("USPRIV", DAYS[-2:])
    assert len(services.asked("alfredgraph")) == 3


def test_the_dagster_job_stores_the_vintages_and_shows_the_raw_asset(publish, home, assert_true_vintages):
    publish(PAYEMS=DAYS)
    config = {"ops": {"download_history": {"config": {"first_day": "2024-03-01", "sources": ["fred"]}}}}
    config["loggers"] = {"console": {"config": {"log_level": "CRITICAL"}}}
    instance = dg.DagsterInstance.ephemeral()
    history_job.execute_in_process(config, instance, resources={"home": HomeResource(root=str(home.root))})
    shown = instance.get_latest_materialization_event(dg.AssetKey(["raw", "monthly", "PAYEMS"])).asset_materialization
    assert shown.metadata["true_vintages"].value.startswith("2024-02-29 to 2024-06-")
    assert_true_vintages("PAYEMS", DAYS)
