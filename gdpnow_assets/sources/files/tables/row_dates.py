"""When the figures of each row were measured, and when they were published."""

import re
import statistics
from dataclasses import dataclass
from datetime import date, timedelta

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing
from gdpnow_assets.sources.files.tables.grid import EARLIEST_SHIFTED_HOUR
from gdpnow_assets.sources.files.tables.headings import heading_key, is_release_heading
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.periods import (
    NAMED_PERIOD,
    TIME_OF_DAY,
    ParsedDate,
    are_day_numbers,
    day_number_programs,
    month_number,
    period_start,
    periods_in,
)

_HALF_PERIOD = {"M": timedelta(15), "Q": timedelta(45)}


@dataclass(frozen=True)
class RowDates:
    """The period and the day of publication of each row of a table's body.

    Attributes:
        lists_releases: Each row is a release, so an empty value is one to come and not a withdrawal.
        by_release: The table gives only the days of publication, which stand in for the periods.
    """

    periods: list[ParsedDate]
    vintages: list[date | None]
    lists_releases: bool = False
    by_release: bool = False


def read_row_dates(layout: Layout, notes: list[str]) -> RowDates:
    grid, column = layout.grid, layout.roles["date"]
    dates = _undo_time_zone(layout, periods_in(grid, layout.body, column), notes)
    if are_day_numbers(grid.rows[row][column] for row in layout.body):
        program = day_number_programs([int(cell_text(grid.rows[row][column])) for row in layout.body])[0]
        span = f"{min(dates).day} to {max(dates).day}"
        notes.append(f"the dates of {grid.source} were read as {program}'s day numbers: {span}")
    if "vintage" in layout.roles:
        return RowDates(dates, _vintages(layout, notes), is_release_heading(layout.headings[layout.roles["vintage"]]))
    if not any(parsed.frequency for parsed in dates):
        if periods := _named_periods(layout, dates, notes):
            return RowDates(periods, [parsed.day for parsed in dates], lists_releases=True)
        if is_release_heading(layout.headings[column]):
            return RowDates(dates, [parsed.day for parsed in dates], lists_releases=True, by_release=True)
    elif is_release_heading(layout.headings[column]):
        raise grid.error(
            layout.header,
            f"{cell_text(layout.headings[column])!r} holds neither days of publication nor the periods measured. "
            "Add a column `period`.",
        )
    return RowDates(dates, [None] * len(dates))


def _undo_time_zone(layout: Layout, dates: list[ParsedDate], notes: list[str]) -> list[ParsedDate]:
    """Move times like `2023-01-31T23:00Z` on to the next day, since they are midnights in Europe.

    Any other late hour on the last days of months could be a midnight or the end of the month, so it is refused.
    """
    grid, column = layout.grid, layout.roles["date"]
    cells = [cell_text(grid.rows[row][column]) for row in layout.body]
    times = {at: time for at, cell in enumerate(cells) if ":" in cell and (time := TIME_OF_DAY.search(cell.lower()))}
    late = {at: time for at, time in times.items() if _hour(time) >= EARLIEST_SHIFTED_HOUR and time["minute"] != "59"}
    if not late or is_release_heading(layout.headings[column]):
        return dates
    moved = [ParsedDate(parsed.day + timedelta(1)) if at in late else parsed for at, parsed in enumerate(dates)]
    first = min(late)
    cell, day = cells[first], moved[first].day
    if any(parsed.day.day != 1 for parsed in moved):
        notes.append(f"times of day in {grid.source} are ignored: {cell!r} is read as {dates[first].day}")
        return dates
    if not all(map(_is_european_midnight, late.values())):
        raise grid.error(
            layout.body[first],
            f"{cell!r} could be the end of that month, or midnight on {day} in another time zone. "
            "Write the period as 2024-01 or 2024Q1.",
        )
    notes.append(f"the dates of {grid.source} are shifted by a time zone: {cell!r} is read as {day}")
    return moved


