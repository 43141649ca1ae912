"""Which columns of a table hold series."""

import re

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number, plain_words
from gdpnow_assets.sources.files.tables.headings import heading_key, is_remark_heading, role_of
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.periods import is_period

_ROW_NUMBERS = re.compile(r"|unnamed0\d*|index|level0|row|no|x|id")
_CODE_HEADING = re.compile(r"\b(codes?|id|naics)$")
# What a calendar of releases shows beside the figure.
_EXPECTATIONS = {"forecast", "consensus", "survey", "expected", "estimate", "previous", "prior", "revised", "surprise"}


def value_columns(layout: Layout, notes: list[str]) -> list[int]:
    grid, roles = layout.grid, layout.roles
    headings = grid.rows[layout.header]
    is_long = "series" in roles
    columns = []
    for column, heading in enumerate(headings):
        if column in layout.unused_columns or (
            column in roles.values() and role_of(heading) not in ("value", "description")
        ):
            continue
        filled = [row for row in layout.body if not is_missing(grid.rows[row][column])]
        numeric = next((row for row in filled if is_number(grid.rows[row][column])), None)
        if heading is None and not any(grid.rows[line][column] for line in layout.metadata_rows):
            if numeric is not None and not _is_row_numbers(layout, column):
                raise grid.error(
                    numeric,
                    f"{cell_text(grid.rows[numeric][column])!r} is in column {column + 1}, "
                    "which has no heading. "
                    "Name the column, or put quotes around numbers that hold the separator.",
                )
        elif role_of(heading) == "date" or cell_text(heading).startswith("."):
            continue
        elif column == roles.get("value") or (
            not (is_long and "value" in roles)
            and not is_remark_heading(heading)
            and not _CODE_HEADING.search(plain_words(heading))
            and not ("value" in roles and heading_key(heading) in _EXPECTATIONS)
            and not _is_row_numbers(layout, column)
            and (numeric is not None or not filled or _has_malformed_numbers(layout, column, filled))
        ):
            columns.append(column)
        elif filled and role_of(heading) != "description" and not _is_row_numbers(layout, column):
            notes.append(f"column {cell_text(heading)!r} of {grid.source} is not read as a series")
    if not columns:
        raise grid.error(layout.header, "no column could hold the values. Head one `value`, or with its series' id.")
    if is_long and len(columns) > 1:
        raise grid.error(
            layout.header,
            f"the column {cell_text(headings[roles['series']])!r} is taken for series ids, and several columns could "
            "hold the values. Head one of them `value` or, if each is a series, rename that column.",
        )
    _check_headings(layout, columns)
    return columns


def _has_malformed_numbers(layout: Layout, column: int, filled: list[int]) -> bool:
    """Whether the cells are like `12.5 bn`. Such a column is refused, whereas codes like `44X72` are text."""
    cells = [layout.grid.rows[row][column] for row in filled]
    return all(re.match(r"\W{0,2}\d(?!\d*[A-Z]+\d)", cell_text(cell)) and not is_period(cell) for cell in cells)


def _is_row_numbers(layout: Layout, column: int) -> bool:
    """Whether the column holds the row numbers that pandas and R write in front of a table."""
    rows = layout.grid.rows
    return (
        column < layout.roles["date"]
        and bool(_ROW_NUMBERS.fullmatch(heading_key(rows[layout.header][column])))
        and all(cell_text(rows[row][column]).isdigit() for row in layout.body)
    )


def _check_headings(layout: Layout, columns: list[int]) -> None:
    headings = layout.grid.rows[layout.header]
    names = [heading_key(cell) for cell in headings]
    for role in ("date", "value") if "series" in layout.roles else ("date",):
        if role in layout.roles and (name := names[layout.roles[role]]) and names.count(name) > 1:
            raise layout.grid.error(
                layout.header, f"several columns are called {cell_text(headings[layout.roles[role]])!r}. Keep one."
            )
    for column in columns:
        if (is_period(headings[column]) or is_number(headings[column])) and column != layout.roles.get("value"):
            raise layout.grid.error(
                layout.header, f"{cell_text(headings[column])!r} is not a series id. Head each column with one."
            )
    if sum(name in ("jan", "feb", "january", "february", "q1", "q2") for name in names) > 1:
        raise layout.grid.error(
            layout.header,
            "the columns are months or quarters, but no column holds just the year. Add one headed `Year`.",
        )
