"""`gdpnow prune`: Dagster's records of old runs. The store, with every vintage's results, is not opened."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dagster import RunRecord

from gdpnow_assets.datatypes.parsing import parse_day
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.partitions import PARTITION_TAG
from gdpnow_assets.orchestration.recorded import forget_recorded
from gdpnow_assets.runtime.home import TIMEZONE, Home


def prune(
    home: Home, before: str | date, *, dry_run: bool = False, progress: Callable[[str], None] = lambda text: None
) -> dict[str, Any]:
    """Delete the finished runs of vintages before a day, and the other runs that were started before it."""
    day, size = parse_day(before), folder_size(home.dagster)
    if not size:
        return {"runs": 0, "freed_bytes": 0, "dry_run": dry_run}
    with open_instance(home, catch_up=False) as instance:
        old = [run for run in instance.get_run_records() if run.dagster_run.is_finished and _day_of(run) < day]
        if old and not dry_run:
            for position, record in enumerate(old, start=1):
                progress(f"{position} of {len(old)}")
                if PARTITION_TAG in record.dagster_run.tags:
                    forget_recorded(home, _day_of(record))
                instance.delete_run(record.dagster_run.run_id)
            instance.wipe_asset_cached_status(instance.get_asset_keys())
    if old and not dry_run:
        _free_space(home.dagster / "history" / "runs", [record.dagster_run.run_id for record in old])
    return {"runs": len(old), "freed_bytes": max(size - folder_size(home.dagster), 0), "dry_run": dry_run}


def _free_space(folder: Path, run_ids: list[str]) -> None:
    """Dagster's SQLite log leaves a deleted run's emptied file, and keeps the room that its events had in the index."""
    for path in (path for run_id in run_ids for path in folder.glob(f"{run_id}.db*")):
        path.unlink(missing_ok=True)
    if (index := folder / "index.db").exists():
        with closing(sqlite3.connect(index, timeout=60)) as db:
            db.executescript("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)")


def _day_of(record: RunRecord) -> date:
    if partition := record.dagster_run.tags.get(PARTITION_TAG):
        return date.fromisoformat(partition)
    started: datetime = record.create_timestamp
    return started.astimezone(ZoneInfo(TIMEZONE)).date()


def folder_size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
