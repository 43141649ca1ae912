"""Reads the sheets of a workbook, or the members of a zip, into one Delivery."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import publishers
from gdpnow_assets.sources.files.publishers.gdpnow_history import read_gdpnow_history
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number
from gdpnow_assets.sources.files.tables.deliveries import labels_from_units, merge_deliveries, separate_versions
from gdpnow_assets.sources.files.tables.grid import SEARCHED_ROWS, Grid, UnrecognizedFile
from gdpnow_assets.sources.files.tables.labels import listed_units
from gdpnow_assets.sources.files.tables.periods import infer_frequency, parse_period
from gdpnow_assets.sources.files.tables.table import read_table


class _ErrorInNotes(InputError):
    """An error in a sheet that holds notes or sums and no series. It is raised only if no other sheet can be read."""


def read_parts(name: str, readers: Iterable[tuple[str, Callable[[], Delivery]]]) -> Delivery:
    """Read and merge the named parts of a file. Parts that hold no series are skipped, unless no part holds any."""
    parts: list[Delivery] = []
    part_names = []
    skipped: list[InputError] = []
    for part_name, read in readers:
        try:
            parts.append(read())
            part_names.append(part_name)
        except (UnrecognizedFile, _ErrorInNotes) as error:
            skipped.append(error)
    if parts:
        causes = (str(error).partition(". ")[0].rstrip(".") for error in skipped)
        parts = separate_versions(parts, part_names) if len(parts) > 1 else parts
        return merge_deliveries(name, parts, [f"passed over: {cause}" for cause in causes])
    errors = [error for error in skipped if isinstance(error, _ErrorInNotes)]
    if errors or len(skipped) == 1:
        raise (errors or skipped)[0]
    raise UnrecognizedFile(f"{name} holds no table of series.")


def read_sheets(name: str, grids: list[Grid]) -> Delivery:
    grids = [grid for grid in grids if any(cell is not None for row in grid.rows for cell in row)]
    if published := publishers.read_sheets(name, grids):
        return published
    read = _read_sheet if len(grids) > 1 else _read_own_table
    delivery = read_parts(name, ((grid.name, partial(read, grid)) for grid in grids))
    readme = listed_units(row for grid in grids if grid.name.lower() == "readme" for row in grid.rows)
    listed = {key: readme[key.series_id] for key in delivery.series if key.series_id in readme} if readme else {}
    labels = labels_from_units(listed) | dict(delivery.labels)
    return replace(delivery, units=listed | dict(delivery.units), labels=labels)


def _read_own_table(grid: Grid) -> Delivery:
    return read_gdpnow_history(grid) or read_table(grid)


def _read_sheet(grid: Grid) -> Delivery:
    try:
        return _read_own_table(grid)
    except InputError as error:
        if isinstance(error, UnrecognizedFile) or _holds_series(grid):
            raise
        raise _ErrorInNotes(*error.args) from error


def _holds_series(grid: Grid) -> bool:
    """Whether a sheet has dates and an id of the catalog, or numbers beside evenly spaced dates."""
    rows = grid.rows[:SEARCHED_ROWS]
    dates = [[parsed.day for parsed in map(parse_period, row) if parsed] for row in rows]
    down = [days[0] for days, row in zip(dates, rows, strict=True) if days and any(map(is_number, row[1:]))]
    is_named = any(known_id(cell_text(cell)) for row in rows for cell in row[1:])
    runs = [down, *(days for days in dates if len(days) > 2)]
    return (is_named and any(dates)) or any(len(set(days)) > 1 and infer_frequency(days) for days in runs)