def _hour(time: re.Match[str]) -> int:
    return int(time["hour"]) % 12 + 12 * (time["half"] == "pm") if time["half"] else int(time["hour"])


def _is_european_midnight(time: re.Match[str]) -> bool:
    """Whether a time states its zone, and is 22:00, 23:00 or 24:00 in UTC."""
    if not (zone := time["zone"]):
        return False
    offset = int(zone[:3]) if zone[0] in "+-" else 0
    return time["minute"] == "00" and _hour(time) - offset in (22, 23, 24)


def _vintages(layout: Layout, notes: list[str]) -> list[date | None]:
    grid, column = layout.grid, layout.roles["vintage"]
    rows = [row for row in layout.body if not is_missing(grid.rows[row][column])]
    dates = dict(zip(rows, periods_in(grid, rows, column), strict=True))
    for row, parsed in dates.items():
        if parsed.frequency:
            raise grid.error(row, f"the vintage {cell_text(grid.rows[row][column])!r} is not a day. Give the day.")
    if _is_one_day_window(layout):
        day = dates[rows[0]].day
        notes.append(f"{grid.source} shows one day, {day}, and no dates of publication: it is a revised copy")
        return [None] * len(layout.body)
    return [dates[row].day if row in dates else None for row in layout.body]


def _is_one_day_window(layout: Layout) -> bool:
    """Whether each series' real-time period starts and ends on one day, as when FRED is asked for no vintages."""
    if "end" not in layout.roles:
        return False
    series = layout.roles.get("series")
    days: dict[object, object] = {}
    for row in (layout.grid.rows[line] for line in layout.body):
        day = row[layout.roles["vintage"]]
        if is_missing(day) or day != row[layout.roles["end"]]:
            return False
        if days.setdefault(None if series is None else row[series], day) != day:
            return False
    return True


def _named_periods(layout: Layout, days: list[ParsedDate], notes: list[str]) -> list[ParsedDate] | None:
    """The periods of a calendar that names them without a year: `Apr 03, 2023 (Mar)`, or `Mar` beside the day."""
    rows, column = layout.grid.rows, layout.roles["date"]
    is_release = is_release_heading(layout.headings[column])
    beside = next((at for at in range(len(layout.headings)) if _names_periods(layout, at)), None)
    if beside is None:
        cells = (rows[row][column] for row in layout.body)
        if not any(isinstance(cell, str) and cell.endswith(")") for cell in cells):
            return None
        found = (NAMED_PERIOD.search(cell_text(rows[row][column]).lower()) for row in layout.body)
        names = [match[1] if match else "" for match in found]
    else:
        names = [heading_key(rows[row][beside]) for row in layout.body]
    periods = [_latest_period_named(name, parsed.day) for name, parsed in zip(names, days, strict=True)]
    named = [(period, parsed.day) for period, parsed in zip(periods, days, strict=True) if period]
    if not named or (
        not is_release and all(period_start(day, name.frequency or "M") == name.day for name, day in named)
    ):
        return None
    frequency = named[0][0].frequency or "M"
    lag = statistics.median_low(day - period.day for period, day in named) - _HALF_PERIOD[frequency]
    if unnamed := len(days) - len(named):
        notes.append(f"{unnamed} releases in {layout.grid.source} name no period: taken to lag as the others do")
    lagged = (ParsedDate(period_start(release.day - lag, frequency), frequency) for release in days)
    return [period or inferred for period, inferred in zip(periods, lagged, strict=True)]


def _names_periods(layout: Layout, column: int) -> bool:
    first = heading_key(layout.grid.rows[layout.body[0]][column])
    return column not in layout.roles.values() and _latest_period_named(first, date.max) is not None


def _latest_period_named(name: str, day: date) -> ParsedDate | None:
    """The last month or quarter of this name to begin by a day."""
    is_quarter = name in ("q1", "q2", "q3", "q4")
    month = 3 * int(name[1]) - 2 if is_quarter else month_number(name)
    if not month:
        return None
    return ParsedDate(date(day.year - (month > day.month), month, 1), "Q" if is_quarter else "M")
