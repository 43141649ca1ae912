"""A store as the first release wrote it, which every later one must open. freezing.py made it."""

import errno
import os
from datetime import date

import duckdb
import pytest

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import StoreError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import save, stored_summary
from gdpnow_assets.store import Store, migration
from gdpnow_assets.store.connection import WAIT_VARIABLE
from gdpnow_assets_tests.faults.contents import row_counts, schema_of, thaw
from gdpnow_assets_tests.faults.mishaps import PATIENCE_SECONDS, finish, killed, start

ROWS = {
    "meta": 3,
    "observations": 3598,
    "release_dates": 1,
    "forecasts": 1,
    "nowcasts": 1,
    "results": 3,
    "result_series": 1,
    "lineage": 594,
    "shock_results": 1,
    "backtest_forecasts": 8,
    "backtest_scores": 61,
}


@pytest.fixture
def old(store):
    return thaw(store, 1)


def test_it_opens_whole(old):
    assert row_counts(old).items() >= ROWS.items()
    july = [
        old.history().as_of(day).series[SeriesKey("PAYEMS", "M")].values.to_pandas()["2026-07"]
        for day in (date(2026, 9, 3), date(2026, 9, 4))
    ]
    assert july == pytest.approx([168404.835932, 168422.020955], abs=1e-6)
    assert stored_summary(old, date(2026, 10, 29), "2026Q3", date(2025, 12, 23))["gdp"] == pytest.approx(4.399430)
    assert old.query("FROM asset('factor') WHERE period = '2026-09-01'")["value"].tolist() == [
        pytest.approx(-0.43801035)
    ]
    assert old.scores()["rmse.ar2"] == pytest.approx(0.848941)
    assert old.simulated


def test_once_opened_it_has_the_schema_of_a_new_store(old, tmp_path):
    assert schema_of(old) == schema_of(Store(tmp_path / "new.duckdb"))


def test_it_takes_a_new_nowcast_and_keeps_the_old(old, simulated_history):
    nowcast = Model().run(simulated_history.as_of(date(2026, 9, 1)))
    save(old, nowcast)
    stored = old.query("SELECT gdp FROM nowcasts ORDER BY vintage")["gdp"].tolist()
    assert stored == [nowcast.growth.gdp, pytest.approx(4.399430)]
    assert row_counts(old)["results"] == ROWS["results"] + len(nowcast.results)


def held(path):
    """Its format, and the answers of the documented tables, read without gdpnow."""
    tables = [*(ROWS.keys() - {"meta"}), "result_values", "asset('raw/monthly/PAYEMS')"]
    with duckdb.connect(path, read_only=True) as db:
        [(version,)] = db.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchall()
        return version, {table: db.execute(f"FROM {table} ORDER BY ALL").fetchall() for table in tables}


def beside(store):
    return sorted(file.name.removeprefix(store.path.name) for file in store.path.parent.iterdir())


def test_a_command_that_only_reads_migrates_it_and_keeps_a_copy(old, gdpnow):
    _, rows = held(old.path)
    assert gdpnow("series", "PAYEMS")[0] == 0
    assert (held(old.path), held(f"{old.path}.format-1")) == (("3", rows), ("1", rows))
    assert beside(old) == ["", ".format-1"]


def test_an_earlier_copy_is_not_overwritten(old):
    (earlier := old.path.with_name(f"{old.path.name}.format-1")).write_text("another store's")
    old.set_note("note", "new")
    assert (earlier.read_text(), held(f"{earlier}-2")[0]) == ("another store's", "1")


@pytest.mark.parametrize(
    "mishap",
    ["after('gdpnow_assets.store.migration:_change_schema', kill)", "after_commit(kill)"],
    ids=["before", "after"],
)
def test_a_kill_around_the_migrations_commit_loses_nothing(old, mishap):
    _, rows = held(old.path)
    killed("imports", mishap=mishap)
    assert held(old.path) == ("3" if "commit" in mishap else "1", rows)
    assert old.simulated
    assert (held(old.path), set(beside(old)) - {".wal"}) == (("3", rows), {"", ".format-1"})


def test_processes_that_open_it_at_once_migrate_it_once(old, monkeypatch):
    monkeypatch.setenv(WAIT_VARIABLE, str(PATIENCE_SECONDS))
    _, rows = held(old.path)
    outcomes = [finish(process) for process in [start("imports") for _ in range(3)]]
    assert [(outcome.returncode, outcome.stderr) for outcome in outcomes] == [(0, "")] * 3
    assert (held(old.path), beside(old)) == (("3", rows), ["", ".format-1"])


def test_in_a_read_only_home_it_is_read_without_an_upgrade(old, monkeypatch):
    def refuse(db, path):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))

    before = held(old.path)
    monkeypatch.setattr(migration, "back_up", refuse)
    assert len(old.query("FROM observations")) == ROWS["observations"]
    with pytest.raises(StoreError, match="can be read but not written"):
        old.set_note("note", "new")
    assert held(old.path) == before


def test_what_it_held_is_not_stored_again(old):
    rows = old.query("FROM observations WHERE series_id IN ('PAYEMS', 'OWN')").drop(columns="origin")
    assert old.add(Delivery("simulated", rows)).number is None
