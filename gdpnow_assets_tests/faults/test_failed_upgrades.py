"""An upgrade that cannot finish stops the command with one message, and leaves one backup at most."""

import resource

import duckdb
import pytest

from gdpnow_assets.store import migration
from gdpnow_assets_tests.faults.contents import thaw


@pytest.fixture(params=[1, 2], ids=["format 1", "format 2"])
def old(request, store):
    return thaw(store, request.param)


def backups(store):
    return sorted(file.name for file in store.path.parent.iterdir() if file.name.startswith((".", "gdpnow.duckdb.f")))


def figures_in(path):
    with duckdb.connect(path, read_only=True) as db:
        return db.execute("FROM observations ORDER BY ALL").fetchall()


@pytest.mark.parametrize(("step", "kept"), [("back_up", 0), ("migrate", 1)])
def test_without_room_it_fails_once_and_finishes_when_there_is_room(old, gdpnow, monkeypatch, step, kept):
    figures, attempts = figures_in(old.path), []
    original, limits = getattr(migration, step), resource.getrlimit(resource.RLIMIT_FSIZE)

    def without_room(*arguments):
        attempts.append(step)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
        try:
            original(*arguments)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    with monkeypatch.context() as patch:
        patch.setattr(migration, step, without_room)
        for count, command in enumerate(["status", "imports"], start=1):
            status, _, err = gdpnow(command)
            [message] = err.splitlines()
            assert (status, len(attempts), len(backups(old))) == (1, count, kept)
            assert f"cannot upgrade {old.path}" in message and "the disk is full" in message
    assert gdpnow("imports")[0] == 0
    [backup] = backups(old)
    assert figures_in(old.path) == figures_in(old.path.with_name(backup)) == figures


def test_any_other_cause_is_named_and_a_backup_of_other_rows_is_not_taken_for_this_one(old, gdpnow):
    with duckdb.connect(old.path) as db:
        db.execute("CREATE TABLE result_keys AS SELECT 1 AS mine")
    for _ in range(2):
        status, _, err = gdpnow("imports")
        assert (status, len(backups(old))) == (1, 1)
        assert "cannot upgrade" in err and "result_keys" in err
    with duckdb.connect(old.path) as db:
        db.execute("ALTER TABLE result_keys RENAME TO my_keys")
    assert (gdpnow("imports")[0], len(backups(old))) == (0, 2)
