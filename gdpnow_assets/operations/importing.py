"""Files into the store: each whole or not at all, under the catalog's names and in its units."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, read_file, scale_of
from gdpnow_assets.store import Store


@dataclass(frozen=True)
class Imported:
    """What became of one file. `changed` counts the rows that were new or different."""

    file: str
    series: int = 0
    in_catalog: int = 0
    observations: int = 0
    release_dates: int = 0
    forecasts: int = 0
    changed: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None


def import_paths(store: Store, paths: Iterable[Path]) -> Iterator[Imported]:
    """A bad file is reported and does not stop the others. In a folder, one without series is passed over."""
    for path, named in [found for given in paths for found in _files(given)]:
        try:
            yield import_file(store, path)
        except InputError as error:
            if isinstance(error, UnrecognizedFile) and not named:
                yield Imported(str(path), notes=(f"passed over: {error}",))
            else:
                yield Imported(str(path), error=str(error))


def import_file(store: Store, path: Path) -> Imported:
    refuse_simulated(store)
    delivery = conform(read_file(path))
    receipt = store.add(delivery)
    keys = delivery.series
    notes = list(delivery.skipped)
    if receipt.rebased:
        names = ", ".join(key.series_id for key in receipt.rebased[:5])
        notes.append(
            f"{len(receipt.rebased)} series (such as {names}) differ in level from the stored copy, "
            "whose other periods were dropped so as not to join two base years"
        )
    return Imported(
        str(path),
        series=len(keys),
        in_catalog=len(set(keys) & load_catalog().series.keys()),
        observations=len(delivery.observations),
        release_dates=len(delivery.release_dates),
        forecasts=len(delivery.forecasts),
        changed=receipt.changed,
        notes=tuple(notes),
    )


def refuse_simulated(store: Store) -> None:
    if store.simulated:
        raise InputError(f"{store.path} holds the simulated economy, which real data must not be mixed into")


def catalog_names() -> dict[str, str]:
    """The catalog's id for each id and alias, in lower case."""
    catalog = load_catalog()
    names = {key.series_id: key.series_id for key in catalog.series} | catalog.aliases
    return {name.casefold(): series_id for name, series_id in names.items()}


def conform(delivery: Delivery) -> Delivery:
    """Give the catalog's series its ids, whatever the letter case or alias, and its units."""
    catalog, names = load_catalog(), catalog_names()
    rows, notes = delivery.observations.copy(), list(delivery.skipped)
    keys = delivery.series
    taken, renamed = set(keys), {}
    for key in keys:
        ours = SeriesKey(names.get(key.series_id.casefold(), key.series_id), key.frequency)
        if ours != key and ours in taken:
            notes.append(f"{key.series_id} keeps its name, since the file also has {ours.series_id}")
            continue
        taken.add(ours)
        renamed[key.series_id] = ours.series_id
        if ours not in catalog.series:
            if key.series_id.casefold() in names and not _in_catalog_family(key):
                notes.append(f"the model does not read {key.series_id} at this frequency ({key.frequency})")
            continue
        stated, wanted = scale_of(delivery.units.get(key, "")), scale_of(catalog.series[ours].units or "")
        if stated and wanted and stated != wanted:
            rows.loc[(rows["series_id"] == key.series_id) & (rows["frequency"] == key.frequency), "value"] *= (
                stated / wanted
            )
            notes.append(f"{ours.series_id}: {delivery.units[key]} converted to {catalog.series[ours].units}")
    rows["series_id"] = rows["series_id"].replace({old: new for old, new in renamed.items() if old != new})
    return replace(delivery, observations=rows, skipped=tuple(notes))


def _in_catalog_family(key: SeriesKey) -> bool:
    """BEA publishes one code at several frequencies, so another frequency of its codes is no surprise."""
    series = load_catalog().series
    return any(series[one].source == "bea" for one in ((key.series_id, f) for f in "MQ") if one in series)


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
