"""What each column of dates in a table is: the period, the day of publication, or the start of another table."""

import calendar
import re
from dataclasses import replace
from itertools import islice, starmap

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number
from gdpnow_assets.sources.files.tables.grid import Cell
from gdpnow_assets.sources.files.tables.headings import heading_key, is_release_heading, is_remark_heading, role_of
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.periods import ParsedDate, is_period, period_start, periods_in

_PERIOD = re.compile(r"^(?!prev|prior|base|next|last).*(month|quarter|period)|^ref|^(obs(ervation)?)?date$")
_SAMPLE = 20
_LONGEST_LAG_DAYS = 200


def table_starts(layout: Layout) -> list[int]:
    """The first column of each table, where several stand side by side with dates of their own."""
    starts, previous = [0], layout.roles["date"]
    if "series" in layout.roles:
        return starts
    others = [column for column in _date_columns(layout) if column > previous]
    for column, stop in zip(others, [*others[1:], len(layout.headings)], strict=False):
        starts_table = _repeats_heading(layout, column) or not (
            column in layout.roles.values() or is_release_heading(layout.headings[column])
        )
        before, after = range(previous + 1, column), range(column + 1, stop)
        if starts_table and _has_numbers(layout, before) and _has_numbers(layout, after):
            starts.append(column)
            previous = column
    return starts


def assign_date_roles(layout: Layout, notes: list[str]) -> Layout:
    """Decide which of a table's columns of dates holds the period, and which the day of publication."""
    roles, unused_columns = dict(layout.roles), []
    for column in _date_columns(layout):
        if column in roles.values():
            continue
        main, heading = roles["date"], layout.headings[column]
        lacks_vintage = "vintage" not in roles
        if lacks_vintage and is_release_heading(heading):
            roles["vintage"] = column
        elif lacks_vintage and is_release_heading(layout.headings[main]):
            roles |= {"date": column, "vintage": main}
        else:
            may_be_period = lacks_vintage and _PERIOD.search(heading_key(heading))
            if may_be_period and (order := _period_and_release(layout, main, column)):
                roles |= {"date": order[0], "vintage": order[1]}
                published, measured = (cell_text(layout.headings[at]) for at in reversed(order))
                notes.append(f"in {layout.grid.source}, {published!r} follows {measured!r}: taken as the release day")
            else:
                unused_columns.append(column)
    for column in unused_columns:
        heading = cell_text(layout.headings[column])
        if _repeats_heading(layout, column) and _sample(layout, column) != _sample(layout, roles["date"]):
            raise layout.grid.error(
                layout.header,
                f"column {column + 1} holds other dates than column {roles['date'] + 1}. "
                "Put each column of dates to the left of its series.",
            )
        if heading and role_of(heading) != "date" and not heading.startswith("."):
            notes.append(f"column {heading!r} of {layout.grid.source} holds other dates, which are not used")
    return replace(layout, roles=roles, unused_columns=unused_columns)


def _sample(layout: Layout, column: int) -> list[Cell]:
    cells = (layout.grid.rows[row][column] for row in layout.body)
    return list(islice((cell for cell in cells if not is_missing(cell)), _SAMPLE))


def _date_columns(layout: Layout) -> list[int]:
    """The columns of dates other than the main one. Numbers such as 2019 count only under a heading like `date`."""
    columns = []
    for column, heading in enumerate(layout.headings):
        if column in (layout.roles["date"], layout.roles.get("series")) or is_remark_heading(heading):
            continue
        cells = _sample(layout, column)
        is_named = role_of(heading) == "date" and heading_key(heading) != "year"
        are_dates = all(is_period(cell) and (is_named or not is_number(cell)) for cell in cells)
        if cells and (are_dates or _repeats_heading(layout, column)):
            columns.append(column)
    return columns


def _repeats_heading(layout: Layout, column: int) -> bool:
    """Whether the column's heading repeats that of the main dates, as `Date.1` or `date2` repeats `Date`."""
    first, other = (re.sub(r"\d+$", "", heading_key(layout.headings[at])) for at in (layout.roles["date"], column))
    return first == other and role_of(first) in ("date", "vintage")


def _has_numbers(layout: Layout, columns: range) -> bool:
    values = (column for column in columns if role_of(layout.headings[column]) != "date")
    return any(is_number(cell) for column in values for cell in _sample(layout, column))


def _period_and_release(layout: Layout, first: int, second: int) -> tuple[int, int] | None:
    """The two columns as (period, release), if the days in one always come soon after the periods in the other."""
    cells = layout.grid.rows
    rows = [row for row in layout.body if is_period(cells[row][first]) and is_period(cells[row][second])]
    parsed_dates = {column: periods_in(layout.grid, rows, column) for column in (first, second)}
    for measured, published in ((first, second), (second, first)):
        pairs = list(zip(parsed_dates[measured], parsed_dates[published], strict=True))
        if all(starmap(_is_soon_after, pairs)) and not all(starmap(_are_quarter_bounds, pairs)):
            return measured, published
    return None


def _is_soon_after(period: ParsedDate, release: ParsedDate) -> bool:
    is_later = period_start(release.day, period.frequency or "M") > period.day
    return not release.frequency and is_later and (release.day - period.day).days <= _LONGEST_LAG_DAYS


def _are_quarter_bounds(start: ParsedDate, end: ParsedDate) -> bool:
    is_last = end.day.day == calendar.monthrange(end.day.year, end.day.month)[1]
    return is_last and period_start(end.day, "Q") == start.day and end.day.month % 3 == 0
