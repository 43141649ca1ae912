"""Which nowcasts the home's Dagster has recorded, in small files that can be read without loading Dagster."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.writing import write_whole


def is_own(quarters_ahead: int, spec: date) -> bool:
    """Whether a run is its day's own nowcast, which is the one that the day's partition stands for."""
    return quarters_ahead == 1 and spec == load_catalog().spec_date()


def mark_recorded(home: Home, day: date, key: str) -> None:
    write_whole(_path(home, day), key.encode())


def forget_recorded(home: Home, day: date) -> None:
    _path(home, day).unlink(missing_ok=True)


def finished_runs(home: Home, freshness: Freshness, days: Iterable[date]) -> pd.DataFrame:
    """The stored runs of some days that need not be repeated: every step is current, and Dagster has recorded it."""
    runs = freshness.stored_runs(days)
    every_step = sum(step.group is not None for step in whole_graph().steps.values())
    recorded = [
        not is_own(run.quarters_ahead, run.spec) or _recorded_key(home, run.vintage) == run.inputs
        for run in runs.itertuples()
    ]
    return runs[runs["current"] & (runs["steps"] == every_step) & pd.Series(recorded, runs.index, bool)]


def runs_to_refresh(home: Home, freshness: Freshness) -> pd.DataFrame:
    """The stored runs that are out of date, and those of which Dagster shows an earlier result."""
    runs = freshness.stored_runs()
    shows_another = [
        is_own(run.quarters_ahead, run.spec) and _recorded_key(home, run.vintage) not in (None, run.inputs)
        for run in runs.itertuples()
    ]
    return runs[~runs["current"] | pd.Series(shows_another, runs.index, bool)]


def _recorded_key(home: Home, day: date) -> str | None:
    path = _path(home, day)
    return path.read_text(encoding="ascii", errors="replace") if path.exists() else None


def _path(home: Home, day: date) -> Path:
    return home.dagster / "recorded" / day.isoformat()
