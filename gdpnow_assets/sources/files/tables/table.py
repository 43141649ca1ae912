"""A table of series, long or wide: a person's own, a Haver export, FRED's downloads, BEA's flat files."""

import math
import re
from collections.abc import Iterator
from datetime import date

from gdpnow_assets.delivery import Delivery
from gdpnow_assets.sources.files.tables.alfred import as_revisions
from gdpnow_assets.sources.files.tables.assembly import Figure, deliver
from gdpnow_assets.sources.files.tables.cells import is_missing, is_number, numbers_in, text_of, words_of
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.headings import is_remark, name_of, role_of
from gdpnow_assets.sources.files.tables.layout import Layout, locate_table
from gdpnow_assets.sources.files.tables.periods import (
    Stamp,
    infer_frequency,
    is_period,
    parse_frequency,
    periods_in,
)
from gdpnow_assets.sources.files.tables.table_units import split_heading, stated_units
from gdpnow_assets.sources.files.tables.text import SPACES

_SERIES_ID_LINE = re.compile(r"series id:? (\S+)", re.IGNORECASE)


def read_table(grid: Grid) -> Delivery:
    layout = locate_table(grid)
    grid = layout.grid
    if not layout.body:
        raise grid.error(layout.header, "no rows of data follow this header. Add rows with dates and values.")
    notes = _asides(layout) + _short_rows(layout)
    columns = _value_columns(layout, notes)
    ids = {column: _series_ids(layout, column, notes) for column in columns}
    stamps = periods_in(grid, layout.body, layout.roles["date"])
    vintages = _vintages(layout)
    figures = []
    for column, values in numbers_in(grid, layout.body, columns).items():
        if all(map(math.isnan, values)):
            notes.append(f"column {text_of(grid.rows[layout.header][column])!r} of {grid.source}: no values")
        frequencies = _frequencies(layout, column, stamps, values)
        rows = zip(ids[column], frequencies, stamps, values, layout.body, vintages, strict=True)
        figures += [Figure(i, f, stamp.day, value, row + 1, day) for i, f, stamp, value, row, day in rows]
    if all(math.isnan(figure.value) and not figure.known_on for figure in figures):
        raise grid.error(layout.body[0], "every value from here on is missing. Fill in at least one.")
    units = stated_units(layout, ids)
    if "series" not in layout.roles and "vintage" not in layout.roles:
        figures, units = as_revisions(figures, units, notes)
    return deliver(grid.source, figures, units, notes)


def _asides(layout: Layout) -> list[str]:
    if not layout.asides:
        return []
    first = layout.asides[0]
    words = words_of(layout.grid.rows[first])
    more = f", and {len(layout.asides) - 1} more without a date" if len(layout.asides) > 1 else ""
    return [f"line {first + 1} of {layout.grid.source} ({words[:60]!r}){more}: not data"]


def _short_rows(layout: Layout) -> list[str]:
    """A line with too few fields may have lost any of them, not just the last."""
    grid = layout.grid
    if not grid.widths:
        return []
    width = max(column for column, cell in enumerate(grid.rows[layout.header]) if cell is not None) + 1
    short = [row for row in layout.body if grid.widths[row] < width]
    if short and grid.separator == SPACES:
        raise grid.error(short[0], "this line has fewer fields than the header. Mark missing values with a dot.")
    return [
        f"line {row + 1} of {grid.source} has fewer fields than the header "
        f"({len(short)} such in all): the last columns were taken as missing"
        for row in short[:1]
    ]


def _value_columns(layout: Layout, notes: list[str]) -> list[int]:
    grid, roles = layout.grid, layout.roles
    headings = grid.rows[layout.header]
    is_long = "series" in roles
    columns = []
    for column, heading in enumerate(headings):
        if column in roles.values() and column != roles.get("value"):
            continue
        filled = [row for row in layout.body if not is_missing(grid.rows[row][column])]
        numeric = next((row for row in filled if is_number(grid.rows[row][column])), None)
        if heading is None:
            if numeric is not None and not _counts_rows(layout, column):
                raise grid.error(
                    numeric,
                    f"{text_of(grid.rows[numeric][column])!r} is in column {column + 1}, "
                    "which has no heading. "
                    "Name the column, or put quotes around numbers that hold the separator.",
                )
        elif role_of(heading) == "date" or text_of(heading).startswith("."):
            continue
        elif column == roles.get("value") or (
            not (is_long and "value" in roles)
            and not is_remark(heading)
            and not _counts_rows(layout, column)
            and (numeric is not None or not filled or _is_garbled(layout, column, filled))
        ):
            columns.append(column)
        else:
            notes.append(f"column {text_of(heading)!r} of {grid.source}: not a series")
    if not columns or (is_long and len(columns) > 1):
        raise grid.error(
            layout.header,
            f"{'several columns' if columns else 'no column'} could hold the values. "
            "Give a column of numbers the heading `value`, or the id of its series.",
        )
    _check_distinct(layout, columns)
    return columns


