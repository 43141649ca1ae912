"""Finds the header, titles and rows of a publisher's sheet by their words, and not by fixed positions."""

import re
from collections.abc import Mapping
from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.tables.cells import is_number, numbers_in, plain_words, row_text
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Cell, Grid
from gdpnow_assets.sources.files.tables.periods import is_period, month_number, periods_in
from gdpnow_assets.sources.files.tables.units import scale_of

_SEARCHED_ROWS = 30
_SPELLED_DAY = re.compile(r"([A-Za-z]{3,9})\.? +(\d{1,2}),? +(\d{4})")
_FOOTNOTE_MARK = re.compile(r"( \d|(?<=[a-z])\d)+$")


def plain_label(cell: Cell) -> str:
    """A heading's plain words without footnote marks: `Travel 1` and `Travel (1)` are `travel`."""
    return _FOOTNOTE_MARK.sub("", plain_words(cell))


def find_header(grid: Grid, *headings: str) -> tuple[int, list[str]] | None:
    """The first row near the top that has all these headings, and the keys of its cells."""
    for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        keys = [plain_words(cell) if isinstance(cell, str) else "" for cell in row]
        if all(heading in keys for heading in headings):
            return index, [plain_words(cell) for cell in row]
    return None


def title_lines(grid: Grid, header: int) -> list[str]:
    return list(filter(None, map(row_text, grid.rows[:header])))


def printed_day(line: str) -> date | None:
    """The day in a line such as `Data published July 31, 2009`."""
    found = _SPELLED_DAY.search(line)
    try:
        return date(int(found[3]), month_number(found[1]) or 0, int(found[2])) if found else None
    except ValueError:
        return None


def data_rows(grid: Grid, header: int, date_column: int) -> list[int]:
    """The rows below a header that hold a date or a number. The rest are subheadings and footnotes."""
    below = enumerate(grid.rows[header + 1 :], header + 1)
    if rows := [index for index, row in below if is_period(row[date_column]) or any(map(is_number, row))]:
        return rows
    raise grid.error(header, "no rows of data follow this header. Download the file again.")


def units_line(grid: Grid, header: int) -> str:
    """The sentence of the title that states a scale."""
    sentences = (part for line in title_lines(grid, header) for part in line.split(". "))
    return next(filter(scale_of, sentences), "").strip("[]( ")


def read_columns(
    grid: Grid, header: int, date_column: int, ids: Mapping[int, str], frequency: str | None = None
) -> Delivery:
    """The series in the given columns, with a row for each period and the units in the title."""
    rows = data_rows(grid, header, date_column)
    parsed_dates = periods_in(grid, rows, date_column)
    figures = [
        Observation(ids[column], frequency or parsed.frequency, parsed.day, value, row + 1)
        for column, values in numbers_in(grid, rows, ids, from_agency=True).items()
        for row, parsed, value in zip(rows, parsed_dates, values, strict=True)
    ]
    return build_delivery(grid.source, figures, units_line(grid, header))
