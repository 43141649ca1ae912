"""`gdpnow ui` as it is left running, with its real daemon, from a release on loopback to a user's own asset."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import httpx
import pandas as pd

from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.running import shown

EVE, RELEASE_DAY = date(2026, 10, 26), date(2026, 10, 27)  # of the advance trade report
MANUAL = Path(__file__).parents[3] / "docs" / "dagster.md"
PATIENCE_SECONDS = 600

# Every process that Dagster starts loads the user's file, so the test's arrangements go into it.
ARRANGEMENTS = """
import datetime, functools, types
from gdpnow_assets.orchestration import jobs, sensors, user_definitions
from gdpnow_assets.runtime import home

home.datetime = types.SimpleNamespace(now=lambda zone: datetime.datetime(2026, 10, 27, 12, tzinfo=zone))
jobs.fetch = functools.partial(jobs.fetch, sources=["census_advance_trade"])
quick = user_definitions._automation_sensor()
user_definitions._automation_sensor = lambda quick=quick: quick
for quickened in (quick, sensors.new_data):
    quickened._min_interval = 5
del quick, quickened
"""
LAUNCH = """mutation { launchRun(executionParams: {selector: {
    repositoryLocationName: "gdpnow_assets.definitions", repositoryName: "__repository__", jobName: "fetch"
}}) { __typename } }"""


@contextmanager
def running_ui(definitions, log):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    script = "from gdpnow_assets.cli import main; main()"
    command = [sys.executable, "-c", script, "ui", "--port", str(port), "--definitions", str(definitions)]
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True) as ui:
        try:
            yield f"http://127.0.0.1:{port}/graphql"
        finally:
            os.killpg(ui.pid, signal.SIGKILL)


def wait_for(condition, log):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, log.read_text()[-4000:]
        time.sleep(0.5)
    return found


def test_a_release_goes_through_fetch_and_sensor_to_the_headline_and_the_manuals_own_asset(
    services, economy, home, tmp_path
):
    rows, store = economy.delivery.observations, Store(home.database)
    store.add(replace(economy.delivery, observations=rows[rows["known_on"] <= pd.Timestamp(EVE)]))
    services.publish(rows[rows["series_id"].str.startswith("ADV_")])
    services.today = RELEASE_DAY
    before = compute(store, RELEASE_DAY).growth.gdp
    [example] = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (path := tmp_path / "desk.py").write_text(example + ARRANGEMENTS)

    with running_ui(path, log := tmp_path / "ui.log") as address, open_instance(home, catch_up=False) as instance:
        wait_for(lambda: "Serving dagster-webserver" in log.read_text(), log)
        reply = httpx.post(address, json={"query": LAUNCH}, timeout=PATIENCE_SECONDS).json()
        assert reply["data"]["launchRun"]["__typename"] == "LaunchRunSuccess"
        wait_for(lambda: len(store.deliveries()) > 1, log)
        expected = compute(store, RELEASE_DAY).growth

        def own_asset_is_current():
            event = shown(instance, "domestic_demand", RELEASE_DAY)
            return event and event.metadata["gdp"].value == round(expected.gdp, 2)

        assert round(expected.gdp, 2) != round(before, 2)
        wait_for(own_asset_is_current, log)
        assert shown(instance, "gdp_nowcast", RELEASE_DAY).metadata["gdp"].value == expected.gdp
