"""Dagster's SQLite event log, with its connections kept open and most events stored once, many at a time.

The stock class opens a file, syncs it and closes it for every statement, which is nine tenths of a run of this
size, and writes each materialization to the run's file as well as to the index of all runs. The files and tables
here are the stock ones, so deleting `event_log_storage` from dagster.yaml goes back to it.
"""

import os
import shutil
import tempfile
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster
import sqlalchemy
from dagster import EventLogEntry
from dagster._core.storage.event_log import AssetKeyTable, SqlEventLogStorageTable, SqliteEventLogStorage
from sqlalchemy.dialects import sqlite

_INDEX = "index"
_OPEN_FILES = 4
_BUSY_SECONDS = 60
_PAGE_BYTES = 16384  # an event is just over half of SQLite's usual page, which would waste the rest

# The tags of a materialization that its run did not plan. Its asset's page shows it, and the run's log does not.
UNPLANNED = {"gdpnow/unplanned": ""}

_ADD_EVENT = SqlEventLogStorageTable.insert()
_ADD_ASSET = sqlite.insert(AssetKeyTable)
_SET_LATEST = _ADD_ASSET.on_conflict_do_update(
    index_elements=["asset_key"],
    set_={
        name: _ADD_ASSET.excluded[name]
        for name in ("last_materialization", "last_run_id", "last_materialization_timestamp")
    },
)


class PooledEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: OrderedDict[str, sqlalchemy.Engine] = OrderedDict()
        self._has_columns = False
        self._tables: set[str] = set()
        self._held: list[EventLogEntry] = []
        super().__init__(str(Path(base_dir, "history", "runs")), inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "PooledEventLog":
        return cls(inst_data=inst_data, **config_value)

    def store_event(self, event: EventLogEntry) -> None:
        """An unplanned materialization waits for the log's next use, which the end of its step is at the latest."""
        materialization = event.asset_materialization
        if not materialization or (event.run_id and materialization.tags != UNPLANNED):
            super().store_event(event)
            return
        with self._db_lock:
            self._held.append(event)
            if not event.run_id:
                self._store_held()

    def has_table(self, table_name: str) -> bool:
        """The stock class opens the file again for each event that has a version."""
        if table_name not in self._tables and super().has_table(table_name):
            self._tables.add(table_name)
        return table_name in self._tables

    def delete_events(self, run_id: str) -> None:
        """The stock class leaves the run's emptied file."""
        super().delete_events(run_id)
        if engine := self._engines.pop(run_id, None):
            engine.dispose()
        self._initialized_dbs.discard(run_id)
        Path(self.path_for_shard(run_id)).unlink(missing_ok=True)

    def compact(self) -> None:
        """Give the space of deleted events back to the disk."""
        with self._db_lock, self._engine(_INDEX).connect() as connection:
            for statement in ("VACUUM", "PRAGMA wal_checkpoint(TRUNCATE)"):
                connection.exec_driver_sql(statement)

    def _initdb(self, engine: sqlalchemy.Engine, for_index_shard: bool = False) -> None:
        if for_index_shard:
            sqlalchemy.event.listen(engine, "connect", lambda raw, _: raw.execute(f"PRAGMA page_size = {_PAGE_BYTES}"))
        super()._initdb(engine, for_index_shard)

    def _has_asset_key_index_cols_on_connection(self, conn: sqlalchemy.Connection) -> bool:
        """The stock class reads the table's columns again for each event."""
        self._has_columns = self._has_columns or super()._has_asset_key_index_cols_on_connection(conn)
        return self._has_columns

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        with self._db_lock:
            self._store_held()
            with self._engine(shard).begin() as connection:
                yield connection

    def _store_held(self) -> None:
        events, self._held = self._held, []
        if events:
            self._store_in_index(events)

    def _store_in_index(self, events: Sequence[EventLogEntry]) -> None:
        rows = list(map(self._event_to_row, events))  # before the file is locked, since this is the slow part
        with self._engine(_INDEX).begin() as connection:
            ids = [connection.execute(_ADD_EVENT, row).lastrowid for row in rows]
            self._store_asset_event_tags(connection, events, ids)
            connection.execute(_SET_LATEST, list(map(_as_latest, rows, ids)))

    def _engine(self, shard: str) -> sqlalchemy.Engine:
        if shard not in self._engines:
            engine = sqlalchemy.create_engine(
                self.conn_string_for_shard(shard), connect_args={"timeout": _BUSY_SECONDS}
            )
            # With a write-ahead log this cannot corrupt a file; a power cut may lose the last events.
            sqlalchemy.event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = NORMAL"))
            if shard not in self._initialized_dbs and not self._copy_blank(shard):
                self._initdb(engine)
            self._initialized_dbs.add(shard)
            self._engines[shard] = engine
            if len(self._engines) > _OPEN_FILES:
                self._engines.popitem(last=False)[1].dispose()
        self._engines.move_to_end(shard)
        return self._engines[shard]

    def _copy_blank(self, shard: str) -> bool:
        """Whether a run's file could be made as a copy. Laying out its tables is a tenth of the run's time."""
        path = Path(self.path_for_shard(shard))
        if path.exists():
            return False
        blank = path.with_name(f"blank-{dagster.__version__}")
        try:
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=".new-") as folder:
                draft = Path(folder, "draft")
                if not blank.exists():
                    url = sqlalchemy.URL.create("sqlite", database=str(draft))
                    self._initdb(sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool))
                    draft.replace(blank)
                shutil.copyfile(blank, draft)
                os.link(draft, path)  # which fails if the UI has made the file meanwhile
        except OSError:
            return False
        return True

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()


def _as_latest(row: dict[str, Any], event_id: int) -> dict[str, Any]:
    """The asset's row for a materialization. The stock class serializes the event a second time for it."""
    record = f'{{"__class__": "EventLogRecord", "event_log_entry": {row["event"]}, "storage_id": {event_id}}}'
    return {
        "asset_key": row["asset_key"],
        "last_materialization": record,
        "last_run_id": row["run_id"],
        "last_materialization_timestamp": row["timestamp"],
    }
