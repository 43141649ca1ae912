"""Short connections that wait for the file's lock and check its format, bringing an older one up to date."""

import math
import os
import random
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa

from gdpnow_assets.errors import StoreError
from gdpnow_assets.store import migration
from gdpnow_assets.store.engines import attached
from gdpnow_assets.store.migration import FORMAT_VERSION

WAIT_VARIABLE = "GDPNOW_LOCK_WAIT"
_DEFAULT_WAIT_SECONDS = 60.0
_LOCKED = re.compile(r"could not set lock|another process|already (open|attached)|different configuration", re.I)
_NO_ROOM = re.compile(r"no space|too large|quota", re.I)
_NOT_PERMITTED = re.compile(r"permission|not permitted|access is denied|read-only file", re.I)
_UPGRADE_ROOM = 3  # times the file's size: for the backup, the log and the new tables

Connection = duckdb.DuckDBPyConnection
_FILE_ERRORS = (
    duckdb.IOException,
    duckdb.SerializationException,
    duckdb.TransactionException,
    duckdb.InternalError,
    duckdb.FatalException,
    OSError,
)

# DuckDB refuses a read-only and a writing connection to one file from one process.
_process_lock = threading.RLock()
_verified_paths: set[Path] = set()


class _ReadOnlyStore(StoreError):
    """A store of an older format that this user may not write to."""


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """A store that does not exist reads as an empty one, and is not created."""
    with _process_lock, _as_store_errors(path):
        with _open(path, read_only=True) if path.exists() else _empty_store() as db:
            if _check_format(db, path) == FORMAT_VERSION:
                yield db
                return
        upgraded: AbstractContextManager[Connection]
        try:
            _upgrade(path)
        except _ReadOnlyStore:
            upgraded = migration.in_memory(path)
        else:
            upgraded = _open(path, read_only=True)
        with upgraded as db:
            yield db


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """One transaction: everything written inside is stored, or nothing."""
    with _process_lock, _as_store_errors(path):
        if not path.exists():
            _create(path)
        if _inspect(path) < FORMAT_VERSION:
            _upgrade(path)
        with _open(path, read_only=False) as db:
            db.begin()
            yield db
            db.commit()


def scalar(db: Connection, sql: str, *parameters: object) -> Any:
    return db.execute(sql, parameters).fetchall()[0][0]


def insert(db: Connection, table: str, rows: pa.Table | pd.DataFrame) -> None:
    """Append rows and count them, since DuckDB 2.0.0 could store none of a large delivery and raise nothing."""
    before = scalar(db, f"SELECT count(*) FROM {table}")
    db.register("incoming", rows)
    db.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    db.unregister("incoming")
    if (stored := scalar(db, f"SELECT count(*) FROM {table}") - before) != len(rows):
        raise StoreError(
            f"DuckDB took {stored} of {len(rows)} rows for {table}, so this write was not stored. Upgrade DuckDB."
        )


def _inspect(path: Path) -> int:
    """Check the store and return its format. This is read-only, since opening to write can alter a damaged file."""
    with _open(path, read_only=True) as db:
        version = _check_format(db, path)
        _check_blocks(db, path)
        return version


def _upgrade(path: Path) -> None:
    version = _inspect(path)
    try:
        with _open(path, read_only=False) as db:
            if _check_format(db, path) < FORMAT_VERSION:  # another process may have been first
                migration.back_up(db, path)
                migration.migrate(db)
    except (duckdb.Error, OSError) as error:
        cause = str(error).splitlines()[0]
        failure = f"cannot upgrade {path} from format {version} to {FORMAT_VERSION}"
        if _NOT_PERMITTED.search(cause):
            raise _ReadOnlyStore(f"{failure}, so it can be read but not written to ({cause})") from None
        if _NO_ROOM.search(cause):
            needed = math.ceil(_UPGRADE_ROOM * path.stat().st_size / 1e6)
            raise StoreError(
                f"{failure}: the disk is full. Nothing was lost. Free about {needed:,} MB for a backup and the "
                f"upgrade, and run the command again ({cause})"
            ) from None
        raise StoreError(f"{failure}. Nothing was lost ({cause})") from None


