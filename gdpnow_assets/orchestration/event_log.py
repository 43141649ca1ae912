"""Dagster's SQLite event log, with its connections kept open and most events stored once.

The stock class opens a file, syncs it and closes it for every statement, which is nine tenths of a run of this
size, and writes each materialization to the run's file as well as to the index of all runs. The files and tables
here are the stock ones, so deleting `event_log_storage` from dagster.yaml goes back to it.
"""

from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy
from dagster import EventLogEntry
from dagster._core.storage.event_log import SqliteEventLogStorage

_INDEX = "index"
_OPEN_FILES = 4
_BUSY_SECONDS = 60
_PAGE_BYTES = 16384  # an event is just over half of SQLite's usual page, which would waste the rest

# The tags of a materialization that its run did not plan. Its asset's page shows it, and the run's log does not.
UNPLANNED = {"gdpnow/unplanned": ""}


class PooledEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: OrderedDict[str, sqlalchemy.Engine] = OrderedDict()
        self._has_columns = False
        super().__init__(str(Path(base_dir, "history", "runs")), inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "PooledEventLog":
        return cls(inst_data=inst_data, **config_value)

    def store_event(self, event: EventLogEntry) -> None:
        materialization = event.asset_materialization
        if not materialization or (event.run_id and materialization.tags != UNPLANNED):
            super().store_event(event)
            return
        with self.index_connection() as connection:
            event_id = connection.execute(self.prepare_insert_event(event)).lastrowid
            self._store_asset_event_tags(connection, [event], [event_id])
            self._store_asset_event(connection, event, event_id)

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
        with self._db_lock, self._engine(shard).begin() as connection:
            yield connection

    def _engine(self, shard: str) -> sqlalchemy.Engine:
        if shard not in self._engines:
            engine = sqlalchemy.create_engine(
                self.conn_string_for_shard(shard), connect_args={"timeout": _BUSY_SECONDS}
            )
            # With a write-ahead log this cannot corrupt a file; a power cut may lose the last events.
            sqlalchemy.event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = NORMAL"))
            if shard not in self._initialized_dbs:
                self._initdb(engine)
                self._initialized_dbs.add(shard)
            self._engines[shard] = engine
            if len(self._engines) > _OPEN_FILES:
                self._engines.popitem(last=False)[1].dispose()
        self._engines.move_to_end(shard)
        return self._engines[shard]

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()
