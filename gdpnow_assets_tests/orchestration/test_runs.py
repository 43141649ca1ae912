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
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.orchestration import backfills, launch, sensors
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.metadata import step_metadata
from gdpnow_assets.orchestration.nowcasting import nowcast
from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.orchestration.shown import still_shown
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.sensing import tick

HEADLINE = AssetKey("gdp_nowcast")


def revise(store, series_id, known_on, factor):
    latest = store.history().as_of(known_on).series[series_id, "M"].values
    row = {
        "series_id": series_id,
        "frequency": "M",
        "period": latest.last.start_time,
        "known_on": pd.Timestamp(known_on),
    }
    store.add(Delivery("simulated", pd.DataFrame([row | {"value": latest.values[-1] * factor}])))


def rows_shown(instance, series_id):
    event = instance.get_latest_materialization_event(AssetKey(["raw", "monthly", series_id]))
    return event.asset_materialization.metadata["rows"].value


def checks(instance, run):
    events = [record.event_log_entry.dagster_event for record in instance.get_records_for_run(run.run_id).records]
    results = [
        event.event_specific_data for event in events if event and event.event_type_value == "ASSET_CHECK_EVALUATION"
    ]
    return {one.check_name: one.passed for one in results}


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
        shown = instance.get_latest_materialization_event(HEADLINE).asset_materialization.metadata
        assert (shown["gdp"].value, shown["grade"].value) == (summary["gdp"], "good")
        assert rows_shown(instance, "PAYEMS") == store.contents()["PAYEMS", "M"]["rows"]
        assert list(checks(instance, instance.get_runs()[0]).values()) == [True] * 9
        for step in direct.results:
            assert instance.get_materialized_partitions(AssetKey.from_user_string(step)) == {"2024-07-18"}

    assert run_without_dagster(home, day) == summary
    revise(store, "RSAFS", day, 1.01)
    assert still_shown(home, store.history(), day, None, None) is None


def run_without_dagster(home, day):
    """A vintage that is up to date is shown by a process that never loads Dagster, and only for the same request."""
    history = Store(home.database).history()
    assert still_shown(home, history, day, "2024Q3", None) is still_shown(home, history, day, None, "original") is None
    script = (
        "import json, sys; from gdpnow_assets.runtime.home import Home; "
        "from gdpnow_assets.orchestration.nowcasting import *; "
        f"print(json.dumps(nowcast(Home.locate(), '{day}'))); assert 'dagster' not in sys.modules"
    )
    return json.loads(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)


def test_a_subset_materializes_alone_with_the_same_numbers(home):
    blend, day = AssetKey(["blend", "equipment"]), date(2024, 7, 18)
    with open_instance(home) as instance:
        result = definitions.resolve_job_def("nowcast").execute_in_process(
            instance=instance, partition_key=str(day), asset_selection=[blend]
        )
    [event] = result.get_asset_materialization_events()
    expected = step_metadata("blend/equipment", compute(Store(home.database), day))["details"]
    assert (event.asset_key, event.materialization.metadata["details"]) == (blend, expected)


@pytest.mark.usefixtures("on_the_last_day")
def test_the_sensor_runs_once_for_each_change_and_refreshes_the_days_partition(home):
    store = Store(home.database)
    with open_instance(home) as instance:
        first = tick(sensors.new_data, instance, home)
        assert [request.partition_key for request in first.run_requests] == [str(LAST_DAY)]
        assert not tick(sensors.new_data, instance, home, first.cursor).run_requests
        before = launch.materialize_vintage(instance, home, LAST_DAY)
        assert not tick(sensors.new_data, instance, home).run_requests

        revise(store, "RSAFS", LAST_DAY, 1.01)
        second = tick(sensors.new_data, instance, home, first.cursor)
        [request] = second.run_requests
        assert request.run_key != first.run_requests[0].run_key
        assert [event.asset_key.path[-1] for event in second.asset_events] == ["RSAFS"]
        after = launch.materialize_vintage(instance, home, date.fromisoformat(request.partition_key))
    assert after["gdp"] > before["gdp"]
    assert store.query("SELECT gdp FROM nowcasts")["gdp"].tolist() == [after["gdp"]]


def test_a_backfill_redoes_only_what_new_data_touch_and_pruning_it_leaves_the_store_whole(home, gdpnow):
    def backfill():
        return backfills.backfill(home, date(2024, 7, 13), date(2024, 7, 16), None, lambda text: None)

    assert backfill() == {"materialized": ["2024-07-15", "2024-07-16"], "unchanged": [], "failed": {}}
    again = GDPNow(home.root).backfill("2024-07-13", "2024-07-16")
    assert again.rename(lambda day: day.day).to_dict() == {15: "unchanged", 16: "unchanged"}
    revise(Store(home.database), "INDPRO", date(2024, 7, 16), 1000)
    assert backfill() == {"materialized": ["2024-07-16"], "unchanged": ["2024-07-15"], "failed": {}}
    with open_instance(home) as instance:
        assert checks(instance, instance.get_runs()[0])["inputs_keep_their_units"] is False

    stored = home.database.read_bytes()
    assert json.loads(gdpnow("prune", "--before", "2024-07-16", "--dry-run", "--json")[1])["runs"] == 1
    pruned = json.loads(gdpnow("prune", "--before", "2024-07-16", "--json")[1])
    assert (pruned["runs"], home.database.read_bytes()) == (1, stored) and pruned["freed_bytes"] > 500_000
    with open_instance(home) as instance:
        assert instance.get_materialized_partitions(AssetKey("factor")) == {"2024-07-16"}
    assert still_shown(home, Store(home.database).history(), date(2024, 7, 15), None, None) is None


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
            launch.run_job(
                instance, home, "import_file", {"read_file": request.run_config["ops"]["read_file"]["config"]}
            )
        assert instance.get_runs()[0].status == DagsterRunStatus.FAILURE

        os.utime(good, (0, 0))
        keys = [request.run_key for request in tick(sensors.inbox, instance, home).run_requests]
        assert request.run_key in keys and len(set(keys)) == 2
        launch.run_job(instance, home, "import_file", {"read_file": {"path": str(good)}})
        assert (rows_shown(instance, "NAPM"), rows_shown(instance, "PAYEMS")) == (2, 0)
    assert Store(home.database).query("SELECT value FROM observations ORDER BY period")["value"].tolist() == [
        55.5,
        56.7,
    ]
