"""Dates and periods in the spellings people use, and the frequency that a run of them implies."""

import calendar
import math
import re
import statistics
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from gdpnow_assets.datatypes.delivery import MONTHS_IN_PERIOD
from gdpnow_assets.sources.files.tables.cells import cell_text, plain_words
from gdpnow_assets.sources.files.tables.grid import Cell, Grid

FIRST_YEAR, LAST_YEAR = 1776, 2199
_YEARS_AHEAD = 5
# A date that has lost its format shows as a day number: the count of days since the program's epoch.
_EPOCHS = {"Excel": date(1899, 12, 30), "Stata": date(1960, 1, 1), "R": date(1970, 1, 1)}
_FARTHEST_DAY_NUMBER = timedelta(days=2 * 366)
_MONTH_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    spelling: number for number, name in enumerate(_MONTH_NAMES.split(), 1) for spelling in (name, name[:3], name[:4])
}
_FREQUENCY_WORDS = {
    **dict.fromkeys(("d", "day", "daily", "b"), "D"),
    **dict.fromkeys(("w", "week", "weekly"), "W"),
    **dict.fromkeys(("m", "month", "monthly"), "M"),
    **dict.fromkeys(("q", "quarter", "quarterly"), "Q"),
    **dict.fromkeys(("a", "y", "year", "yearly", "annual", "annually"), "A"),
}