def _is_garbled(layout: Layout, column: int, filled: list[int]) -> bool:
    """Cells like `12.5 bn` are failed numbers, to be refused, and not a column of text."""
    cells = [layout.grid.rows[row][column] for row in filled]
    return all(re.match(r"\W{0,2}\d", text_of(cell)) and not is_period(cell) for cell in cells)


def _counts_rows(layout: Layout, column: int) -> bool:
    """The row numbers that pandas and R write in front of a table."""
    rows = layout.grid.rows
    return (
        column < layout.roles["date"]
        and name_of(rows[layout.header][column]) in ("", "unnamed0", "index", "row", "no")
        and all(text_of(rows[row][column]).isdigit() for row in layout.body)
    )


def _check_distinct(layout: Layout, columns: list[int]) -> None:
    headings = layout.grid.rows[layout.header]
    names = [name_of(cell) for cell in headings]
    for role in ("date", "value"):
        if role in layout.roles and (name := names[layout.roles[role]]) and names.count(name) > 1:
            raise layout.grid.error(
                layout.header,
                f"several columns are called {text_of(headings[layout.roles[role]])!r}. "
                "Keep one table to a sheet, with one column of dates.",
            )
    for column in columns:
        if is_period(headings[column]) or is_number(headings[column]):
            raise layout.grid.error(
                layout.header, f"{text_of(headings[column])!r} is not a series id. Head each column with one."
            )
    if sum(name in ("jan", "feb", "january", "february", "q1", "q2") for name in names) > 1:
        raise layout.grid.error(
            layout.header,
            "the columns are months or quarters, not series. Give each period a row of its own.",
        )


def _series_ids(layout: Layout, column: int, notes: list[str]) -> list[str]:
    """The id of each value in a column. Ids that differ only in case take their first spelling."""
    grid = layout.grid
    if "series" in layout.roles:
        spellings: dict[str, str] = {}
        ids = [text_of(grid.rows[row][layout.roles["series"]]).rstrip(".,;") for row in layout.body]
        if "" in ids:
            raise grid.error(layout.body[ids.index("")], "the series id is empty. Give one on every row.")
        return [spellings.setdefault(series_id.lower(), series_id) for series_id in ids]
    series_id, _ = split_heading(grid.rows[layout.header][column])
    if role_of(series_id) == "value":
        titles = (" ".join(map(text_of, row)) for row in grid.rows[: layout.header])
        named = next(filter(None, map(_SERIES_ID_LINE.match, titles)), None)
        series_id = named[1] if named else grid.name
        if not named:
            notes.append(f"{grid.source} names no series: its own name, {series_id}, is taken as the id")
    return [series_id] * len(layout.body)


def _vintages(layout: Layout) -> list[date | None]:
    column = layout.roles.get("vintage")
    if column is None:
        return [None] * len(layout.body)
    grid = layout.grid
    rows = [row for row in layout.body if not is_missing(grid.rows[row][column])]
    stamps = dict(zip(rows, periods_in(grid, rows, column), strict=True))
    for row, stamp in stamps.items():
        if stamp.frequency:
            raise grid.error(row, f"the vintage {text_of(grid.rows[row][column])!r} is not a day. Give the day.")
    return [stamps[row].day if row in stamps else None for row in layout.body]


def _frequencies(layout: Layout, column: int, stamps: list[Stamp], values: list[float]) -> Iterator[str | None]:
    """Stated, or else spelled out as in 2024Q1; None leaves it to the spacing of the series' dates."""
    grid = layout.grid
    spellings = {stamp.frequency for stamp in stamps}
    # Quarters are often written as months (2024-01, 2024-04), so that spelling alone settles little.
    trusted = {"Q", "A"} if len(set(stamps)) > 2 and spellings <= {"M", None} else spellings
    default = None
    if "series" not in layout.roles:
        if sum(not math.isnan(value) for value in values) == 1:
            default = infer_frequency(stamp.day for stamp in stamps)
        for row in layout.descriptions:
            if any(name_of(cell) in ("frequency", "freq", "frq") for cell in grid.rows[row][:column]):
                default = parse_frequency(grid.rows[row][column]) or default
    for row, stamp in zip(layout.body, stamps, strict=True):
        cell = grid.rows[row][layout.roles["frequency"]] if "frequency" in layout.roles else None
        stated = None if cell is None else parse_frequency(cell)
        if cell is not None and stated is None:
            raise grid.error(row, f"{text_of(cell)!r} is not a frequency. Use D, W, M, Q or A.")
        if stated and stamp.frequency and "DWMQA".index(stated) < "DWMQA".index(stamp.frequency):
            period = text_of(grid.rows[row][layout.roles["date"]])
            raise grid.error(row, f"the period {period!r} does not fit the frequency {stated}. Correct one.")
        yield stated or (stamp.frequency if stamp.frequency in trusted else None) or default
