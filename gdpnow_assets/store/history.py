"""The as-of view: the catalog's series in memory, and the vintage of any day."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.delivery import SeriesKey
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.record import Record
from gdpnow_assets.timeseries import TimeSeries, dates_of, ordinals_of
from gdpnow_assets.vintage import Observed, Vintage

RELEASE_CYCLE = timedelta(days=35)


class History:
    """Holds no connection, and can be sent to another process."""

    def __init__(
        self,
        catalog: Catalog,
        records: Mapping[SeriesKey, Record],
        calendar: Calendar,
        simulated: bool = False,
    ) -> None:
        self.series = catalog.series
        self.records = records
        self.calendar = calendar
        self.simulated = simulated
        self._revisable = catalog.revisable
        self._anchor = SeriesKey(catalog.earlier_anchor, "M")
        # A series that has had no release since the last call is the same object, which the model tells quickly.
        self._last: dict[tuple[SeriesKey, bool], tuple[object, Observed]] = {}

    def as_of(self, day: date) -> Vintage:
        due, overdue = self._due(day), self._due(day - RELEASE_CYCLE)
        series = {key: self._observe(one, day, due, overdue, False) for key, one in self.series.items()}
        then = series[self._anchor].known_on or day
        due_then, overdue_then = self._due(then), self._due(then - RELEASE_CYCLE)
        earlier = {key: self._observe(self.series[key], then, due_then, overdue_then, True) for key in self._revisable}
        return Vintage(day, series, earlier, due, self.simulated)

    def edition(self, series: Series, day: date) -> Edition:
        visible = self.calendar.visible(series, day)
        return self._edition(series, day, visible, self.calendar.due(series.release, day - RELEASE_CYCLE))

    def latest(self, key: SeriesKey) -> TimeSeries:
        """The newest estimates the store has, to score a forecast against. The model never sees these."""
        series = self.series[key]
        return _time_series(series, self.edition(series, date(2099, 1, 1)))

    def _due(self, day: date) -> dict[str, int]:
        return {name: self.calendar.due(name, day) for name in self.calendar.releases}

    def _edition(self, series: Series, day: date, visible: int, overdue: int) -> Edition:
        unpublished, newest_overdue = dates_of(series.frequency, np.array([visible, overdue - 1]))
        return self.records.get(series.key, Record()).as_of(day, unpublished, newest_overdue)

    def _observe(
        self, series: Series, day: date, due: Mapping[str, int], overdue: Mapping[str, int], earlier: bool
    ) -> Observed:
        key, release = series.key, series.release
        record = self.records.get(key)
        visible = max(due[release], due[series.advance or release])
        releases = record.releases_by(day) if record else ()
        state = (due[release], visible, releases, overdue[release] if releases else None)
        last = self._last.get((key, earlier))
        if last is None or last[0] != state:
            edition = self._edition(series, day, visible, overdue[release])
            observed = Observed(_time_series(series, edition), due[release], edition.known_on)
            last = self._last[key, earlier] = (state, observed)
        return last[1]


def _time_series(series: Series, edition: Edition) -> TimeSeries:
    ordinals = ordinals_of(series.frequency, edition.periods)
    return TimeSeries.from_ordinals(series.frequency, ordinals, edition.values)
