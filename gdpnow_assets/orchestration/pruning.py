"""`gdpnow prune`: Dagster's records of old runs. The store, with every vintage's results, is not opened."""

from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from dagster import RunRecord

from gdpnow_assets.datatypes.parsing import parse_day
from gdpnow_assets.orchestration.event_log import PooledEventLog
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.partitions import PARTITION_TAG
from gdpnow_assets.orchestration.shown import forget
from gdpnow_assets.runtime.home import TIMEZONE, Home


def prune(
    home: Home, before: str | date, *, dry_run: bool = False, progress: Callable[[str], None] = lambda text: None
) -> dict[str, Any]:
    """Delete the finished runs of vintages before a day, and the other runs that were started before it."""
    day, size = parse_day(before), folder_size(home.dagster)
    if not size:
        return {"runs": 0, "freed_bytes": 0, "dry_run": dry_run}
    with open_instance(home, catch_up=False) as instance:
        old = [one for one in instance.get_run_records() if one.dagster_run.is_finished and _day_of(one) < day]
        if old and not dry_run:
            for position, record in enumerate(old, start=1):
                progress(f"{position} of {len(old)}")
                if PARTITION_TAG in record.dagster_run.tags:
                    forget(home, _day_of(record))
                instance.delete_run(record.dagster_run.run_id)
            instance.wipe_asset_cached_status(instance.get_asset_keys())
            if isinstance(instance.event_log_storage, PooledEventLog):
                instance.event_log_storage.compact()
    return {"runs": len(old), "freed_bytes": max(size - folder_size(home.dagster), 0), "dry_run": dry_run}


def _day_of(record: RunRecord) -> date:
    if partition := record.dagster_run.tags.get(PARTITION_TAG):
        return date.fromisoformat(partition)
    started: datetime = record.create_timestamp
    return started.astimezone(ZoneInfo(TIMEZONE)).date()


def folder_size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
