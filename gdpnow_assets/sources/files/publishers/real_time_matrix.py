"""The Philadelphia Fed's real-time data set: a row for each period and a column for each vintage."""

import re
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header
from gdpnow_assets.sources.files.tables.cells import cell_text, numbers_in
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import periods_in

_VINTAGE = re.compile(r"(?P<variable>[A-Z]\w*?)(?P<year>\d\d)(?:M(?P<month>[1-9]|1[0-2])|Q(?P<quarter>[1-4]))")
_COLLECTION_DAY = 15


class _Variable(Entry):
    id: str
    units: str = ""
    release: str | None = None
    since: date = date.min


@cache
def _variables() -> dict[str, _Variable]:
    variables = read_settings("sources/files/publishers/real_time_matrix")
    return {name: _Variable(**entry) for name, entry in variables.items()}


def read_real_time_matrix(grid: Grid) -> Delivery | None:
    """One series, with a row for each figure that a vintage gave, changed or withdrew."""
    if not (found := find_header(grid, "date")):
        return None
    header, dates = found[0], found[1].index("date")
    headings = {at: cell_text(cell).upper() for at, cell in enumerate(grid.rows[header]) if cell and at != dates}
    vintages = {at: match for at, text in headings.items() if (match := _VINTAGE.fullmatch(text))}
    names = {match["variable"] for match in vintages.values()}
    if len(names) != 1 or 2 * len(vintages) <= len(headings):
        return None
    rows = data_rows(grid, header, dates)
    name, periods = names.pop(), periods_in(grid, rows, dates)
    variable, calendar = _variables().get(name, _Variable(id=name)), Calendar(load_catalog().releases)
    by_day = {}
    for column, values in numbers_in(grid, rows, vintages).items():
        if given := [parsed.day for parsed, value in zip(periods, values, strict=True) if not np.isnan(value)]:
            month = _vintage_month(vintages[column], max(given))
            if month.start_time.date() >= variable.since:
                by_day[_publication_day(variable, month, max(given), calendar)] = np.array(values)
    if not by_day:
        raise grid.error(header, f"no vintage has figures of {variable.id}. Download the file again.")

    figures, before = [], np.full(len(rows), np.nan)
    for day, vintage in sorted(by_day.items()):
        for at in np.flatnonzero((vintage != before) & ~(np.isnan(vintage) & np.isnan(before))):
            figures.append(
                Observation(variable.id, periods[at].frequency, periods[at].day, vintage[at], rows[at] + 1, day)
            )
        before = vintage
    when = f"the {_COLLECTION_DAY}th" if variable.release else "the end"
    notes = [f"{name} is read as {len(by_day)} vintages of {variable.id}, each known from {when} of its month"]
    if others := [text for column, text in headings.items() if column not in vintages]:
        notes.append(f"columns of {grid.source} that are no vintage, and are not read: {', '.join(others)}")
    if variable.since > date.min:
        notes.append(f"vintages of {name} before {variable.since:%B %Y} are another series, and are left out")
    return build_delivery(grid.source, figures, variable.units, notes)


def _vintage_month(heading: re.Match[str], newest: date) -> pd.Period:
    """The month of a vintage. The heading's two-digit year is the first such year since its newest period."""
    year = newest.year + (int(heading["year"]) - newest.year) % 100
    return pd.Period(year=year, month=int(heading["month"] or 3 * int(heading["quarter"]) - 1), freq="M")


def _publication_day(variable: _Variable, month: pd.Period, newest: date, calendar: Calendar) -> date:
    """A day by which the vintage was published, and never before the release of its newest period."""
    if not variable.release:
        return month.end_time.date()
    period = pd.Period(newest, calendar.releases[variable.release].frequency)
    return max(month.start_time.date().replace(day=_COLLECTION_DAY), calendar.day_of(variable.release, period.ordinal))
