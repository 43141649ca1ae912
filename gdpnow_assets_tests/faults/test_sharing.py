"""Several programs on one store."""

import json
import re
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from gdpnow_assets.errors import StoreError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import SIMULATED
from gdpnow_assets.store.connection import WAIT_VARIABLE, writing
from gdpnow_assets_tests.faults.contents import observations, write_series
from gdpnow_assets_tests.faults.mishaps import PATIENCE_SECONDS, finish, start


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setenv(WAIT_VARIABLE, str(PATIENCE_SECONDS))


def all_succeed(commands):
    outcomes = [finish(process) for process in [start(*command, "--json") for command in commands]]
    assert [outcome.stderr for outcome in outcomes if outcome.returncode] == []
    return [json.loads(outcome.stdout) for outcome in outcomes]


def test_a_backfill_an_import_a_nowcast_and_a_report_at_once_all_finish_and_lose_nothing(economy_store, tmp_path):
    with writing(economy_store.path) as db:  # or the import would be refused
        db.execute("DELETE FROM meta WHERE key = ?", [SIMULATED])
    (folder := tmp_path / "files").mkdir()
    rows = {key: value for number in range(30) for key, value in write_series(folder / f"own{number}_.csv").items()}
    early = LAST_DAY.replace(month=8, day=3)
    history, model = economy_store.history(), Model()
    expected = {str(day): model.run(history.as_of(day)).growth.gdp for day in (early, LAST_DAY)}

    backfill, _, nowcast, report = all_succeed(
        [
            ["backfill", "--from", early, "--to", early],
            ["import", folder],
            ["nowcast", "--as-of", LAST_DAY],
            ["report", "--as-of", early],
        ]
    )
    assert backfill["materialized"] == [str(early)]
    assert {str(early): report["gdp"], str(LAST_DAY): nowcast["gdp"]} == expected
    assert dict(economy_store.query("SELECT vintage::VARCHAR, gdp FROM nowcasts").to_numpy()) == expected
    assert observations(economy_store, like="OWN%") == rows


def test_imports_that_race_to_create_the_store_all_land_in_it(store, tmp_path):
    paths = [tmp_path / f"{name}.csv" for name in "abc"]
    rows = {key: value for path in paths for key, value in write_series(path).items()}
    all_succeed([["import", path] for path in paths])
    assert observations(store) == rows


@contextmanager
def notebook(store, *, read_only):
    """Another process, which holds the file open until its input is closed."""
    script = f"import duckdb, sys; db = duckdb.connect(sys.argv[1], {read_only}); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", script, store.path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        assert process.stdout.readline()
        yield process


@pytest.mark.parametrize("read_only", [True, False], ids=["reading", "writing"])
def test_a_notebook_that_keeps_the_file_open_is_named_after_a_wait(store, monkeypatch, read_only):
    store.set_note("note", "old")
    monkeypatch.setenv(WAIT_VARIABLE, "0.3")
    with notebook(store, read_only=read_only) as holder, pytest.raises(StoreError) as refusal:
        store.set_note("note", "new")
    assert re.search(rf"PID {holder.pid}\b.*notebook.*0\.3 seconds.*{WAIT_VARIABLE}", str(refusal.value))
    assert store.note("note") == "old"


def test_a_write_waits_for_a_notebook_that_lets_go(store):
    store.set_note("note", "old")
    with notebook(store, read_only=False) as holder:
        threading.Timer(0.5, holder.stdin.close).start()
        store.set_note("note", "new")
    assert store.note("note") == "new"
