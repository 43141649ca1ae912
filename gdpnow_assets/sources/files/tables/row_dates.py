"""When the figures of each row were measured, and when they were published."""

import statistics
from dataclasses import dataclass
from datetime import date, timedelta

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing
from gdpnow_assets.sources.files.tables.day_numbers import day_count
from gdpnow_assets.sources.files.tables.headings import heading_key, names_release_day
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.periods import (
    NAMED_PERIOD,
    ParsedDate,
    are_day_numbers,
    month_number,
    period_start,
    periods_in,
)

_HALF_PERIOD = {"M": timedelta(15), "Q": timedelta(45)}


@dataclass(frozen=True)
class Timing:
    """An entry for each row of the table's body.

    Attributes:
        lists_releases: Each row is a release, so an empty value is one to come and not a withdrawal.
        by_release: The table gives only the days of publication, which stand in for the periods.
    """

    periods: list[ParsedDate]
    vintages: list[date | None]
    lists_releases: bool = False
    by_release: bool = False


def timing_of(layout: Layout, notes: list[str]) -> Timing:
    grid, column = layout.grid, layout.roles["date"]
    stamps = periods_in(grid, layout.body, column)
    if are_day_numbers(grid.rows[row][column] for row in layout.body):
        program = day_count([int(cell_text(grid.rows[row][column])) for row in layout.body])
        span = f"{min(stamps).day} to {max(stamps).day}"
        notes.append(f"the dates of {grid.source} were read as {program}'s day numbers: {span}")
    if "vintage" in layout.roles:
        return Timing(stamps, _vintages(layout, notes), names_release_day(layout.headings[layout.roles["vintage"]]))
    if not any(stamp.frequency for stamp in stamps):
        if periods := _named_periods(layout, stamps, notes):
            return Timing(periods, [stamp.day for stamp in stamps], lists_releases=True)
        if names_release_day(layout.headings[column]):
            return Timing(stamps, [stamp.day for stamp in stamps], lists_releases=True, by_release=True)
    elif names_release_day(layout.headings[column]):
        raise grid.error(
            layout.header,
            f"{cell_text(layout.headings[column])!r} holds neither days of publication nor the periods measured. "
            "Add a column `period`.",
        )
    return Timing(stamps, [None] * len(stamps))


def _vintages(layout: Layout, notes: list[str]) -> list[date | None]:
    grid, column = layout.grid, layout.roles["vintage"]
    rows = [row for row in layout.body if not is_missing(grid.rows[row][column])]
    stamps = dict(zip(rows, periods_in(grid, rows, column), strict=True))
    for row, stamp in stamps.items():
        if stamp.frequency:
            raise grid.error(row, f"the vintage {cell_text(grid.rows[row][column])!r} is not a day. Give the day.")
    if _is_one_day_window(layout):
        day = stamps[rows[0]].day
        notes.append(f"{grid.source} shows one day, {day}, and no dates of publication: it is a revised copy")
        return [None] * len(layout.body)
    return [stamps[row].day if row in stamps else None for row in layout.body]


def _is_one_day_window(layout: Layout) -> bool:
    """Asked for no vintages, FRED's API starts and ends every value's real-time period on the day of asking."""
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
    """For a calendar that names each release's period without its year: `Apr 03, 2023 (Mar)`, or `Mar` beside it."""
    rows, column = layout.grid.rows, layout.roles["date"]
    is_release = names_release_day(layout.headings[column])
    beside = next((at for at in range(len(layout.headings)) if _names_periods(layout, at)), None)
    if beside is None:
        cells = (rows[row][column] for row in layout.body)
        if not any(isinstance(cell, str) and cell.endswith(")") for cell in cells):
            return None
        found = (NAMED_PERIOD.search(cell_text(rows[row][column]).lower()) for row in layout.body)
        names = [match[1] if match else "" for match in found]
    else:
        names = [heading_key(rows[row][beside]) for row in layout.body]
    periods = [_latest(name, stamp.day) for name, stamp in zip(names, days, strict=True)]
    named = [(period, stamp.day) for period, stamp in zip(periods, days, strict=True) if period]
    if not named or (not is_release and all(period_start(day, p.frequency or "M") == p.day for p, day in named)):
        return None
    frequency = named[0][0].frequency or "M"
    lag = statistics.median_low(day - period.day for period, day in named) - _HALF_PERIOD[frequency]
    if unnamed := len(days) - len(named):
        notes.append(f"{unnamed} releases in {layout.grid.source} name no period: taken to lag as the others do")
    return [
        p or ParsedDate(period_start(s.day - lag, frequency), frequency) for p, s in zip(periods, days, strict=True)
    ]


def _names_periods(layout: Layout, column: int) -> bool:
    first = heading_key(layout.grid.rows[layout.body[0]][column])
    return column not in layout.roles.values() and _latest(first, date.max) is not None


def _latest(name: str, day: date) -> ParsedDate | None:
    """The last month or quarter of this name to begin by a day."""
    is_quarter = name in ("q1", "q2", "q3", "q4")
    month = 3 * int(name[1]) - 2 if is_quarter else month_number(name)
    if not month:
        return None
    return ParsedDate(date(day.year - (month > day.month), month, 1), "Q" if is_quarter else "M")
