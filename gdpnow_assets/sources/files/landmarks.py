"""Finding one's way in a publisher's sheet by its headings and titles, not by fixed positions."""

import re

from gdpnow_assets.sources.files.cells import is_number, key_of, text_of
from gdpnow_assets.sources.files.grid import Cell, Grid
from gdpnow_assets.sources.files.periods import is_period

_SEARCHED_ROWS = 30
_FOOTNOTE_MARK = re.compile(r"( \d|(?<=[a-z])\d)+$")


def label_of(cell: Cell) -> str:
    """A heading's key without its footnote marks: `Travel 1` and `Travel (1)` are `travel`."""
    return _FOOTNOTE_MARK.sub("", key_of(cell))


def find_header(grid: Grid, *headings: str) -> tuple[int, list[str]] | None:
    """The first row near the top that has all these headings, and the keys of its cells."""
    for index, row in enumerate(grid.rows[:_SEARCHED_ROWS]):
        keys = [key_of(cell) if isinstance(cell, str) else "" for cell in row]
        if all(heading in keys for heading in headings):
            return index, [key_of(cell) for cell in row]
    return None


def title_lines(grid: Grid, header: int) -> list[str]:
    lines = (" ".join(text_of(cell) for cell in row if cell is not None) for row in grid.rows[:header])
    return list(filter(None, lines))


def data_rows(grid: Grid, header: int, date_column: int) -> list[int]:
    """The rows below a header that hold a date or a number. The rest are subheadings and footnotes."""
    return [
        index
        for index, row in enumerate(grid.rows[header + 1 :], header + 1)
        if is_period(row[date_column]) or any(map(is_number, row))
    ]
