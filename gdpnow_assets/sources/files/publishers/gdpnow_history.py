"""GDPNow's past nowcasts under a person's own headings, such as `date,quarter,gdpnow`."""

import re
from datetime import timedelta

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.files.tables.grid import Cell, Grid, Row, UnrecognizedFile, filled_columns
from gdpnow_assets.sources.files.tables.headings import role_of
from gdpnow_assets.sources.files.tables.periods import ParsedDate, is_day_number, is_period, period_start, periods_in

GDPNOW = re.compile(r"gdp ?now(?!cast)|atlanta fed", re.IGNORECASE)
HEADINGS_ADVICE = (
    "if they are the Atlanta Fed's, give each the day it was made and its quarter, in columns headed "
    "`Forecast Date`, `Quarter being forecasted` and `GDP Nowcast`"
)
_HEADLINE = re.compile(r"((atlanta|fed|gdp|now|gdpnow|nowcast|forecast|estimate|ann\w*|saar|pct|growth|value) ?)+")
# Headings of ALFRED's long tables, and of our own backtests and exports, in which gdpnow is this program.
_OTHER_TABLE = re.compile(r"realtime|days before|specification")
_SEARCHED_ROWS = 10
# A nowcast is made at most this many days before its quarter begins, or after it begins.
MAX_LEAD_DAYS, MAX_LAG_DAYS = 92, 183


def read_gdpnow_history(grid: Grid) -> Delivery | None:
    """Read a column headed GDPNow beside one of quarters and one of days. Return None for a table of series.

    A table of nowcasts that lacks one of the three is refused, unless it holds other series too.
    """
    header = next((line for line, row in enumerate(grid.rows[:_SEARCHED_ROWS]) if _is_header(row)), None)
    if header is None:
        return None
    headings, keys = grid.rows[header], list(map(plain_words, grid.rows[header]))
    rows = [line for line in range(header + 1, len(grid.rows)) if any(map(_is_date, grid.rows[line], keys))]
    if not rows:
        return None
    dates = {at: periods_in(grid, rows, at) for at, cell in enumerate(grid.rows[rows[0]]) if _is_date(cell, keys[at])}
    quarters = [column for column in dates if _are_starts_or_ends(dates[column], "Q")]
    days = [column for column in dates if not _are_starts_or_ends(dates[column], "M")]
    values = [column for column, key in enumerate(keys) if GDPNOW.search(key) and _HEADLINE.fullmatch(key)]
    others = [column for column in filled_columns(headings) if column not in dates]
    if not quarters or len(days) != 1 or len(values) != 1:
        series = [column for column in others if any(is_number(grid.rows[row][column]) for row in rows)]
        if len(series) > 1 or (len(dates) == 1 and not days):
            return None
        raise UnrecognizedFile(f"{grid.source} holds nowcasts, and not a series: {HEADINGS_ADVICE}.")

    (day_column,), (value_column,), forecasts = days, values, []
    numbers = numbers_in(grid, rows, values)[value_column]
    for row, made, period, value in zip(rows, dates[day_column], dates[quarters[0]], numbers, strict=True):
        quarter = period_start(period.day, "Q")
        if not -MAX_LEAD_DAYS <= (made.day - quarter).days <= MAX_LAG_DAYS:
            raise grid.error(row, f"{made.day} cannot be the day of a nowcast of the quarter that starts on {quarter}.")
        forecasts.append(("atlanta_fed", made.day, quarter, "gdp", value))
    notes = [f"{headings[value_column]!r} is read as the Atlanta Fed's nowcasts, dated by {headings[day_column]!r}"]
    if unread := [cell_text(headings[column]) for column in others if column != value_column]:
        notes.append(f"columns of {grid.source} that are not read: {', '.join(unread)}")
    return Delivery(grid.source, forecasts=forecast_table(grid.source, forecasts), skipped=tuple(notes))


def _is_header(row: Row) -> bool:
    keys = [plain_words(cell) for cell in row if isinstance(cell, str)]
    if len(keys) < 2 or not any(GDPNOW.search(key) or "nowcast" in key for key in keys):
        return False
    return not any(_OTHER_TABLE.match(key) or role_of(key) == "series" or known_id(key) for key in keys)


def _is_date(cell: Cell, heading: str) -> bool:
    """A number such as 20231002 or 45201 is a date only under a heading that says so."""
    if not is_number(cell):
        return is_period(cell)
    return "date" in heading and (is_period(cell) or is_day_number(cell))


def _are_starts_or_ends(dates: list[ParsedDate], frequency: str) -> bool:
    """Whether all the dates are first or last days of months (M) or of quarters (Q), as periods are."""
    pairs = ((parsed.day, parsed.day + timedelta(1)) for parsed in dates)
    return all(any(period_start(day, frequency) == day for day in pair) for pair in pairs)
