"""The release calendar: the day on which each period of each release comes out."""

import bisect
import functools
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.holiday import USFederalHolidayCalendar

from gdpnow_assets.catalog.schema import Release, Series
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, dates_of, day_number, day_numbers, ordinals_of

_SPAN = np.array(["1900-01-01", "2100-01-01"], dtype="datetime64[D]")
_HOLIDAY_SPAN = ("1990-01-01", "2060-01-01")
# How far ahead of its rule a real date can be and still be that period's release.
_EARLY_DAYS = {"W": 3, "M": 12, "Q": 7}
# A monthly release this long after the one before was delayed, and the next few may be catching up.
_DELAY_DAYS, _CATCH_UP_RELEASES = 42, 7
_LONGEST_SKIP = 2
# A date with no period can postpone a release by this much. Beyond that it may be another estimate of the period.
_LONGEST_POSTPONEMENT = np.timedelta64(21, "D")
# Two dates of a file that are further apart than this are not taken for consecutive releases.
_LONGEST_DELAY = np.timedelta64(100, "D")
# A release that has only a rule's date is not late until this many business days after it.
_GRACE_BUSINESS_DAYS = 3


class _Schedule(NamedTuple):
    """For each period from the ordinal `first` on, the day of its release, and whether that is a real date."""

    first: int
    days: np.ndarray
    is_real: np.ndarray


class Calendar:
    """The catalog's rules, overridden by real dates.

    `real_dates` has `release`, `date`, `period` (NaT where unknown) and optionally `saved_at`, the time of the file or
    fetch that gave the date. Where two disagree, the one saved later is right.
    """

    def __init__(self, releases: Mapping[str, Release], real_dates: pd.DataFrame | None = None) -> None:
        self.releases = releases
        self._real: dict[str, pd.DataFrame] = {}
        if real_dates is not None:
            # The first row for a period is the one that counts: the earliest date in the file that was saved last.
            rows = real_dates.assign(saved_at=real_dates.get("saved_at", 0))
            self._real = dict(list(rows.sort_values(["saved_at", "date"], ascending=[False, True]).groupby("release")))
        self._schedules: dict[str, _Schedule] = {}
        self._day_numbers: dict[str, list[int]] = {}

    def due(self, release: str, day: date) -> int:
        """Return the ordinal of the first period that is not yet out at the end of `day`."""
        first = self._schedule(release).first
        return first + bisect.bisect(self._day_numbers[release], day_number(day))

    def is_in_grace(self, release: str, day: date) -> bool:
        """Whether the newest period is due only by a rule, and so recently that it may simply be still to come."""
        first, days, is_real = self._schedule(release)
        newest = self.due(release, day) - 1 - first
        days_since = np.busday_count(days[newest] + 1, np.datetime64(day) + 1, busdaycal=_business_days())
        return bool(not is_real[newest] and days_since <= _GRACE_BUSINESS_DAYS)

    def visible(self, series: Series, day: date) -> int:
        """Return the first period of a series that is not yet out, even as an advance figure."""
        return max(self.due(name, day) for name in (series.release, series.advance) if name)

    def day_of(self, release: str, ordinal: int) -> date:
        first, days, _ = self._schedule(release)
        return days[min(max(ordinal - first, 0), days.size - 1)].item()

    def has_real_date(self, release: str, ordinal: int) -> bool:
        """Whether `day_of` gives a known date, and not the rule's."""
        first, _, is_real = self._schedule(release)
        return bool(is_real.take(ordinal - first, mode="clip"))

    def latest(self, release: str, day: date) -> date:
        """Return the day on which the release last came out, on or before `day`."""
        return self.day_of(release, self.due(release, day) - 1)

    def upcoming(self, release: str, day: date) -> date:
        return self.day_of(release, self.due(release, day))

    def estimates(self, release: str) -> list[str]:
        """List a quarterly release and those that estimate the same quarter again, in order."""
        quarterly = [name for name, entry in self.releases.items() if entry.frequency == "Q"]
        return [release, *(name for name in quarterly if name.startswith(f"{release}_"))]

    def release_days(self, first: date, last: date) -> list[date]:
        """List the days from `first` to `last` that have a monthly or quarterly release."""
        days = [self._schedule(name).days for name, release in self.releases.items() if release.frequency != "W"]
        return [day for day in np.unique(np.concatenate(days)).tolist() if first <= day <= last]

    def _schedule(self, name: str) -> _Schedule:
        if name not in self._schedules:
            release = self.releases[name]
            periods = np.arange(*ordinals_of(release.frequency, _SPAN))
            schedule = self._of_follower(release, periods) if release.follows else self._of_own(name, periods)
            self._schedules[name], self._day_numbers[name] = schedule, day_numbers(schedule.days)
        return self._schedules[name]

    def _of_follower(self, release: Release, periods: np.ndarray) -> _Schedule:
        leader = str(release.follows)
        first, days, is_real = self._schedule(leader)
        positions = (periods + release.behind) // MONTHS_IN[self.releases[leader].frequency] - first
        return _Schedule(int(periods[0]), days.take(positions, mode="clip"), is_real.take(positions, mode="clip"))

    def _of_own(self, name: str, periods: np.ndarray) -> _Schedule:
        release, first = self.releases[name], int(periods[0])
        days = _by_rule(release, periods)
        real = _real_days(days, first, release, self._real.get(name))
        days = np.where(np.isnat(real), days, real)
        if release.since:
            first_released = pd.Period(release.since, release.frequency).ordinal - first
            days[:first_released] = days[first_released]
        days = np.maximum.accumulate(days)
        return _Schedule(first, days, days == real)


