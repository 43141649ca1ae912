"""Listing, undoing and restoring imports."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing import files_in, refuse_simulated
from gdpnow_assets.store import Store


@dataclass(frozen=True)
class Import:
    """One file, one batch of a fetch, or a part of what a store of format 1 held.

    Attributes:
        kind: `import`, `fetch` or `migrated`.
        origin: The name of the file or the source.
        saved_at: When the file was last modified.
        undone_at: When it was undone, if it was.
        first_vintage: None, as is `last_vintage`, for a revised copy.
    """

    number: int
    kind: str
    origin: str
    path: str | None
    saved_at: datetime | None
    received_at: datetime
    undone_at: datetime | None
    series_ids: list[str]
    observations: int
    first_period: date | None
    last_period: date | None
    first_vintage: date | None
    last_vintage: date | None
    release_dates: int
    forecasts: int


def list_imports(store: Store) -> list[Import]:
    """Every import, oldest first, including those that were undone."""
    return [Import(**row) for row in store.deliveries()]


def unread_files(store: Store, folder: Path) -> list[str]:
    """The names of the files in a folder that have given the store nothing which the model reads."""
    if not (names := [path.name for path in files_in(folder)]):
        return []
    read_ids = {key.series_id for key in load_catalog().series}
    read = {
        delivery.origin
        for delivery in list_imports(store)
        if not delivery.undone_at
        and (delivery.release_dates or delivery.forecasts or read_ids & set(delivery.series_ids))
    }
    return [name for name in names if name not in read]


def undo_import(store: Store, number: int) -> Import:
    """Make the store read as if the import had never come. Its rows are kept, for `restore_import`."""
    refuse_simulated(store)
    _find(store, number)
    store.undo(number)
    return _find(store, number)


def restore_import(store: Store, number: int) -> Import:
    refuse_simulated(store)
    _find(store, number)
    store.restore(number)
    return _find(store, number)


def _find(store: Store, number: int) -> Import:
    for entry in list_imports(store):
        if entry.number == number:
            return entry
    raise InputError(f"there is no import {number}; `gdpnow imports` lists them")
