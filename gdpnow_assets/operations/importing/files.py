"""The steps of an import, for each file of a list of files and folders."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.normalization import in_catalog_units, under_catalog_ids
from gdpnow_assets.operations.importing.options import ImportOptions, with_ids, with_vintage
from gdpnow_assets.operations.importing.release_days import in_own_periods
from gdpnow_assets.operations.importing.suggestions import remarks_on_unread
from gdpnow_assets.operations.importing.validation import vet
from gdpnow_assets.sources.files import UnrecognizedFile, read_file
from gdpnow_assets.store import Store

_DEFAULTS = ImportOptions()


@dataclass(frozen=True)
class Imported:
    """What became of one file.

    Attributes:
        changed: How many rows were new or different.
        kept_aside: The ids given to series that did not fit their own.
        number: Its number in `gdpnow imports`; None if it only repeated an earlier import.
    """

    file: str
    series: int = 0
    in_catalog: int = 0
    observations: int = 0
    release_dates: int = 0
    forecasts: int = 0
    changed: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None
    kept_aside: tuple[str, ...] = ()
    number: int | None = None


def import_paths(store: Store, paths: Iterable[Path], options: ImportOptions = _DEFAULTS) -> Iterator[Imported]:
    """A bad file is reported and does not stop the others. In a folder, one without series is passed over."""
    for path, named in [found for given in paths for found in _files(given)]:
        try:
            yield import_file(store, path, options)
        except InputError as error:
            if isinstance(error, UnrecognizedFile) and not named:
                yield Imported(str(path), notes=(f"passed over: {error}",))
            else:
                yield Imported(str(path), error=str(error))


def import_file(store: Store, path: Path, options: ImportOptions = _DEFAULTS) -> Imported:
    """Stores all of a file or none of it."""
    refuse_simulated(store)
    delivery = under_catalog_ids(with_ids(read_file(path), options.ids))
    delivery = with_vintage(in_own_periods(delivery, store), options.known_on)
    delivery, aside = vet(in_catalog_units(delivery), store, force=options.force)
    notes, unread = delivery.skipped, remarks_on_unread(delivery, store, aside)
    receipt = store.add(delivery)
    keys = delivery.series
    return Imported(
        str(path),
        series=len(keys),
        in_catalog=len(set(keys) & load_catalog().series.keys()),
        observations=len(delivery.observations),
        release_dates=len(delivery.release_dates),
        forecasts=len(delivery.forecasts),
        changed=receipt.changed,
        notes=(*notes[: len(aside)], *receipt.notes, *unread, *notes[len(aside) :]),
        kept_aside=tuple(aside),
        number=receipt.number,
    )


def refuse_simulated(store: Store) -> None:
    if store.simulated:
        raise InputError(f"{store.path} holds the simulated economy, which real data must not be mixed into")


def _files(path: Path) -> list[tuple[Path, bool]]:
    """Each file, and whether the user named it."""
    if path.is_dir():
        if not (found := files_in(path)):
            raise InputError(f"{path} has no files")
        return [(one, False) for one in found]
    if not path.exists():
        raise InputError(f"{path} does not exist")
    return [(path, True)]


def files_in(folder: Path) -> list[Path]:
    """Less hidden files and Excel's lock files."""
    return [one for one in sorted(folder.rglob("*")) if one.is_file() and not _hidden(one.relative_to(folder))]


def _hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in path.parts)
