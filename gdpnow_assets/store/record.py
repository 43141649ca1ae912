"""Everything the store has of one series, and what of it was known on a day."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from gdpnow_assets.delivery import SeriesKey
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.editions import EMPTY, Edition, overlay
from gdpnow_assets.timeseries import Array

_FRAGMENT = 24  # periods; vintages with fewer add to a revised copy and do not replace it


@dataclass(frozen=True, eq=False)
class Vintages:
    """One origin's rows, sorted by period and then by the day they were published."""

    periods: np.ndarray
    known_on: np.ndarray
    values: Array

    @functools.cached_property
    def days(self) -> np.ndarray:
        return np.unique(self.known_on)

    def count(self, day: date) -> int:
        """How many releases there had been by the end of `day`."""
        return int(self.days.searchsorted(np.datetime64(day), side="right"))

    @functools.cached_property
    def reaches(self) -> np.ndarray:
        """The newest period given by each number of releases, from none."""
        reaches = np.full(self.days.size + 1, EMPTY.reach)
        given = ~np.isnan(self.values)
        reaches[self.days.searchsorted(self.known_on[given]) + 1] = self.periods[given]
        return np.maximum.accumulate(reaches)

    def edition(self, count: int) -> Edition:
        """Each period's last value in the first `count` releases, less those that were withdrawn."""
        if not count:
            return EMPTY
        known = self.known_on <= self.days[count - 1]
        periods, values = self.periods[known], self.values[known]
        standing = np.append(periods[1:] != periods[:-1], True) & ~np.isnan(values)
        return Edition(periods[standing], values[standing], self.days[count - 1].item())


@dataclass(eq=False)
class Record:
    copy: Edition = EMPTY
    origins: dict[str, Vintages] = field(default_factory=dict)

    def releases_by(self, day: date) -> tuple[int, ...]:
        return tuple(origin.count(day) for origin in self.origins.values())

    def reach_on(self, day: date) -> np.datetime64:
        """The newest period that a true vintage had given by the end of a day."""
        return max((origin.reaches[origin.count(day)] for origin in self.origins.values()), default=EMPTY.reach)

    def days_between(self, after: date, through: date) -> list[date]:
        days = (origin.days[origin.count(after) : origin.count(through)] for origin in self.origins.values())
        return sorted({day for some in days for day in some.tolist()})

    def prints(self, period: np.datetime64, through: date) -> tuple[np.ndarray, Array]:
        """The days on which one period was given, in order, and its values."""
        days, values = [EMPTY.periods], [EMPTY.values]
        for origin in self.origins.values():
            rows = (origin.periods == period) & (origin.known_on <= np.datetime64(through)) & ~np.isnan(origin.values)
            days.append(origin.known_on[rows])
            values.append(origin.values[rows])
        order = np.concatenate(days).argsort(kind="stable")
        return np.concatenate(days)[order], np.concatenate(values)[order]

    def as_of(self, day: date, unpublished: np.datetime64, overdue: np.datetime64) -> Edition:
        """The series as known at the end of a day.

        True vintages come first. Without one, a revised copy or a later first vintage is cut off by the
        calendar. The same goes when the vintages have lapsed: they lack a period long overdue that it has.

        Args:
            day: The vintage.
            unpublished: The first period that the calendar says is not out.
            overdue: The newest period that the calendar says has been out for a whole release cycle.
        """
        counts = list(zip(self.origins.values(), self.releases_by(day), strict=True))
        editions = [origin.edition(count) for origin, count in counts if count]
        live = functools.reduce(overlay, sorted(editions, key=lambda one: one.known_on or day), EMPTY)
        later = [origin.edition(1)._replace(known_on=None) for origin, count in counts if not count]
        revised = max((one.before(unpublished) for one in [self.copy, *later]), key=lambda one: one.reach)
        if live.reach < min(overdue, revised.reach) or not live.periods.size:
            return revised
        if live.periods.size < min(_FRAGMENT, self.copy.periods.size):
            return overlay(self.copy.before(unpublished), live)._replace(known_on=None)
        return live


def read_records(db: Connection, series_ids: list[str]) -> dict[SeriesKey, Record]:
    records: dict[SeriesKey, Record] = {}
    for key, origin, periods, known_on, values in _runs(db, series_ids):
        record = records.setdefault(key, Record())
        if origin:
            record.origins[origin] = Vintages(periods, known_on, values)
        else:
            record.copy = Edition(periods, values)
    return records


def _runs(db: Connection, series_ids: list[str]) -> Iterator[tuple[SeriesKey, str, np.ndarray, np.ndarray, Array]]:
    table = db.sql(
        """
        SELECT series_id, frequency, origin,
            list(period ORDER BY period, known_on) AS periods,
            list(coalesce(known_on, period) ORDER BY period, known_on) AS known_on,
            list(coalesce(value, 'nan') ORDER BY period, known_on) AS "values"
        FROM observations
        WHERE series_id IN (SELECT unnest(?::VARCHAR[]))
        GROUP BY ALL ORDER BY series_id, frequency, origin
        """,
        params=[series_ids],
    ).to_arrow_table()
    names = zip(*(table[name].to_pylist() for name in ("series_id", "frequency", "origin")), strict=True)
    lists = [table[name].combine_chunks() for name in ("periods", "known_on", "values")]
    bounds = lists[0].offsets.to_numpy()
    periods, known_on, values = (column.values.to_numpy(zero_copy_only=False) for column in lists)
    for position, (series_id, frequency, origin) in enumerate(names):
        rows = slice(bounds[position], bounds[position + 1])
        yield SeriesKey(series_id, frequency), origin, periods[rows], known_on[rows], values[rows]
