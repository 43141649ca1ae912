"""Dagster's SQLite event log, with its connections kept open.

The stock class opens a file, syncs it and closes it for every statement, which is most of the time of a run that
records hundreds of assets. Everything else here is the stock class's, so deleting `event_log_storage` from
dagster.yaml goes back to it.
"""

import sqlite3
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage  # the path that Dagster's manual gives for it

_INDEX = "index"
_OPEN_FILES = 4
_BUSY_SECONDS = 60
_PAGE_BYTES = 1024  # An event is just over half of SQLite's usual page. Small pages, of which it fills two, waste less.
_METHODS_RELIED_ON = ("run_connection", "index_connection", "path_for_shard", "conn_string_for_shard", "has_table")

Connecting = AbstractContextManager[sqlalchemy.Connection]


class PooledEventLog(SqliteEventLogStorage):
    """Existing homes name this class in their dagster.yaml."""

    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._open_engines: OrderedDict[str, sqlalchemy.Engine] = OrderedDict()
        self._tables_found: set[str] = set()
        self._one_at_a_time = threading.RLock()
        is_new = _start_file(Path(base_dir, f"{_INDEX}.db"))
        super().__init__(base_dir, inst_data)
        if is_new:  # The stock class does this only for a file that it has started itself.
            self.reindex_events()
            self.reindex_assets()

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Any:
        """A Dagster whose log is built otherwise gets its stock class, on the same files."""
        fits = all(hasattr(SqliteEventLogStorage, name) for name in _METHODS_RELIED_ON)
        folder = str(Path(config_value["base_dir"], "history", "runs"))
        return (cls if fits else SqliteEventLogStorage)(folder, inst_data)

    def run_connection(self, run_id: str | None = None) -> Connecting:
        return self._open_connection(str(run_id), partial(super().run_connection, run_id))

    def index_connection(self) -> Connecting:
        return self._open_connection(_INDEX, super().index_connection)

    def has_table(self, table_name: str) -> bool:
        """The stock class opens the file again for each event that has a data version."""
        if table_name not in self._tables_found and super().has_table(table_name):
            self._tables_found.add(table_name)
        return table_name in self._tables_found

    def dispose(self) -> None:
        while self._open_engines:
            self._open_engines.popitem()[1].dispose()
        super().dispose()

    @contextmanager
    def _open_connection(self, shard: str, stock: Callable[[], Connecting]) -> Iterator[sqlalchemy.Connection]:
        with self._one_at_a_time:
            if shard not in self._open_engines:
                _start_file(Path(self.path_for_shard(shard)))
                with stock():  # which lays out the tables of a new file
                    self._open_engines[shard] = _engine(self.conn_string_for_shard(shard))
                if len(self._open_engines) > _OPEN_FILES:
                    self._open_engines.popitem(last=False)[1].dispose()
            self._open_engines.move_to_end(shard)
            with self._open_engines[shard].begin() as connection:
                yield connection


def _start_file(path: Path) -> bool:
    """Make an empty database with our page size, unless the file exists. Return whether it is new."""
    if is_new := not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS)) as db:
            db.executescript(f"PRAGMA page_size = {_PAGE_BYTES}; PRAGMA journal_mode = WAL")
    return is_new


def _engine(address: str) -> sqlalchemy.Engine:
    engine = sqlalchemy.create_engine(address, connect_args={"timeout": _BUSY_SECONDS})
    # With a write-ahead log this cannot corrupt a file, though a power cut may lose the last events.
    sqlalchemy.event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = NORMAL"))
    return engine
