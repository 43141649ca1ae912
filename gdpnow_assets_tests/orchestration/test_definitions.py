from datetime import datetime
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import yaml
from dagster import AssetKey, DagsterInstance, Definitions, RunRequest, SkipReason, build_schedule_context
from dagster._core.instance.ref import InstanceRef
from dagster._utils.schedules import schedule_execution_time_iterator

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.definitions import defs
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.orchestration.partitions import VINTAGES
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.schedules import fetch_after_releases
from gdpnow_assets.runtime.home import today

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def assets():
    Definitions.validate_loadable(defs)
    return {node.key.to_user_string(): node for node in defs.resolve_asset_graph().asset_nodes}


def test_every_raw_series_and_step_is_a_described_asset_and_only_steps_have_vintages(assets):
    raw = {keys.raw(key) for key in load_catalog().series}
    steps = {key for key, step in whole_graph().steps.items() if step.group}
    assert raw | steps <= assets.keys()
    assert [key for key, node in assets.items() if not node.description] == []
    assert all(assets[key].is_materializable and assets[key].code_version for key in steps)
    assert {assets[key].partitions_def for key in raw} == {None}
    assert {assets[key].partitions_def for key in steps} == {VINTAGES}


def test_the_lineage_runs_from_the_headline_back_to_a_raw_series(assets):
    path = [
        "gdp_nowcast",
        "blend/structures",
        "bottom_up/structures",
        "bridge/structures/wells",
        "monthly_forecast/drilling",
        "indicator/drilling",
        "raw/monthly/IPN213111S",
    ]
    for child, parent in pairwise(path):
        assert AssetKey.from_user_string(parent) in assets[child].parent_keys
    assert {key.to_user_string() for key in assets["indicator/drilling"].parent_keys} == {path[-1], "raw/release_dates"}


def test_every_step_has_parents_and_the_weights_read_the_calendar(assets):
    assert [key for key, node in assets.items() if node.partitions_def and not node.parent_keys] == []
    assert {key.to_user_string() for key in assets["pooled/weights"].parent_keys} == {"horizon", "raw/release_dates"}


def test_the_backtests_form_comes_filled_in():
    form = defs.resolve_job_def("backtest").run_config["ops"]["backtest_results"]["config"]
    assert form["first"] < form["last"] and form["days_before"]


def test_vintages_run_from_1999_through_today():
    assert (VINTAGES.get_first_partition_key(), VINTAGES.get_last_partition_key()) == ("1999-01-01", str(today()))


def test_the_schedule_fetches_on_weekdays_and_never_into_the_simulated_economy(home):
    saturday = datetime(2026, 1, 3, tzinfo=ZoneInfo("America/New_York"))
    ticks = schedule_execution_time_iterator(
        saturday.timestamp(), fetch_after_releases.cron_schedule, fetch_after_releases.execution_timezone
    )
    assert next(ticks).strftime("%a %H:%M") == "Mon 09:30"
    resource = HomeResource(root=str(home.root))
    assert isinstance(fetch_after_releases(build_schedule_context(resources={"home": resource})), RunRequest)
    resource.store.set_note("simulated", "yes")
    assert isinstance(fetch_after_releases(build_schedule_context(resources={"home": resource})), SkipReason)


def test_dagster_dev_finds_the_definitions_and_needs_no_home_of_its_own(monkeypatch, tmp_path):
    workspace = yaml.safe_load((CHECKOUT / "workspace.yaml").read_text())
    assert workspace["load_from"][0]["python_module"]["module_name"] == "gdpnow_assets.definitions"
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
    with DagsterInstance.from_ref(InstanceRef.from_dir(str(tmp_path), config_dir=str(CHECKOUT))) as instance:
        assert not instance.telemetry_enabled
        assert not instance.all_asset_keys()
