"""Our event log leaves the rows that Dagster's own would, so that either can read what the other wrote."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from dagster import AssetKey, AssetMaterialization, DagsterEvent, EventLogEntry
from dagster._core.events import StepMaterializationData
from dagster._core.storage.event_log import SqliteEventLogStorage

from gdpnow_assets.orchestration.event_log import UNPLANNED, PooledEventLog

RUN, RUNLESS = "0e0b2f0c-3c57-4f43-9a5c-6f0c1a2b3c4d", ""


def event(run_id, asset, second, tags):
    metadata = {"text": 'a "quoted" é', "number": second / 3}
    data = StepMaterializationData(AssetMaterialization(asset, partition="2024-07-18", metadata=metadata, tags=tags))
    inner = DagsterEvent("ASSET_MATERIALIZATION", "job", event_specific_data=data)
    return EventLogEntry(None, "DEBUG", "", run_id, 1.7e9 + second + 0.25, dagster_event=inner)


EVENTS = [
    event(RUNLESS, "raw", 0, {"dagster/data_version": "1"}),
    event(RUN, "factor", 1, UNPLANNED),
    event(RUN, "blend", 2, UNPLANNED),
    event(RUN, "factor", 3, UNPLANNED),
    event(RUN, "headline", 4, {}),
    event(RUNLESS, "raw", 5, {"dagster/data_version": "2"}),
]


@pytest.fixture
def ours(tmp_path):
    log = PooledEventLog(str(tmp_path / "ours"))
    yield log
    log.dispose()


def rows(log, shard, sql):
    with closing(sqlite3.connect(log.path_for_shard(shard))) as db:
        return db.execute(sql).fetchall()


def test_the_index_and_a_runs_tables_are_those_of_the_stock_log(ours, tmp_path):
    stock = SqliteEventLogStorage(str(tmp_path / "stock"))
    for one in EVENTS:
        ours.store_event(one)
        stock.store_event(one)
    latest = "asset_key, last_materialization, last_run_id, last_materialization_timestamp"
    for shard, sql in [
        ("index", "SELECT * FROM event_logs"),
        ("index", "SELECT * FROM asset_event_tags"),
        (
            "index",
            f"SELECT {latest} FROM asset_keys",
        ),
        (RUN, "SELECT type, name, sql FROM sqlite_master ORDER BY name"),
        (RUN, "SELECT * FROM alembic_version"),
        (RUN, "PRAGMA journal_mode"),
    ]:
        assert rows(ours, shard, sql) == rows(stock, shard, sql) != [], sql
    assert rows(ours, RUN, "SELECT asset_key FROM event_logs") == [('["headline"]',)]


def test_an_event_that_is_held_back_is_there_for_the_next_reader(ours):
    ours.store_event(EVENTS[1])
    assert ours.get_latest_materialization_events([AssetKey("factor")]) == {AssetKey("factor"): EVENTS[1]}


def test_a_runs_file_is_laid_out_anew_where_it_cannot_be_linked(ours, monkeypatch):
    def refuse(*paths):
        raise PermissionError

    monkeypatch.setattr("os.link", refuse)
    ours.store_event(EVENTS[4])
    assert ours.get_logs_for_run(RUN) == [EVENTS[4]]
    assert not list(Path(ours.path_for_shard(RUN)).parent.glob(".new-*"))
