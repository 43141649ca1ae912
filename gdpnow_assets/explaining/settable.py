"""The series that a scenario can set on a day."""

from dataclasses import dataclass
from datetime import date

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class SettableSeries:
    """A series with its last figure. A scenario can set `next_period`, which the calendar has for `due`."""

    series_id: str
    title: str
    unit: str
    last_period: str
    last_value: float
    next_period: str
    release: str
    due: date


def settable_series(history: History, day: date, match: str | None = None) -> list[SettableSeries]:
    """Every series with data, by the day of its next figure, and then those that are overdue.

    Args:
        match: Keep only the series with this text in their id, title or release.
    """
    catalog, calendar, found = load_catalog(), history.calendar, []
    for key, observed in history.as_of(day).series.items():
        series, values = catalog.series[key], observed.values
        if not values:
            continue
        days = {name: calendar.day_of(name, values.stop) for name in (series.release, series.advance) if name}
        release = min(days, key=days.__getitem__)
        last, following = (period_label(series.frequency, values.stop + step) for step in (-1, 0))
        unit, title = unit_of_series(series).label, catalog.releases[release].title
        value = values.at(values.stop - 1)
        found.append(SettableSeries(key.series_id, series.title, unit, last, value, following, title, days[release]))
    if not found:
        raise MissingDataError(f"the store has no series as of {day}; `gdpnow fetch` or `gdpnow import` adds them")
    text = (match or "").casefold()
    found = [row for row in found if text in f"{row.series_id} {row.title} {row.release}".casefold()]
    if not found:
        raise InputError(f"no series with data as of {day} has {match!r} in its id, title or release")
    return sorted(found, key=lambda row: (row.due <= day, row.due, row.release))
