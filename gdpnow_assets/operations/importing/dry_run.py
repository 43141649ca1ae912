"""What an import would change, found by making it in a copy of the store."""

import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import GdpnowError, StoreError
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.importing.files import Imported, import_paths, refuse_simulated
from gdpnow_assets.operations.importing.options import ImportOptions
from gdpnow_assets.operations.lookup import newest_values
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store import Store
from gdpnow_assets.store.connection import reading
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class SeriesChange:
    """How many periods of a series' newest values are added, revised and lost, and how many vintages are added."""

    series_id: str
    frequency: str
    in_catalog: bool
    added: int
    revised: int
    lost: int
    vintages: int
    largest_revision_percent: float | None
    last_before: str | None
    last_after: str | None


@dataclass(frozen=True)
class NowcastPreview:
    """A nowcast, or the `error` that stops it."""

    quarter: str | None = None
    gdp: float | None = None
    data: str | None = None
    error: str | None = None


@dataclass(frozen=True)
class ImportPreview:
    files: list[Imported]
    changes: list[SeriesChange]
    vintage: date
    before: NowcastPreview
    after: NowcastPreview


def dry_run_import(
    store: Store, paths: Iterable[Path], options: ImportOptions, day: date | None = None
) -> ImportPreview:
    """Preview an import, with the nowcast of `day` before and after. `day` defaults to `known_on`, or to today."""
    day = day or options.known_on or today()
    with tempfile.TemporaryDirectory(prefix="gdpnow-") as folder:
        before, after = (Store(Path(folder) / name) for name in ("before.duckdb", "after.duckdb"))
        if store.path.exists():
            refuse_simulated(store)
            _copy(store, before.path, after.path)
        files = list(import_paths(after, paths, options))
        model = Model()
        nowcasts = [_nowcast(model, copy.history(), day) for copy in (before, after)]
        return ImportPreview(files, _changes(before, after, max(day, today())), day, *nowcasts)


def _copy(store: Store, *targets: Path) -> None:
    """Copy the file and its log, which holds what a killed writer had committed. The connection keeps writers out."""
    try:
        with reading(store.path):
            for target in targets:
                shutil.copyfile(store.path, target)
                if (log := Path(f"{store.path}.wal")).exists():
                    shutil.copyfile(log, f"{target}.wal")
    except OSError as error:
        raise StoreError(f"cannot copy the store to {targets[0].parent} for a dry run: {error.strerror}") from error


def _nowcast(model: Model, history: History, day: date) -> NowcastPreview:
    try:
        nowcast = model.run(history.as_of(day))
    except GdpnowError as error:
        return NowcastPreview(error=str(error))
    return NowcastPreview(str(nowcast.quarter), nowcast.growth.gdp, nowcast.vintage.kind)


def _changes(before: Store, after: Store, day: date) -> list[SeriesChange]:
    """How the import changes each series as `gdpnow series` reads it on a day, with the catalog's series first."""
    old, new = before.contents(), after.contents()
    keys = [key for key, facts in new.items() if facts["version"] != old.get(key, {}).get("version")]
    histories = [store.history(also=[key.series_id for key in keys]) for store in (before, after)]
    changes = []
    for key in keys:
        old_values, new_values = (newest_values(history, key, day) for history in histories)
        vintages = new[key]["vintages"] - old.get(key, {}).get("vintages", 0)
        changes.append(_change(key, old_values, new_values, vintages))
    return sorted(changes, key=lambda change: not change.in_catalog)


def _change(key: SeriesKey, old: pd.Series, new: pd.Series, vintages: int) -> SeriesChange:
    shared = old.index.intersection(new.index)
    revised = shared[old[shared] != new[shared]]
    percents = (100 * (new[revised] - old[revised]) / old[revised].abs()).replace([np.inf, -np.inf], np.nan).dropna()
    return SeriesChange(
        *key,
        in_catalog=key in load_catalog().series,
        added=len(new) - len(shared),
        revised=len(revised),
        lost=len(old) - len(shared),
        vintages=int(vintages),
        largest_revision_percent=max(map(float, percents), key=abs, default=None),
        last_before=f"{old.index[-1]:%Y-%m-%d}" if len(old) else None,
        last_after=f"{new.index[-1]:%Y-%m-%d}" if len(new) else None,
    )
