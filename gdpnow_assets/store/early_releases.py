"""The release calendar, corrected where true vintages show that a release came out ahead of its rule."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, dates_of, ordinals_of
from gdpnow_assets.store.record import Record

_MOST_AHEAD = timedelta(days=14)  # a release is believed up to this long before its rule
# The share of a release's series that must have a period: a few get it from an advance report, and a few lag.
_LEAST_SHARE = 0.75
_ROUNDING = 1e-5  # a relative change in GDP that can come from one source printing fewer digits than another


class ObservedCalendar:
    def __init__(self, catalog: Catalog, records: Mapping[SeriesKey, Record], calendar: Calendar) -> None:
        self._calendar = calendar
        self._records_by_release: dict[str, list[Record]] = {}
        for key, series in catalog.series.items():
            if key in records and records[key].origins and not (series.advance or series.pooled_only):
                self._records_by_release.setdefault(series.release, []).append(records[key])
        gdp = catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")]
        self._gdp = records.get(gdp.key, Record())
        self._estimates = calendar.estimates(gdp.release)

    def due(self, day: date) -> dict[str, int]:
        """For each release, one past the newest period that is out: by the data where they are ahead of the rule."""
        releases = self._calendar.releases
        due = {name: self._calendar.due(name, day) for name in releases}
        for name, release in releases.items():
            if not release.follows and self._is_near(name, due[name], day) and self._is_in_data(name, due[name], day):
                due[name] += 1
        quarter = due[self._estimates[0]] - 1
        for name in self._estimates[: self._estimates_seen(quarter, day)]:
            due[name] = quarter + 1
        for name, release in releases.items():
            if leader := release.follows:
                due[name] = due[leader] * MONTHS_IN[releases[leader].frequency] - release.behind
        return due

    def _is_near(self, release: str, period: int, day: date) -> bool:
        return self._calendar.day_of(release, period) <= day + _MOST_AHEAD

    def _is_in_data(self, release: str, period: int, day: date) -> bool:
        """Whether the release's series that are up to date have the next period too."""
        records = self._records_by_release.get(release)
        if not records:
            return False
        last_periods = np.array([record.last_period_on(day) for record in records])
        last = ordinals_of(self._calendar.releases[release].frequency, last_periods)
        return bool((last >= period).sum() > _LEAST_SHARE * (last >= period - 1).sum())

    def _estimates_seen(self, quarter: int, day: date) -> int:
        """How many estimates of a quarter's GDP there have been at least.

        Each change in the figure is one more. It may have been seen weeks late, so no estimate is taken for a later
        one merely because the rule's day for that one is near.
        """
        days, values = self._gdp.published_values(dates_of("Q", np.array([quarter]))[0], day)
        changed = ~np.isclose(values, np.append(np.nan, values[:-1]), rtol=_ROUNDING, atol=0)
        seen = 0
        for when in days[changed].tolist():
            by_rule = sum(self._calendar.day_of(name, quarter) <= when for name in self._estimates)
            possible = sum(self._is_near(name, quarter, when) for name in self._estimates)
            seen = min(max(seen + 1, by_rule), possible)
        return seen