@contextmanager
def _empty_store() -> Iterator[Connection]:
    with attached(None) as db:
        _create_tables(db)
        yield db


def _create_tables(db: Connection) -> None:
    db.execute("BEGIN;" + "".join(map(migration.script, ("deliveries", "schema", "format_3"))) + "COMMIT")
    db.execute("INSERT INTO meta VALUES ('format_version', ?)", [str(FORMAT_VERSION)])


def _create(path: Path) -> None:
    """Build a new store in another folder and link it into place, so that no process ever sees half a schema."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # The log of a store that was moved or deleted would make the new one unreadable. It may be wanted, so it is kept.
    log = path.with_name(f"{path.name}.wal")
    if log.exists() and not path.exists():
        log.replace(path.with_name(f"{log.name}.orphaned"))
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".new-") as folder:
        draft = Path(folder, path.name)
        with attached(draft) as db:
            _create_tables(db)
            db.execute("CHECKPOINT")  # only the file is linked, and not its log
        try:
            with suppress(FileExistsError):
                os.link(draft, path)
        except OSError:  # a file system without hard links
            if not path.exists():
                draft.rename(path)
    _verified_paths.add(path)


@contextmanager
def _open(path: Path, *, read_only: bool) -> Iterator[Connection]:
    with ExitStack() as stack:
        yield _wait_for_lock(stack, path, read_only)


def _wait_for_lock(stack: ExitStack, path: Path, read_only: bool) -> Connection:
    seconds = _wait_seconds()
    deadline = time.monotonic() + seconds
    while True:
        try:
            return stack.enter_context(attached(path, read_only=read_only))
        except duckdb.Error as error:
            if not _LOCKED.search(str(error)):
                raise
            if time.monotonic() >= deadline:
                holder = re.search(r"\(PID \d+\)", str(error))
                raise StoreError(
                    f"{path} is locked: another program {holder[0] + ' ' if holder else ''}has it open, such as "
                    f"a notebook, and did not let go in {seconds:g} seconds. Close its connection, or set "
                    f"{WAIT_VARIABLE} to wait longer."
                ) from None
            time.sleep(random.uniform(0.02, 0.15))


def _wait_seconds() -> float:
    text = os.environ.get(WAIT_VARIABLE) or _DEFAULT_WAIT_SECONDS
    try:
        return float(text)
    except ValueError:
        raise StoreError(f"{WAIT_VARIABLE} must be a number of seconds, not {text!r}") from None


def _check_format(db: Connection, path: Path) -> int:
    try:
        rows = db.execute("SELECT value FROM meta WHERE key = 'format_version'").fetchall()
    except (duckdb.CatalogException, duckdb.BinderException):
        rows = []
    if not rows:
        raise StoreError(f"{path} is a database but not a gdpnow store. It was left untouched.")
    if str(rows[0][0]) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise StoreError(
            f"{path} has format version {rows[0][0]}, and this gdpnow reads version {FORMAT_VERSION}. "
            "Upgrade gdpnow; the store was left untouched."
        )
    return int(rows[0][0])


def _check_blocks(db: Connection, path: Path) -> None:
    """DuckDB verifies a block only when it reads it, so a process reads every column before its first write."""
    if path not in _verified_paths:
        for (table,) in db.execute("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'").fetchall():
            db.table(f'"{table}"').aggregate("max(hash(COLUMNS(*)))").fetchall()
        _verified_paths.add(path)


@contextmanager
def _as_store_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":  # how DuckDB reports Ctrl-C
            raise KeyboardInterrupt from None
        raise
    except (duckdb.Error, OSError) as error:
        cause = str(error).splitlines()[0]
        if not (isinstance(error, _FILE_ERRORS) or re.search(r"corrupt", cause, re.I)):  # corruption has no class
            raise
        if _NO_ROOM.search(cause):
            raise StoreError(f"the disk that holds {path} is full; this write was not stored ({cause})") from None
        if isinstance(error, OSError) or _NOT_PERMITTED.search(cause):
            raise StoreError(f"cannot use {path}: {cause}") from None
        raise StoreError(
            f"{path} is damaged or is not a store, and was left untouched. Restore a backup, or move it away "
            f"and import again ({cause})"
        ) from None
