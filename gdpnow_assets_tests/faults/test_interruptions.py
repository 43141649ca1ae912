"""Ctrl-C, and a reader that stops reading."""

import os
import signal

import pytest

from gdpnow_assets.orchestration.ui import serve
from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.faults.contents import observations, row_counts, write_series
from gdpnow_assets_tests.faults.mishaps import complaint, run

INTERRUPTED = 130


def test_ctrl_c_inside_an_import_undoes_the_file_in_hand(store, tmp_path):
    paths = [tmp_path / "first.csv", tmp_path / "second.csv"]
    first, _ = map(write_series, paths)
    outcome = run("import", *paths, mishap="after('gdpnow_assets.store:add_delivery', press_ctrl_c, call=2)")
    assert "interrupted" in complaint(outcome, INTERRUPTED)
    assert observations(store) == first


def test_ctrl_c_inside_a_dagster_run_stops_the_whole_backfill(economy_store):
    mishap = "after('gdpnow_assets.store.results:write', press_ctrl_c)"
    outcome = run("backfill", "--from", "2026-10-01", "--to", "2026-10-08", mishap=mishap)
    assert "interrupted" in complaint(outcome, INTERRUPTED)
    assert row_counts(economy_store)["nowcasts"] == 0


def test_ctrl_c_during_a_query_is_not_taken_for_a_fault_of_the_store():
    outcome = run("status", mishap="during_a_query(press_ctrl_c)")
    assert "interrupted" in complaint(outcome, INTERRUPTED)


@pytest.mark.parametrize("options", [[], ["--json"]], ids=["text", "json"])
def test_a_closed_pipe_is_named(options):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        assert "closed the pipe" in complaint(run("status", *options, stdout=pipe))


def test_the_ui_can_be_stopped_even_when_a_script_started_it_in_the_background(monkeypatch, tmp_path):
    """Dagster answers SIGTERM with whatever handler it finds for SIGINT, so it must not find that ignored."""
    inherited = []
    monkeypatch.setattr(os, "execve", lambda *arguments: inherited.append(signal.getsignal(signal.SIGINT)))
    monkeypatch.chdir(tmp_path)
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        serve(Home.locate().demo, port=0)
    finally:
        signal.signal(signal.SIGINT, before)
    assert inherited == [signal.SIG_DFL]
