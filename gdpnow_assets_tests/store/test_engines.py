"""What a connection leaves behind in an engine that is used again, and a write that DuckDB takes only in part."""

import duckdb
import pytest

from gdpnow_assets.errors import StoreError
from gdpnow_assets.store import Store
from gdpnow_assets.store.connection import WAIT_VARIABLE
from gdpnow_assets_tests.store.deliveries import figures, file


def test_a_file_that_is_replaced_between_two_reads_is_read_anew(store, tmp_path):
    other = Store(tmp_path / "o'ther.duckdb")
    store.set_note("note", "first")
    other.set_note("note", "second")
    assert store.note("note") == "first"
    store.path.write_bytes(other.path.read_bytes())
    assert store.note("note") == "second"


def test_a_query_leaves_no_table_and_no_lock_behind(store, tmp_path, monkeypatch):
    monkeypatch.setenv(WAIT_VARIABLE, "0")
    store.set_note("note", "old")
    store.query("CREATE TEMP TABLE meta AS SELECT 1")
    assert store.note("note") == "old"
    other = Store(tmp_path / "other.duckdb")
    other.set_note("note", "old")
    store.query(f"ATTACH '{other.path}' AS other (READ_ONLY)")
    other.set_note("note", "new")
    assert other.note("note") == "new"


def test_a_connection_that_this_program_holds_keeps_a_write_out(store, monkeypatch):
    monkeypatch.setenv(WAIT_VARIABLE, "0")
    store.set_note("note", "old")
    with duckdb.connect(store.path, read_only=True), pytest.raises(StoreError, match="is locked"):
        store.set_note("note", "new")


def test_a_write_that_stores_fewer_rows_than_it_was_given_fails_whole(store, monkeypatch):
    register = duckdb.DuckDBPyConnection.register
    monkeypatch.setattr(duckdb.DuckDBPyConnection, "register", lambda db, name, rows: register(db, name, rows[:2]))
    with pytest.raises(StoreError, match="took 2 of 3 rows for delivered_figures"):
        store.add(file("three.csv", figures("2020-01", [1, 2, 3])))
    assert store.deliveries() == []
