"""The steps of an import, for each file of a list of files and folders."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.checks import validate
from gdpnow_assets.operations.importing.forecasts import extract_forecasts
from gdpnow_assets.operations.importing.normalization import to_catalog_ids, to_catalog_units
from gdpnow_assets.operations.importing.options import ImportOptions, apply_ids, apply_known_on
from gdpnow_assets.operations.importing.release_days import assign_periods
from gdpnow_assets.operations.importing.suggestions import is_unused, notes_on_unused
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
        unused: Nothing reads any of it, usually because its ids are not the catalog's.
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
    unused: bool = False


def import_paths(store: Store, paths: Iterable[Path], options: ImportOptions = _DEFAULTS) -> Iterator[Imported]:
    """Import each file. A bad file is reported and does not stop the others."""
    for path, named in [found for given in paths for found in _expand(given)]:
        try:
            yield import_file(store, path, options)
        except InputError as error:
            if isinstance(error, UnrecognizedFile) and not named:
                yield Imported(str(path), notes=(f"passed over: {error}",))
            else:
                yield Imported(str(path), error=str(error))


def import_file(store: Store, path: Path, options: ImportOptions = _DEFAULTS) -> Imported:
    """Read, check and store one file. Either all of it is stored or none."""
    refuse_simulated(store)
    delivery = to_catalog_ids(apply_ids(read_file(path), options.ids))
    delivery = apply_known_on(assign_periods(delivery, store), options.known_on)
    delivery, aside = validate(to_catalog_units(extract_forecasts(delivery)), store, force=options.force)
    notes, unused = delivery.skipped, notes_on_unused(delivery, store, aside)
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
        notes=(*notes[: len(aside)], *receipt.notes, *unused, *notes[len(aside) :]),
        kept_aside=tuple(aside),
        number=receipt.number,
        unused=is_unused(delivery),
    )


def refuse_simulated(store: Store) -> None:
    if store.simulated:
        raise InputError(f"{store.path} holds the simulated economy, which real data must not be mixed into")


def _expand(path: Path) -> list[tuple[Path, bool]]:
    """The files at a path, each with whether the user named it. Only a named file must hold series."""
    if path.is_dir():
        if not (found := files_in(path)):
            raise InputError(f"{path} has no files")
        return [(file, False) for file in found]
    if not path.exists():
        raise InputError(f"{path} does not exist")
    return [(path, True)]


def files_in(folder: Path) -> list[Path]:
    """All files under a folder, except hidden files and Excel's lock files."""
    return [path for path in sorted(folder.rglob("*")) if path.is_file() and not _is_hidden(path.relative_to(folder))]


def _is_hidden(path: Path) -> bool:
    return any(part.startswith((".", "~$")) for part in path.parts)
