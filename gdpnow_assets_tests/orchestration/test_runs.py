"""Real Dagster runs, in a home's own instance. Each takes seconds, so a test follows a whole story."""

import json
import os
import subprocess
import sys
from datetime import date

import pandas as pd
import pytest
from dagster import AssetKey, DagsterEventType, DagsterRunStatus

from gdpnow_assets import GDPNow
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.orchestration import backfills, launch, sensors
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.nowcasting import nowcast
from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.orchestration.ui import serve
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.running import front_page, materialize, revise, run_job, shown
from gdpnow_assets_tests.orchestration.sensing import tick

HEADLINE = AssetKey("gdp_nowcast")


def rows_shown(instance, series_id):
    event = shown(instance, f"raw/monthly/{series_id}")
    return event and event.metadata["rows"].value


def checks(instance, run):
    events = [record.event_log_entry.dagster_event for record in instance.get_records_for_run(run.run_id).records]
    results = [
        event.event_specific_data for event in events if event and event.event_type_value == "ASSET_CHECK_EVALUATION"
    ]
    return {result.check_name: result for result in results}


def test_a_vintage_through_dagster_has_the_models_numbers_and_can_be_read_by_name(home):
    store, day = Store(home.database), date(2024, 7, 18)
    summary, direct = nowcast(home, day), compute(store, day)
    assert summary["gdp"] == direct.growth.gdp
    assert summary["components"] == direct.summary()["components"]

    factor = store.query("SELECT period, value FROM asset('factor') WHERE field = 'values' ORDER BY period")
    assert factor["value"].tolist() == direct.values["factor"].values.values.tolist()
    assert factor["period"].iloc[-1] == pd.Timestamp("2024-06-01")
    assert set(store.query("SELECT asset FROM results")["asset"]) == direct.results.keys()
    read = store.query("SELECT last_period, known_on FROM lineage WHERE series_id = 'RSAFS'").iloc[0]
    assert read.tolist() == [pd.Timestamp("2024-06-01"), pd.Timestamp("2024-07-15")]
    assert len(store.query("FROM asset('raw/monthly/PAYEMS')")) == store.contents()["PAYEMS", "M"]["rows"]

    with open_instance(home) as instance:
        assert instance.get_materialized_partitions(HEADLINE) == {"2024-07-18"}
        page = shown(instance, "gdp_nowcast").metadata
        assert (page["gdp"].value, page["grade"].value) == (summary["gdp"], "good")
        assert rows_shown(instance, "PAYEMS") == store.contents()["PAYEMS", "M"]["rows"]
        assert [check.passed for check in checks(instance, instance.get_runs()[0]).values()] == [True] * 9
        for step in direct.results:
            assert instance.get_materialized_partitions(AssetKey.from_user_string(step)) == {"2024-07-18"}

    assert run_without_dagster(home, day) == summary
    assert nowcast(home, day, force=True) == summary
    with open_instance(home) as instance:
        assert instance.get_runs_count() == 2


def run_without_dagster(home, day):
    """A vintage that is current is shown by a process that never loads Dagster."""
    script = (
        "import json, sys; from gdpnow_assets.runtime.home import Home; "
        "from gdpnow_assets.orchestration.nowcasting import *; "
        "from gdpnow_assets_tests.faults.mishaps import few_replays; few_replays(); "
        f"print(json.dumps(nowcast(Home.locate(), '{day}'))); assert 'dagster' not in sys.modules"
    )
    return json.loads(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)


@pytest.mark.usefixtures("on_the_last_day")
def test_the_sensor_runs_once_for_each_change_and_refreshes_the_days_partition(home, monkeypatch):
    store = Store(home.database)
    with open_instance(home) as instance:
        first = tick(sensors.new_data, instance, home)
        assert [request.partition_key for request in first.run_requests] == [str(LAST_DAY)]
        assert not tick(sensors.new_data, instance, home, first.cursor).run_requests
        launch.materialize_vintage(instance, home, LAST_DAY)
        [before] = store.nowcasts()["gdp"]
        assert not tick(sensors.new_data, instance, home).run_requests

        rows = rows_shown(instance, "RSAFS")
        revise(store, "RSAFS", LAST_DAY, 1.01)
        second = tick(sensors.new_data, instance, home, first.cursor)
        [request] = second.run_requests
        assert request.run_key != first.run_requests[0].run_key
        assert rows_shown(instance, "RSAFS") == rows + 1

        # The UI is stopped with two runs in progress. At its next start they fail, and the nowcast is asked for again.
        job = definitions.resolve_job_def("fetch")
        stuck = [instance.create_run_for_job(job, status=DagsterRunStatus.STARTED) for _ in range(2)]
        assert not tick(sensors.new_data, instance, home, second.cursor).run_requests
        monkeypatch.setattr("gdpnow_assets.orchestration.ui._become", lambda *arguments: None)
        monkeypatch.chdir(home.root)
        serve(home, port=0)
        assert {instance.get_run_by_id(run.run_id).status for run in stuck} == {DagsterRunStatus.FAILURE}
        [request] = tick(sensors.new_data, instance, home, second.cursor).run_requests
        assert materialize(instance, LAST_DAY, *(key.to_user_string() for key in request.asset_selection)).success
        assert not tick(sensors.new_data, instance, home).run_requests
    [after] = store.nowcasts()["gdp"]
    assert after > before


