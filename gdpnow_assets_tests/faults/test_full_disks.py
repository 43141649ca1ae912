"""A disk that fills, or a home that cannot be written: one message, nothing lost, and a rerun finishes."""

import os
import shutil

import pytest

from gdpnow_assets.operations.importing import import_file
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.faults.contents import observations, row_counts, write_series
from gdpnow_assets_tests.faults.mishaps import complaint, run


@pytest.mark.parametrize("room", [0, 100_000], ids=["from the start", "partway through"])
def test_an_import_that_does_not_fit_stores_nothing(store, tmp_path, room):
    old, new = write_series(tmp_path / "old.csv"), write_series(tmp_path / "new.csv", count=50)
    import_file(store, tmp_path / "old.csv")
    assert "is full; this write was not stored" in complaint(
        run("import", tmp_path / "new.csv", mishap=f"fill_disk({room})")
    )
    assert observations(store) == old
    import_file(store, tmp_path / "new.csv")
    assert observations(store) == old | new


def test_a_disk_that_fills_after_the_commit_keeps_the_write(store, tmp_path):
    old, new = write_series(tmp_path / "old.csv"), write_series(tmp_path / "new.csv", count=50)
    import_file(store, tmp_path / "old.csv")
    outcome = run("import", tmp_path / "new.csv", mishap="after_commit(fill_disk)")
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert observations(store) == old | new


def test_a_store_that_does_not_fit_is_not_left_half_made(store, tmp_path):
    write_series(tmp_path / "new.csv")
    assert "is full" in complaint(run("import", tmp_path / "new.csv", mishap="fill_disk(5000)"))
    assert list(store.path.parent.iterdir()) == []


def test_a_disk_that_fills_under_dagster_is_named_and_spoils_neither_its_records_nor_the_store(economy_store):
    outcome = run("nowcast", mishap="after('gdpnow_assets.store:Store.save', fill_disk)")
    assert "cannot write Dagster's records" in complaint(outcome)
    assert economy_store.query("FROM nowcasts")["gdp"].tolist() == [compute(economy_store, LAST_DAY).growth.gdp]
    with open_instance(Home.locate()) as instance:
        assert [record.is_failure for record in instance.get_runs()] == [True]


def test_a_backtest_that_does_not_fit_stores_nothing(economy_store):
    before = row_counts(economy_store)
    mishap = "after('gdpnow_assets.store.backtests:write_forecasts', fill_disk)"
    outcome = run(
        "backtest", "--from", "2026Q2", "--to", "2026Q2", "--days-before", 1, "--models", "gdpnow", mishap=mishap
    )
    assert "is full" in complaint(outcome)
    assert row_counts(economy_store) == before


@pytest.mark.parametrize(
    ("command", "name", "last_step"),
    [
        ("report", "page.html", "gdpnow_assets.report.content:gather"),
        ("export", "history.xlsx", "gdpnow_assets.operations.export:nowcast_history"),
    ],
)
def test_a_file_that_does_not_fit_leaves_the_old_one(economy_store, tmp_path, command, name, last_step):
    save(economy_store, compute(economy_store, LAST_DAY.replace(month=8, day=3)))
    (output := tmp_path / "out" / name).parent.mkdir()
    output.write_text("yesterday's")
    outcome = run(command, "--output", output, mishap=f"after('{last_step}', lambda: fill_disk(1000))")
    assert f"cannot write {output}" in complaint(outcome)
    assert {file.name: file.read_text() for file in output.parent.iterdir()} == {name: "yesterday's"}


def test_output_that_does_not_fit_is_an_error(tmp_path):
    with (tmp_path / "status.txt").open("w") as file:
        assert "too large" in complaint(run("status", "--json", mishap="fill_disk(100)", stdout=file))


def test_a_home_that_is_a_file_is_named(store, tmp_path, gdpnow):
    store.path.parent.write_text("in the way")
    write_series(tmp_path / "new.csv")
    status, _, err = gdpnow("import", tmp_path / "new.csv")
    [message] = err.splitlines()
    assert status == 1 and message.startswith("error: ") and str(store.path.parent) in message


def test_a_read_only_home_can_be_read_and_refuses_a_nowcast_by_name(economy_store):
    # Root ignores permissions until it gives up the right to.
    wrapper = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if wrapper and not shutil.which(wrapper[0]):
        pytest.skip("root cannot be denied a write here")
    economy_store.path.chmod(0o444)
    economy_store.path.parent.chmod(0o555)
    try:
        assert "PAYEMS as of" in run("series", "PAYEMS", wrapper=wrapper).stdout
        assert complaint(run("nowcast", wrapper=wrapper)).endswith(f"{Home.locate().dagster}: Permission denied")
    finally:
        economy_store.path.parent.chmod(0o755)