_PARTS = {
    "Y": r"(?P<year>\d{4})",
    "YY": r"'?(?P<year>\d{4}|\d\d)",
    "Q": r"(?P<quarter>[1-4])",
    "M": r"(?P<month>\d\d?)",
    "MM": r"(?P<month>\d\d)",
    "NAME": r"(?P<name>[a-z]{3,9})\.?",
    "D": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "_": r"[-/.:_, ]{0,3}",
    "S": r"[-/.]",
}
_SPELLINGS = [
    re.compile(spelling.format(**_PARTS))
    for spelling in (
        "{Y}{S}{M}{S}{D}",
        r"{Y}{MM}(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>{S})(?P<second>\d\d?)(?P=mark){YY}",
        "{YY}{_}q{Q}",
        "q{Q}{_}{YY}",
        "{Q}q{_}{YY}",
        "{Y}{Q}",
        "{Y}(?:[-/:]|{_}m){M}",
        r"{Y}\.?{MM}",
        "{M}[-/]{Y}",
        "{NAME}{_}{YY}",
        "{Y}{_}{NAME}",
        "{D}{_}{NAME}{_}{YY}",
        "{NAME}{_}{D}[-/, ]+{YY}",
        "{Y}{_}{NAME}{_}{D}",
        "{Y}",
    )
]
_MONTH_OR_QUARTER = re.compile(r"\d{4}([-/]|:0?)[1-4]")
TIME_OF_DAY = re.compile(
    r"[t ](?P<hour>\d\d?):(?P<minute>\d\d)(:\d\d(\.\d+)?)? ?(?P<half>[ap]m)? ?(?P<zone>z|utc|gmt|[-+]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
# The period that a calendar of releases names after the day: `Apr 03, 2023 (Mar)`.
NAMED_PERIOD = re.compile(rf" ?\(({'|'.join(_MONTHS)}|q[1-4])\)$")
# pandas writes a week as its first and last days.
_START_OF_WEEK = re.compile(r"^\d{4}-\d\d-\d\d/(?=\d{4}-\d\d-\d\d$)")
_REVISION_FLAG = re.compile(r"(?<=\d) ?[pr*]$| ?\([pr]\)$")


class ParsedDate(NamedTuple):
    """A day, or the first day of a period whose frequency the spelling gives away (2024Q1, Jan-24)."""

    day: date
    frequency: str | None = None


def month_number(cell: Cell) -> int | None:
    """The number of a named month: 1 for `January`, `Jan` or `Jan. (R)`."""
    return _MONTHS.get(re.sub(r" [pr]$", "", plain_words(cell)))


@lru_cache(maxsize=256)
def parse_frequency(cell: Cell) -> str | None:
    """The frequency code (D, W, M, Q or A) for a cell such as `monthly` or `Weekly, Ending Saturday`."""
    return _FREQUENCY_WORDS.get(plain_words(cell).partition(" ")[0])


@lru_cache(maxsize=65_536)
def parse_period(cell: Cell, day_first: bool = False) -> ParsedDate | None:
    """The date or period in one cell. For a column use `read_periods`, which settles `day_first`."""
    if isinstance(cell, date):
        return ParsedDate(cell) if FIRST_YEAR <= cell.year <= LAST_YEAR else None
    text = cell_text(cell).lower().removeprefix("'").replace("\u2013", "-")
    for decoration in (NAMED_PERIOD, TIME_OF_DAY, _WEEKDAY, _REVISION_FLAG, _START_OF_WEEK):
        text = decoration.sub("", text)
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None or (isinstance(cell, float) and not cell.is_integer()):
        return None
    try:
        return _date_from_parts(match.groupdict(), day_first)
    except (KeyError, ValueError):
        return None


def _date_from_parts(parts: dict[str, str], day_first: bool) -> ParsedDate | None:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if 2000 + year <= date.today().year + _YEARS_AHEAD else 1900
    if not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    if "quarter" in parts:
        return ParsedDate(date(year, 3 * int(parts["quarter"]) - 2, 1), "Q")
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return ParsedDate(date(year, second, first) if day_first else date(year, first, second))
    if len(parts) == 1:
        return ParsedDate(date(year, 1, 1), "A")
    month = _MONTHS[parts["name"]] if "name" in parts else int(parts["month"])
    return ParsedDate(date(year, month, int(parts["day"]))) if "day" in parts else ParsedDate(date(year, month, 1), "M")


def is_period(cell: Cell) -> bool:
    return bool(parse_period(cell) or parse_period(cell, True))


def is_day_number(cell: Cell) -> bool:
    """Whether the cell could be a date that has lost its format, such as 45292."""
    return bool(re.fullmatch(r"[1-6]\d{4}", cell_text(cell)))


def are_day_numbers(cells: Iterable[Cell]) -> bool:
    """Whether a column holds day numbers. Numbers under 10,000 count only if all fall on the edges of months."""
    texts = []
    for cell in cells:
        texts.append(cell_text(cell))
        if not re.fullmatch(r"-?\d{1,5}", texts[-1]):
            return False
    if not any(map(is_day_number, texts)):
        return False
    is_aligned = bool(_programs_giving_month_edges(list(map(int, texts))))
    if all(map(is_period, texts)):  # 20241 may be a quarter
        return is_aligned and len(set(texts)) > 2
    return is_aligned or all(map(is_day_number, texts))


def day_number_programs(numbers: Sequence[int]) -> list[str]:
    """The programs that may have written these day numbers. Excel is assumed unless the dates show otherwise."""
    return _programs_giving_month_edges(numbers) or ["Excel"]


def _programs_giving_month_edges(numbers: Sequence[int]) -> list[str]:
    """The programs whose epoch turns all the numbers into first days of months, or failing that into last days."""
    distinct, latest = set(numbers), date.today() + _FARTHEST_DAY_NUMBER
    possible = {name: epoch for name, epoch in _EPOCHS.items() if epoch + timedelta(max(distinct)) <= latest}
    for days_to_first in (0, 1):
        steps = [timedelta(number + days_to_first) for number in distinct]
        if names := [name for name, epoch in possible.items() if all((epoch + step).day == 1 for step in steps)]:
            return names
    return []


def read_periods(grid: Grid, cells: Sequence[tuple[int, Cell]]) -> list[ParsedDate]:
    """The dates of one column, each cell given with its row.

    01/02/2024 is read in the one order that fits the whole column: the order in which every date exists, or
    else the one that makes them all firsts of months, or that puts them in successive months as releases are.
    """
    if are_day_numbers(cell for _, cell in cells):
        numbers = [int(cell_text(cell)) for _, cell in cells]
        if len(programs := day_number_programs(numbers)) > 1:
            choices = " or ".join(f"{_EPOCHS[name] + timedelta(numbers[0])} by {name}'s" for name in programs)
            raise grid.error(cells[0][0], f"the day number {numbers[0]} is {choices} count. Write it as YYYY-MM-DD.")
        epoch = _EPOCHS[day_number_programs(numbers)[0]]
        return [ParsedDate(epoch + timedelta(number)) for number in numbers]
    for row, cell in cells:
        if not is_period(cell):
            raise grid.error(row, f"{cell_text(cell)!r} is not a date. Write it as 2024-01-31, 2024-01 or 2024Q1.")
    if cells and all(_MONTH_OR_QUARTER.fullmatch(cell_text(cell)) for _, cell in cells):
        row, cell = cells[0]
        raise grid.error(row, f"{cell!r} could be a month or a quarter. Write it as 2024-01 or 2024Q1.")
    american, european = ([parse_period(cell, order) for _, cell in cells] for order in (False, True))
    readings = [list(filter(None, reading)) for reading in (american, european) if all(reading)]
    if len(readings) == 2 and american != european:
        if all("." in cell_text(cell) for _, cell in cells):
            return readings[1]
        readings = [
            parsed_dates
            for parsed_dates in readings
            if _are_month_starts(parsed_dates) or _are_monthly_releases(parsed_dates)
        ]
    if len(readings) == 1 or american == european:
        return readings[0]
    row, cell = next(cell for cell, us, eu in zip(cells, american, european, strict=True) if us != eu)
    raise grid.error(
        row,
        f"the column does not show whether dates like {cell_text(cell)!r} have the day or the month first. "
        "Write them as YYYY-MM-DD.",
    )


def periods_in(grid: Grid, rows: Iterable[int], column: int) -> list[ParsedDate]:
    return read_periods(grid, [(row, grid.rows[row][column]) for row in rows])


def _are_month_starts(parsed_dates: list[ParsedDate]) -> bool:
    return len(set(parsed_dates)) > 1 and all(parsed.day.day == 1 for parsed in parsed_dates)


def _are_monthly_releases(parsed_dates: list[ParsedDate]) -> bool:
    days = sorted({parsed.day for parsed in parsed_dates})
    steps = {12 * (later.year - earlier.year) + later.month - earlier.month for earlier, later in pairwise(days)}
    return len(days) > 2 and steps == {1} and len({day.day for day in days}) > 1


def infer_frequency(days: Iterable[date]) -> str | None:
    """The frequency that the spacing of the days implies, or None if it implies none.

    A lone first or last day of a month counts as monthly.
    """
    ordered = sorted(set(days))
    at_month_edges = all(day.day in (1, calendar.monthrange(day.year, day.month)[1]) for day in ordered)
    if len(ordered) < 2:
        return "M" if ordered and at_month_edges else None
    gaps = [(later - earlier).days for earlier, later in pairwise(ordered)]
    months = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(ordered)]
    if min(months) > 0 and min(gaps) > 20:
        step = math.gcd(*months)
        month, is_run = ordered[0].month, len(ordered) > 2
        if step % 12 == 0 and (is_run or month in (1, 12)):
            return "A"
        return "Q" if step == 3 and (is_run or month % 3 != 2) else "M"
    usual = statistics.median_low(gaps)
    if usual <= 4:
        return "D"
    return "W" if 6 <= usual <= 8 or (usual < 28 and all(gap % 7 == 0 for gap in gaps)) else None


def period_start(day: date, frequency: str) -> date:
    """The first day of the month, quarter or year; a daily or weekly figure keeps its day."""
    months = MONTHS_IN_PERIOD.get(frequency)
    return date(day.year, day.month - (day.month - 1) % months, 1) if months else day