def test_a_backfill_redoes_only_what_new_data_touch_and_pruning_it_leaves_the_store_whole(home, gdpnow):
    def backfill():
        return backfills.backfill(home, date(2024, 7, 13), date(2024, 7, 16), None, lambda text: None)

    assert backfill() == {"materialized": ["2024-07-15", "2024-07-16"], "unchanged": [], "failed": {}}
    again = GDPNow(home.root).backfill("2024-07-13", "2024-07-16")
    assert again.rename(lambda day: day.day).to_dict() == {15: "unchanged", 16: "unchanged"}
    revise(Store(home.database), "INDPRO", date(2024, 7, 16), 1000)
    assert backfill() == {"materialized": ["2024-07-16"], "unchanged": ["2024-07-15"], "failed": {}}
    with open_instance(home) as instance:
        check = checks(instance, instance.get_runs()[0])["inputs_keep_their_units"]
        assert not check.passed and check.description.startswith("Industrial production")

    stored = home.database.read_bytes()
    assert json.loads(gdpnow("prune", "--before", "2024-07-16", "--dry-run", "--json")[1])["runs"] == 1
    pruned = json.loads(gdpnow("prune", "--before", "2024-07-16", "--json")[1])
    assert (pruned["runs"], home.database.read_bytes()) == (1, stored) and pruned["freed_bytes"] > 500_000
    with open_instance(home) as instance:
        assert instance.get_materialized_partitions(AssetKey("factor")) == {"2024-07-16"}
    assert backfill()["materialized"] == ["2024-07-15"]


def test_a_backfill_in_two_processes_records_every_day_with_the_numbers_of_one(home):
    store = Store(home.database)
    history, first, last = store.history(), date(2024, 7, 1), date(2024, 7, 10)
    days = history.calendar.release_days(first, last)[:4]
    done = backfills.backfill(home, days[0], days[-1], workers=2)
    assert done == {"materialized": list(map(str, days)), "unchanged": [], "failed": {}}
    model = Model()
    expected = [model.run(history.as_of(day)).growth.gdp for day in days]
    assert store.query("SELECT gdp FROM nowcasts ORDER BY vintage")["gdp"].tolist() == expected
    with open_instance(home) as instance:
        for asset in (HEADLINE, AssetKey("factor")):
            assert instance.get_materialized_partitions(asset) == set(done["materialized"])
        runs = instance.get_runs()
        assert [run.status for run in runs] == [DagsterRunStatus.SUCCESS] * 4
        started = [instance.all_logs(run.run_id, DagsterEventType.RUN_START)[0] for run in runs]
    assert len({one.dagster_event.pid for one in started} - {os.getpid()}) == 2


def test_a_file_in_the_inbox_is_imported_once_it_has_settled_and_a_bad_one_fails_its_run():
    home = Home.locate()
    home.inbox.mkdir(parents=True)
    good, bad = home.inbox / "ism.csv", home.inbox / "bad.csv"
    good.write_text("date,NAPM\n2017-05,55.5\n2017-06,56.7\n")
    bad.write_text("date,NAPM\n2017-05,55.5\n2017-06,5x.7\n2017-07,56.3\n")
    os.utime(good, (2**32, 2**32))
    os.utime(bad, (0, 0))
    with open_instance(home) as instance:
        [request] = tick(sensors.inbox, instance, home).run_requests
        with pytest.raises(GdpnowError, match=r"5x\.7"):
            run_job(instance, home, "import_file", {"read_file": request.run_config["ops"]["read_file"]["config"]})
        assert instance.get_runs()[0].status == DagsterRunStatus.FAILURE

        os.utime(good, (0, 0))
        keys = [request.run_key for request in tick(sensors.inbox, instance, home).run_requests]
        assert request.run_key in keys and len(set(keys)) == 2
        run_job(instance, home, "import_file", {"read_file": {"path": str(good)}})
        assert (rows_shown(instance, "NAPM"), rows_shown(instance, "PAYEMS")) == (2, None)
    assert Store(home.database).query("SELECT value FROM observations ORDER BY period")["value"].tolist() == [
        55.5,
        56.7,
    ]


def test_an_inbox_file_that_the_model_cannot_use_is_a_warning_until_it_is_given_an_id():
    home = Home.locate()
    home.inbox.mkdir(parents=True)
    (path := home.inbox / "survey.csv").write_text("date,mine\n2017-05,55.5\n2017-06,56.7\n")
    with open_instance(home) as instance:
        run_job(instance, home, "import_file", {"read_file": {"path": str(path)}})
        page, found = front_page(instance, home)
        assert not found["inbox_files_are_read"].passed and "survey.csv" in page["To do"]
        run_job(instance, home, "import_file", {"read_file": {"path": str(path), "as_id": ["NAPM"]}})
        assert front_page(instance, home)[1]["inbox_files_are_read"].passed and rows_shown(instance, "NAPM") == 2

    GDPNow().undo_import(2)
    with open_instance(home) as instance:
        assert rows_shown(instance, "NAPM") is None, "a series that has left the store is no longer green"
