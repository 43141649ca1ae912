"""What each column of dates in a table is: the period, the day of publication, or the start of another table."""

import calendar
import re
from dataclasses import replace
from itertools import islice

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number
from gdpnow_assets.sources.files.tables.grid import Cell
from gdpnow_assets.sources.files.tables.headings import heading_key, is_remark, names_release_day, role_of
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
        is_own = _repeats_heading(layout, column) or not (
            column in layout.roles.values() or names_release_day(layout.headings[column])
        )
        before, after = range(previous + 1, column), range(column + 1, stop)
        if is_own and _has_numbers(layout, before) and _has_numbers(layout, after):
            starts.append(column)
            previous = column
    return starts


def with_dates_settled(layout: Layout, notes: list[str]) -> Layout:
    """Of two columns of dates in one table, the earlier is the period and the later the day of publication."""
    roles, spare = dict(layout.roles), []
    for column in _date_columns(layout):
        if column in roles.values():
            continue
        main, heading = roles["date"], layout.headings[column]
        is_free = "vintage" not in roles
        if is_free and names_release_day(heading):
            roles["vintage"] = column
        elif is_free and names_release_day(layout.headings[main]):
            roles |= {"date": column, "vintage": main}
        else:
            order = _order(layout, main, column) if is_free and _PERIOD.search(heading_key(heading)) else None
            if order:
                roles |= {"date": order[0], "vintage": order[1]}
                published, measured = (cell_text(layout.headings[at]) for at in reversed(order))
                notes.append(f"in {layout.grid.source}, {published!r} follows {measured!r}: taken as the release day")
            else:
                spare.append(column)
    for column in spare:
        heading = cell_text(layout.headings[column])
        if _repeats_heading(layout, column) and _sample(layout, column) != _sample(layout, roles["date"]):
            raise layout.grid.error(
                layout.header,
                f"column {column + 1} holds other dates than column {roles['date'] + 1}. "
                "Put each column of dates to the left of its series.",
            )
        if heading and role_of(heading) != "date" and not heading.startswith("."):
            notes.append(f"column {heading!r} of {layout.grid.source}: other dates, which are not used")
    return replace(layout, roles=roles, spare=spare)


def _sample(layout: Layout, column: int) -> list[Cell]:
    cells = (layout.grid.rows[row][column] for row in layout.body)
    return list(islice((cell for cell in cells if not is_missing(cell)), _SAMPLE))


def _date_columns(layout: Layout) -> list[int]:
    """Those besides the table's own. Numbers such as 2019 are dates only under a heading that says so."""
    columns = []
    for column, heading in enumerate(layout.headings):
        if column in (layout.roles["date"], layout.roles.get("series")) or is_remark(heading):
            continue
        cells = _sample(layout, column)
        is_named = role_of(heading) == "date" and heading_key(heading) != "year"
        are_dates = all(is_period(cell) and (is_named or not is_number(cell)) for cell in cells)
        if cells and (are_dates or _repeats_heading(layout, column)):
            columns.append(column)
    return columns


def _repeats_heading(layout: Layout, column: int) -> bool:
    """As `Date.1` or `date2` repeats `Date`."""
    first, other = (re.sub(r"\d+$", "", heading_key(layout.headings[at])) for at in (layout.roles["date"], column))
    return first == other and role_of(first) in ("date", "vintage")


def _has_numbers(layout: Layout, columns: range) -> bool:
    values = (column for column in columns if role_of(layout.headings[column]) != "date")
    return any(is_number(cell) for column in values for cell in _sample(layout, column))


def _order(layout: Layout, one: int, other: int) -> tuple[int, int] | None:
    """The columns of the period and of the release, if one's days always come soon after the other's periods."""
    cells = layout.grid.rows
    rows = [row for row in layout.body if is_period(cells[row][one]) and is_period(cells[row][other])]
    stamps = {column: periods_in(layout.grid, rows, column) for column in (one, other)}
    for measured, published in ((one, other), (other, one)):
        pairs = list(zip(stamps[measured], stamps[published], strict=True))
        if pairs and all(_follows(*pair) for pair in pairs) and not all(_closes(*pair) for pair in pairs):
            return measured, published
    return None


def _follows(period: ParsedDate, release: ParsedDate) -> bool:
    is_later = period_start(release.day, period.frequency or "M") > period.day
    return not release.frequency and is_later and (release.day - period.day).days <= _LONGEST_LAG_DAYS


def _closes(start: ParsedDate, end: ParsedDate) -> bool:
    """Whether the two are just the first and last day of a quarter."""
    is_last = end.day.day == calendar.monthrange(end.day.year, end.day.month)[1]
    return is_last and period_start(end.day, "Q") == start.day and end.day.month % 3 == 0
