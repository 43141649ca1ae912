"""The as-of view: the catalog's series in memory, and the vintage of any day."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries, dates_of, ordinals_of
from gdpnow_assets.datatypes.view import StoredView, View
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.store.accounts import AccountEditions
from gdpnow_assets.store.early_releases import ObservedCalendar
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.record import Record

RELEASE_CYCLE = timedelta(days=35)


class History:
    """Every stored vintage of the catalog's series. It holds no connection, and can be sent to another process.

    `version` is the store's version, or None if the records were altered after loading.
    """

    def __init__(
        self,
        catalog: Catalog,
        records: Mapping[SeriesKey, Record],
        calendar: Calendar,
        simulated: bool = False,
        version: str | None = None,
        views: Sequence[StoredView] = (),
    ) -> None:
        self.version = version
        self.views = views
        self.series = catalog.series
        self.records = records
        self.calendar = calendar
        self.simulated = simulated
        self._revisable = catalog.revisable
        self._aside = frozenset(key for key, series in catalog.series.items() if series.pooled_only)
        self._anchor = SeriesKey(catalog.earlier_anchor, "M")
        self._real_gdp = SeriesKey(catalog.headline.real_gdp, "Q")
        self._observed_calendar = ObservedCalendar(catalog, records, calendar)
        self.accounts = AccountEditions(catalog, records)
        self._last_accounts: tuple[object, dict[SeriesKey, Observed], tuple[str, ...]] | None = None
        # A series that has had no release since the last call is the same object, so the model compares it quickly.
        self._last: dict[tuple[SeriesKey, bool], tuple[object, Observed]] = {}

    def as_of(self, day: date) -> Vintage:
        due, overdue = self._observed_calendar.due(day), self._overdue(day)
        series = self._observe_all(self.series, day, due, overdue)
        _, notes = self._read_accounts(day, due, overdue)
        then = self._publication_day(self.series[self._anchor], series[self._anchor])
        earlier = {key: series[key] for key in self._revisable}
        if then:
            was_due = self._observed_calendar.due(then)
            earlier = {key: self._earlier_vintage(self.series[key], now, then, was_due) for key, now in earlier.items()}
        release = self.accounts.release
        quarters = range(due[release] - 1, due[release] + 3)
        advance_days = {quarter: self.calendar.day_of(release, quarter) for quarter in quarters}
        views = self.views_on(day)
        awaited = self._awaited(series, day, due)
        series |= {key: replace(series[key], due=series[key].due - 1) for keys in awaited.values() for key in keys}
        return Vintage(
            day, series, earlier, due, self.simulated, then, notes, self._aside, advance_days, tuple(awaited), views
        )

    def views_on(self, day: date) -> tuple[View, ...]:
        """The views that stood on a day. One lapses five weeks after its last quarter's advance estimate."""

        def has_lapsed(view: View) -> bool:
            quarter = pd.Period(view.last_quarter, "Q").ordinal
            is_overdue = self.calendar.day_of(self.accounts.release, quarter) + RELEASE_CYCLE < day
            return is_overdue and quarter < self.observed([self._real_gdp], day)[self._real_gdp].values.stop

        return tuple(stored.view for stored in self.views if stored.stands_on(day) and not has_lapsed(stored.view))

    def observed(self, keys: Iterable[SeriesKey], day: date) -> dict[SeriesKey, Observed]:
        """Some of the series of that day's vintage."""
        return self._observe_all(keys, day, self._observed_calendar.due(day), self._overdue(day))

    def edition(self, series: Series, day: date) -> Edition:
        """One series as known on a day. Unlike in `as_of`, a line of the accounts need not match the other lines."""
        visible = self.calendar.visible(series, day)
        return self._edition(series, day, visible, self.calendar.due(series.release, day - RELEASE_CYCLE))

    def latest(self, key: SeriesKey) -> TimeSeries:
        """The newest estimates the store has, to score a forecast against. The model never sees these."""
        series = self.series[key]
        return _time_series(series, self.edition(series, date(2099, 1, 1)))

    def _awaited(
        self, series: Mapping[SeriesKey, Observed], day: date, due: Mapping[str, int]
    ) -> dict[str, list[SeriesKey]]:
        """Find the releases within their grace that have not come, and their series that lack only the new period."""
        arrived: Counter[str] = Counter()
        waiting = defaultdict(list)
        for key, observed in series.items():
            entry = self.series[key]
            if observed.values.stop == due[entry.release] - 1:
                waiting[entry.release].append(key)
            elif observed.values.stop >= due[entry.release] and not entry.advance:
                arrived[entry.release] += 1
        # A few series can get the period from elsewhere, so a release has come once half of them have it.
        to_come = (release for release, keys in waiting.items() if len(keys) > arrived[release])
        return {release: waiting[release] for release in to_come if self.calendar.is_in_grace(release, day)}

    def _overdue(self, day: date) -> dict[str, int]:
        return {name: self.calendar.due(name, day - RELEASE_CYCLE) for name in self.calendar.releases}

    def _observe_all(
        self, keys: Iterable[SeriesKey], day: date, due: Mapping[str, int], overdue: Mapping[str, int]
    ) -> dict[SeriesKey, Observed]:
        lines, _ = self._read_accounts(day, due, overdue)
        return {key: lines.get(key) or self._observe(self.series[key], day, due, overdue) for key in keys}

    def _read_accounts(
        self, day: date, due: Mapping[str, int], overdue: Mapping[str, int]
    ) -> tuple[dict[SeriesKey, Observed], tuple[str, ...]]:
        release = self.accounts.release
        state = (self.accounts.releases_by(day), due[release], overdue[release])
        if self._last_accounts is None or self._last_accounts[0] != state:
            editions, notes = self.accounts.as_of(day, *dates_of("Q", np.array([due[release], overdue[release] - 1])))
            lines = {key: _observed(self.series[key], line, due[release]) for key, line in editions.items()}
            self._last_accounts = (state, lines, notes)
        return self._last_accounts[1:]

    def _publication_day(self, series: Series, observed: Observed) -> date | None:
        """The day on which a series' newest period was published. A fetch may have seen it only weeks later."""
        if observed.known_on is None:
            return None
        return min(observed.known_on, self.calendar.day_of(series.release, observed.values.stop - 1))

    def _earlier_vintage(self, series: Series, now: Observed, then: date, due: Mapping[str, int]) -> Observed:
        """A series on an earlier day: its vintage of that day, or the first one seen after it of the same release.

        Where the store has neither, it is today's series less the periods that were not out. Any other edition
        would pass off as revisions what are none, or what was already known.
        """
        if now.known_on and now.known_on <= then:
            return now
        if now.known_on:
            overdue, stop = self._overdue(then), due[series.release]
            for day in [then, *self.records[series.key].days_between(then, now.known_on)]:
                seen = self._observe(series, day, due, overdue, earlier=True)
                if seen.known_on and (seen.values.stop == stop or (day == then and seen.values.stop > stop)):
                    return seen
        return Observed(now.values.before(due[series.release]), due[series.release])

    def _edition(self, series: Series, day: date, visible: int, overdue: int) -> Edition:
        unpublished, newest_overdue = dates_of(series.frequency, np.array([visible, overdue - 1]))
        return self.records.get(series.key, Record()).as_of(day, unpublished, newest_overdue)

    def _observe(
        self, series: Series, day: date, due: Mapping[str, int], overdue: Mapping[str, int], earlier: bool = False
    ) -> Observed:
        key, release = series.key, series.release
        record = self.records.get(key)
        visible = max(due[release], due[series.advance or release])
        releases = record.releases_by(day) if record else ()
        state = (due[release], visible, releases, overdue[release] if releases else None)
        last = self._last.get((key, earlier))
        if last is None or last[0] != state:
            edition = self._edition(series, day, visible, overdue[release])
            observed = _observed(series, edition, due[release])
            if record and edition.known_on and (copy := record.copy_beside(edition)).periods.size:
                observed = replace(observed, revised=_time_series(series, copy).before(visible))
            last = self._last[key, earlier] = (state, observed)
        return last[1]


def _observed(series: Series, edition: Edition, due: int) -> Observed:
    linked = tuple(ordinals_of(series.frequency, edition.linked).tolist())
    return Observed(_time_series(series, edition), due, edition.known_on, linked=linked)


def _time_series(series: Series, edition: Edition) -> TimeSeries:
    ordinals = ordinals_of(series.frequency, edition.periods)
    return TimeSeries.from_ordinals(series.frequency, ordinals, edition.values)
