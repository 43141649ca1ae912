"""A file that is not a sound store of this format is refused, and not a byte of it changes."""

import sqlite3
from contextlib import closing

import duckdb
import pytest

from gdpnow_assets.errors import StoreError
from gdpnow_assets.operations.importing import import_file
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets.store.connection import FORMAT_VERSION
from gdpnow_assets_tests.faults.contents import observations, write_series
from gdpnow_assets_tests.stores import copy_store


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Large enough for its observations to lie in other blocks than its schema."""
    folder = tmp_path_factory.mktemp("sound")
    write_series(folder / "big.csv", count=300)
    import_file(store := Store(folder / "gdpnow.duckdb"), folder / "big.csv")
    return store.path


def execute(path, sql):
    with duckdb.connect(path) as db:
        return db.execute(sql).fetchall()


def flip_a_data_block(path):
    headers, [(block_size,)] = 3 * 4096, execute(path, "SELECT block_size FROM pragma_database_size()")
    [(block,)] = execute(
        path, "SELECT max(block_id) FROM pragma_storage_info('delivered_figures') WHERE column_name = 'value'"
    )
    content = bytearray(path.read_bytes())
    content[headers + block * block_size + 1000] ^= 1
    path.write_bytes(content)


def another_programs(path):
    path.unlink()
    execute(path, "CREATE TABLE sales AS SELECT 1 AS amount")


def an_sqlite_file(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as db:
        db.execute("CREATE TABLE sales (amount)")


def newer_format(path):
    execute(path, f"UPDATE meta SET value = '{FORMAT_VERSION + 1}' WHERE key = 'format_version'")


DAMAGE = {
    "garbage": (lambda path: path.write_bytes(bytes(range(256)) * 200), "damaged"),
    "empty": (lambda path: path.write_bytes(b""), "damaged"),
    "cut in half": (lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]), "damaged"),
    "cut in its header": (lambda path: path.write_bytes(path.read_bytes()[:100]), "damaged"),
    "one flipped bit": (flip_a_data_block, "damaged"),
    "another program's": (another_programs, "not a gdpnow store"),
    "an SQLite file": (an_sqlite_file, "not a store"),
    "a newer format": (newer_format, f"format version {FORMAT_VERSION + 1}.*Upgrade"),
}


def files_beside(path):
    return {file.name: file.read_bytes() for file in path.parent.iterdir()}


@pytest.fixture
def copied(sound):
    return copy_store(sound, Home.locate())


@pytest.mark.parametrize("damage", DAMAGE)
def test_it_is_refused_for_reading_and_writing_and_left_untouched(copied, damage, tmp_path):
    spoil, cause = DAMAGE[damage]
    spoil(copied.path)
    before = files_beside(copied.path)
    write_series(tmp_path / "new.csv")
    for attempt in (
        copied.contents,
        lambda: copied.set_note("a", "b"),
        lambda: import_file(copied, tmp_path / "new.csv"),
    ):
        with pytest.raises(StoreError, match=cause) as refusal:
            attempt()
        assert str(copied.path) in str(refusal.value)
        assert files_beside(copied.path) == before


def test_the_command_refuses_it_in_one_message(copied, gdpnow):
    newer_format(copied.path)
    status, _, err = gdpnow("status")
    [message] = err.splitlines()
    assert status == 1 and message.startswith("error: ") and "Upgrade gdpnow" in message


def test_a_store_that_is_moved_away_from_its_log_makes_room_for_a_new_one(copied, tmp_path):
    with duckdb.connect(copied.path) as db:
        db.execute("PRAGMA disable_checkpoint_on_shutdown; INSERT INTO meta VALUES ('simulated', 'yes')")
    log = files_beside(copied.path)[f"{copied.path.name}.wal"]
    copied.path.rename(tmp_path / "moved.duckdb")
    rows = write_series(tmp_path / "new.csv")
    import_file(copied, tmp_path / "new.csv")
    assert (observations(copied), copied.simulated) == (rows, False)
    assert log in files_beside(copied.path).values()
