"""Everything the store has of one series, and what of it was known on a day."""

import bisect
import functools
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array, day_number, day_numbers
from gdpnow_assets.store.batches import SeriesBatch
from gdpnow_assets.store.editions import EMPTY, Edition, link, overlay
from gdpnow_assets.store.merging import PATCH_PERIODS

EDITIONS = ""  # the origin under which a record has its editions, whoever sent them
# Vintages with fewer periods, or editions that go back less far, add to a revised copy and do not replace it.
FRAGMENT_PERIODS = 24
_FRAGMENT_SPAN = np.timedelta64(8 * 365, "D")


class EditionSpans(NamedTuple):
    """The day of each edition, in order, and the first and last periods that it printed."""

    days: np.ndarray
    firsts: np.ndarray
    lasts: np.ndarray


@dataclass(frozen=True, eq=False)
class Vintages:
    """One origin's changes, sorted by period and then by the day they were published."""

    periods: np.ndarray
    known_on: np.ndarray
    values: Array
    spans: EditionSpans | None = None

    @functools.cached_property
    def days(self) -> np.ndarray:
        return self.spans.days if self.spans else np.unique(self.known_on)

    def count(self, day: date) -> int:
        """How many releases there had been by the end of `day`."""
        return bisect.bisect(self._day_numbers, day_number(day))

    @functools.cached_property
    def _day_numbers(self) -> list[int]:
        """The days as a list: `count` is called thousands of times, and numpy is ten times slower on one date."""
        return day_numbers(self.days)

    @functools.cached_property
    def last_periods(self) -> np.ndarray:
        """Element n is the newest period that the first n releases gave."""
        last_periods = np.full(self.days.size + 1, EMPTY.last_period)
        given = ~np.isnan(self.values)
        last_periods[self.days.searchsorted(self.known_on[given]) + 1] = self.periods[given]
        return np.maximum.accumulate(last_periods)

    def edition(self, count: int) -> Edition:
        """The series after the first `count` releases. Earlier releases supply the periods that the last omits."""
        if not count:
            return EMPTY
        release = count - 1
        edition = self._published_in(release)
        while self.spans and (missing := self._lacking(edition, release)).size:
            _, firsts, lasts = (column[:release] for column in self.spans)
            earlier = np.flatnonzero(missing.searchsorted(lasts, side="right") > missing.searchsorted(firsts))
            release = earlier[-1]
            edition = overlay(self._published_in(release), edition)
        return edition

    def _lacking(self, edition: Edition, release: int) -> np.ndarray:
        """The periods given before that release that an edition does not have."""
        periods, first_days = self._first_publications
        return np.setdiff1d(periods[first_days < self.days[release]], edition.periods, assume_unique=True)

    @functools.cached_property
    def _first_publications(self) -> tuple[np.ndarray, np.ndarray]:
        """Each period, and the day it was first given."""
        given = ~np.isnan(self.values)
        periods, known_on = self.periods[given], self.known_on[given]
        is_first = np.append(True, periods[1:] != periods[:-1])
        return periods[is_first], known_on[is_first]

    def _published_in(self, release: int) -> Edition:
        """Each period's last value up to that release, less those that were withdrawn."""
        known = self.known_on <= self.days[release]
        if self.spans:
            known &= (self.periods >= self.spans.firsts[release]) & (self.periods <= self.spans.lasts[release])
        periods, values = self.periods[known], self.values[known]
        is_current = np.append(periods[1:] != periods[:-1], True) & ~np.isnan(values)
        return Edition(periods[is_current], values[is_current], self.days[release].item())


@dataclass(eq=False)
class Record:
    """The merged revised `copy`, and true vintages by origin. Only a line of the accounts has its separate `copies`."""

    copy: Edition = EMPTY
    origins: dict[str, Vintages] = field(default_factory=dict)
    copies: list[SeriesBatch] = field(default_factory=list)

    def releases_by(self, day: date) -> tuple[int, ...]:
        return tuple(origin.count(day) for origin in self.origins.values())

    def last_period_on(self, day: date) -> np.datetime64:
        """The newest period that a true vintage had given by the end of a day."""
        ends = (origin.last_periods[origin.count(day)] for origin in self.origins.values())
        return max(ends, default=EMPTY.last_period)

    def days_between(self, after: date, through: date) -> list[date]:
        by_origin = (origin.days[origin.count(after) : origin.count(through)] for origin in self.origins.values())
        return sorted({day for days in by_origin for day in days.tolist()})

    def published_values(self, period: np.datetime64, through: date) -> tuple[np.ndarray, Array]:
        """The days on which one period was given, in order, and its values."""
        days, values = [EMPTY.periods], [EMPTY.values]
        for origin in self.origins.values():
            rows = (origin.periods == period) & (origin.known_on <= np.datetime64(through)) & ~np.isnan(origin.values)
            days.append(origin.known_on[rows])
            values.append(origin.values[rows])
        order = np.concatenate(days).argsort(kind="stable")
        return np.concatenate(days)[order], np.concatenate(values)[order]

    def real_time(self, day: date) -> Edition:
        """The series from true vintages alone at the end of a day. The newest of any origin takes precedence."""
        editions = [origin.edition(count) for origin in self.origins.values() if (count := origin.count(day))]
        return functools.reduce(overlay, sorted(editions, key=lambda edition: edition.known_on or day), EMPTY)

    def is_fragment(self, dated: Edition) -> bool:
        """Whether those vintages are too short to stand in for the revised copy."""
        if not 0 < dated.periods.size < self.copy.periods.size:
            return False
        is_recent = EDITIONS in self.origins and dated.last_period - dated.periods[0] < _FRAGMENT_SPAN
        return bool(is_recent or dated.periods.size < FRAGMENT_PERIODS)

    def copy_beside(self, *vintages: Edition) -> Edition:
        """The revised copy, or nothing if it is only a few figures and would stand in for a whole true vintage."""
        longest = max(vintage.periods.size for vintage in vintages)
        return EMPTY if self.copy.periods.size < FRAGMENT_PERIODS <= longest else self.copy

    def extend_copy(self, copy: Edition, fragment: Edition) -> Edition:
        """Add dated figures to a copy. An extract is linked, or the copy's later revisions would show as growth."""
        editions = self.origins.get(EDITIONS)
        is_extract = editions and np.unique(editions.known_on, return_counts=True)[1].max() > PATCH_PERIODS
        return (link if is_extract else overlay)(copy, fragment)._replace(known_on=None)

    def as_of(self, day: date, unpublished: np.datetime64, overdue: np.datetime64) -> Edition:
        """The series as known at the end of a day.

        True vintages come first. Without one, a revised copy or a later first vintage is cut off by the
        calendar. The same goes when the vintages have lapsed: they lack a period long overdue that it has.

        Args:
            unpublished: The first period that the calendar says is not out.
            overdue: The newest period that the calendar says has been out for a whole release cycle.
        """
        dated = self.real_time(day)
        later = [origin.edition(1)._replace(known_on=None) for origin in self.origins.values() if not origin.count(day)]
        copies = [self.copy_beside(dated, *later), *later]
        revised = max((copy.before(unpublished) for copy in copies), key=lambda copy: copy.last_period)
        if dated.last_period < min(overdue, revised.last_period) or not dated.periods.size:
            return revised
        return self.extend_copy(self.copy.before(unpublished), dated) if self.is_fragment(dated) else dated