@functools.cache
def _business_days() -> np.busdaycalendar:
    holidays = USFederalHolidayCalendar().holidays(*_HOLIDAY_SPAN)
    return np.busdaycalendar(holidays=holidays.to_numpy("datetime64[D]"))


def _by_rule(release: Release, periods: np.ndarray) -> np.ndarray:
    if release.frequency == "W":
        days = dates_of("W", periods)
    else:
        months = (periods + 1) * MONTHS_IN[release.frequency] - 1 + release.lag
        days = np.minimum(dates_of("M", months) + (release.day - 1), dates_of("M", months + 1) - 1)
    if release.weekday:
        days = np.busday_offset(days, 0, roll="forward", weekmask=release.weekday)
    days = days + release.plus_days
    day_of_year = (days - days.astype("datetime64[Y]")).astype(int) + 1
    days = days + 7 * (day_of_year < release.earliest_in_january)
    skipped = (release.business_day or 1) - 1
    return np.busday_offset(days, skipped, roll=release.roll, busdaycal=_business_days())


def _real_days(rule: np.ndarray, first: int, release: Release, stored: pd.DataFrame | None) -> np.ndarray:
    """Return the real day of each period, from the store and the catalog, or NaT where neither has one."""
    inferred, named = np.full((2, rule.size), np.datetime64("NaT", "D"))
    if stored is not None:
        _infer_periods(inferred, rule, release, stored[stored["period"].isna()])
        rows = stored[stored["period"].between(*_SPAN, inclusive="left")]
        ordinals, leading = np.unique(ordinals_of(release.frequency, _days(rows["period"])), return_index=True)
        named[ordinals - first] = _days(rows["date"])[leading]
    days = np.where(np.isnat(named), inferred, named)
    for period, day in release.dates.items():
        position = pd.Period(period, release.frequency).ordinal - first
        days[position] = np.fmax(np.datetime64(day), named[position])
    return days


def _infer_periods(days: np.ndarray, rule: np.ndarray, release: Release, rows: pd.DataFrame) -> None:
    """Fill in `days` from real dates that do not name their period."""
    if rows.empty:
        return
    dates, inverse = np.unique(_not_cancelled(rows), return_inverse=True)
    covered = _newest_periods(dates, rule, release)
    _, first_of_period, period = np.unique(covered, return_index=True, return_inverse=True)
    earliest = dates[first_of_period][period]
    candidates = inverse[(dates - earliest <= _LONGEST_POSTPONEMENT)[inverse]]
    positions, leading = np.unique(covered[candidates], return_index=True)
    for before, position, day in zip([positions[0], *positions], positions, dates[candidates[leading]], strict=False):
        # A period passed over came out with the next one; a longer gap is one in the list of dates.
        skipped = position - before - 1
        days[position - (skipped if 0 < skipped <= _LONGEST_SKIP else 0) : position + 1] = day


def _not_cancelled(rows: pd.DataFrame) -> np.ndarray:
    """Return the dates, less any that a newer file passes over: it lists the releases just before and after it."""
    dates, saved_at = _days(rows["date"]), rows["saved_at"].to_numpy()
    is_cancelled = np.zeros(dates.size, bool)
    for moment in np.unique(saved_at)[1:]:
        for before, after in pairwise(dates[saved_at == moment]):
            if after - before <= _LONGEST_DELAY:
                is_cancelled |= (saved_at < moment) & (before < dates) & (dates < after)
    return dates[~is_cancelled]


def _days(column: pd.Series) -> np.ndarray:
    return column.to_numpy("datetime64[D]")


def _newest_periods(real: np.ndarray, rule: np.ndarray, release: Release) -> np.ndarray:
    """For each real date, find the position in `rule` of the newest period that came out on it.

    That is the newest one its rule allows, unless the agency was catching up after a delay: then each release
    is at least a period older than the next.
    """
    covered = rule.searchsorted(real + _EARLY_DAYS[release.frequency], side="right") - 1
    if release.frequency == "M":
        delayed = np.append(False, np.diff(real).astype(int) > _DELAY_DAYS)
        for position in reversed(range(real.size - 1)):
            if delayed[max(position - _CATCH_UP_RELEASES, 0) : position + 1].any():
                covered[position] = min(covered[position], covered[position + 1] - 1)
    return covered
