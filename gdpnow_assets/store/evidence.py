"""What true vintages show of the calendar: a release that is out ahead of its rule."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, dates_of, ordinals_of
from gdpnow_assets.store.record import Record

_EARLIEST = timedelta(days=14)  # ahead of its rule that a release is believed
# A few series of a release can have a period from an advance report, and a few can lag.
_QUORUM = 0.75
_ROUNDING = 1e-5  # a relative change in GDP that can come from one source printing fewer digits than another


class Evidence:
    def __init__(self, catalog: Catalog, records: Mapping[SeriesKey, Record], calendar: Calendar) -> None:
        self._calendar = calendar
        self._witnesses: dict[str, list[Record]] = {}
        for key, series in catalog.series.items():
            if key in records and records[key].origins and not (series.advance or series.pooled_only):
                self._witnesses.setdefault(series.release, []).append(records[key])
        gdp = catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")]
        self._gdp = records.get(gdp.key, Record())
        self._estimates = calendar.estimates(gdp.release)

    def due(self, day: date) -> dict[str, int]:
        """For each release, one past the newest period that is out: by the data where they are ahead of the rule."""
        releases = self._calendar.releases
        due = {name: self._calendar.due(name, day) for name in releases}
        for name, release in releases.items():
            if not release.follows and self._is_near(name, due[name], day) and self._shown(name, due[name], day):
                due[name] += 1
        quarter = due[self._estimates[0]] - 1
        for name in self._estimates[: self._estimates_seen(quarter, day)]:
            due[name] = quarter + 1
        for name, release in releases.items():
            if leader := release.follows:
                due[name] = due[leader] * MONTHS_IN[releases[leader].frequency] - release.behind
        return due

    def _is_near(self, release: str, period: int, day: date) -> bool:
        return self._calendar.day_of(release, period) <= day + _EARLIEST

    def _shown(self, release: str, period: int, day: date) -> bool:
        """Whether the release's series that are up to date have the next period too."""
        witnesses = self._witnesses.get(release)
        if not witnesses:
            return False
        reaches = np.array([record.reach_on(day) for record in witnesses])
        last = ordinals_of(self._calendar.releases[release].frequency, reaches)
        return bool((last >= period).sum() > _QUORUM * (last >= period - 1).sum())

    def _estimates_seen(self, quarter: int, day: date) -> int:
        """How many estimates of a quarter's GDP there have been at least.

        Each change in the figure is one more. It may have been seen weeks late, so no estimate is taken for a later
        one merely because the rule's day for that one is near.
        """
        days, values = self._gdp.prints(dates_of("Q", np.array([quarter]))[0], day)
        changed = ~np.isclose(values, np.append(np.nan, values[:-1]), rtol=_ROUNDING, atol=0)
        seen = 0
        for when in days[changed].tolist():
            by_rule = sum(self._calendar.day_of(name, quarter) <= when for name in self._estimates)
            possible = sum(self._is_near(name, quarter, when) for name in self._estimates)
            seen = min(max(seen + 1, by_rule), possible)
        return seen
