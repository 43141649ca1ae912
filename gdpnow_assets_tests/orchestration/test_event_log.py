"""Our event log leaves the rows that Dagster's own would, and gives way to it where Dagster is built otherwise."""

import sqlite3
from contextlib import closing

from dagster import AssetMaterialization, DagsterEvent, EventLogEntry
from dagster._core.events import StepMaterializationData
from dagster._core.storage.event_log import SqliteEventLogStorage

from gdpnow_assets.orchestration import event_log
from gdpnow_assets.orchestration.event_log import PooledEventLog

RUN, RUNLESS = "0e0b2f0c-3c57-4f43-9a5c-6f0c1a2b3c4d", ""


def event(run_id, asset, second):
    metadata, tags = {"text": 'a "quoted" é'}, {"dagster/data_version": str(second)}
    data = StepMaterializationData(AssetMaterialization(asset, partition="2024-07-18", metadata=metadata, tags=tags))
    inner = DagsterEvent("ASSET_MATERIALIZATION", "job", event_specific_data=data)
    return EventLogEntry(None, "DEBUG", "", run_id, 1.7e9 + second + 0.25, dagster_event=inner)


EVENTS = [event(RUNLESS, "raw", 0), event(RUN, "factor", 1), event(RUN, "factor", 2), event(RUNLESS, "raw", 3)]


def rows(log, shard, table):
    with closing(sqlite3.connect(log.path_for_shard(shard))) as db:
        return db.execute(f"SELECT * FROM {table}").fetchall()


def test_its_rows_are_those_of_the_stock_log(tmp_path):
    ours, stock = PooledEventLog(str(tmp_path / "ours")), SqliteEventLogStorage(str(tmp_path / "stock"))
    for entry in EVENTS:
        ours.store_event(entry)
        stock.store_event(entry)
    ours.dispose()
    for shard, table in [("index", "event_logs"), ("index", "asset_event_tags"), (RUN, "event_logs")]:
        assert rows(ours, shard, table) == rows(stock, shard, table) != [], table


def test_another_dagster_gets_its_stock_log_on_the_same_files(tmp_path, monkeypatch):
    ours = PooledEventLog.from_config_value(None, {"base_dir": str(tmp_path)})
    ours.store_event(EVENTS[1])
    ours.dispose()
    monkeypatch.setattr(event_log, "_METHODS_RELIED_ON", ["a_method_that_is_gone"])
    fallback = PooledEventLog.from_config_value(None, {"base_dir": str(tmp_path)})
    assert (type(ours), type(fallback)) == (PooledEventLog, SqliteEventLogStorage)
    assert fallback.get_logs_for_run(RUN) == [EVENTS[1]]
