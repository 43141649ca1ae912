"""The sheets of a workbook, or the members of a zip, as one Delivery."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import publishers
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number
from gdpnow_assets.sources.files.tables.deliveries import labels_from, merge_deliveries
from gdpnow_assets.sources.files.tables.grid import SEARCHED_ROWS, Grid, UnrecognizedFile
from gdpnow_assets.sources.files.tables.periods import infer_frequency, parse_period
from gdpnow_assets.sources.files.tables.table import read_table
from gdpnow_assets.sources.files.tables.table_units import listed_units


class _NoSeries(InputError):
    """A fault in a sheet of notes or sums, which matters only if no other sheet can be read."""


def gather(name: str, readings: Iterable[Callable[[], Delivery]]) -> Delivery:
    """Join the parts of a file, passing over those that hold no series unless all are such."""
    parts: list[Delivery] = []
    passed_over: list[InputError] = []
    for read in readings:
        try:
            parts.append(read())
        except (UnrecognizedFile, _NoSeries) as error:
            passed_over.append(error)
    if parts:
        causes = (str(error).partition(". ")[0].rstrip(".") for error in passed_over)
        return merge_deliveries(name, parts, [f"passed over: {cause}" for cause in causes])
    faults = [error for error in passed_over if isinstance(error, _NoSeries)]
    if faults or len(passed_over) == 1:
        raise (faults or passed_over)[0]
    raise UnrecognizedFile(f"{name} holds no table of series.")


def read_sheets(name: str, grids: list[Grid]) -> Delivery:
    grids = [grid for grid in grids if any(cell is not None for row in grid.rows for cell in row)]
    if published := publishers.read_sheets(name, grids):
        return published
    delivery = gather(name, (partial(_read_sheet if len(grids) > 1 else read_table, grid) for grid in grids))
    key = listed_units(row for grid in grids if grid.name.lower() == "readme" for row in grid.rows)
    if not key:
        return delivery
    listed = {one: key[one.series_id] for one in delivery.series if one.series_id in key}
    return replace(delivery, units=listed | dict(delivery.units), labels=labels_from(listed) | dict(delivery.labels))


def _read_sheet(grid: Grid) -> Delivery:
    try:
        return read_table(grid)
    except InputError as error:
        if isinstance(error, UnrecognizedFile) or _holds_series(grid):
            raise
        raise _NoSeries(*error.args) from error


def _holds_series(grid: Grid) -> bool:
    """Whether it has numbers under an id that we know, or beside dates that are evenly spaced."""
    rows = grid.rows[:SEARCHED_ROWS]
    dates = [[stamp.day for stamp in map(parse_period, row) if stamp] for row in rows]
    down = [days[0] for days, row in zip(dates, rows, strict=True) if days and any(map(is_number, row[1:]))]
    is_named = any(known_id(cell_text(cell)) for row in rows for cell in row[1:])
    runs = [down, *(days for days in dates if len(days) > 2)]
    return (is_named and any(dates)) or any(len(set(days)) > 1 and infer_frequency(days) for days in runs)
