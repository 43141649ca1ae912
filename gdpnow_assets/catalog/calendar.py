"""The release calendar: the day on which each period of each release comes out."""

import bisect
import functools
from collections.abc import Mapping
from datetime import date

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


class Calendar:
    """The catalog's rules, overridden by real dates: a frame of `release`, `date` and `period` (NaT where unknown)."""

    def __init__(self, releases: Mapping[str, Release], real_dates: pd.DataFrame | None = None) -> None:
        self.releases = releases
        self._real = {} if real_dates is None else dict(list(real_dates.groupby("release")))
        self._schedules: dict[str, tuple[int, np.ndarray]] = {}
        self._day_numbers: dict[str, list[int]] = {}

    def due(self, release: str, day: date) -> int:
        """Return the ordinal of the first period that is not yet out at the end of `day`."""
        first, _ = self._schedule(release)
        return first + bisect.bisect(self._day_numbers[release], day_number(day))

    def visible(self, series: Series, day: date) -> int:
        """Return the first period of a series that is not yet out, even as an advance figure."""
        return max(self.due(name, day) for name in (series.release, series.advance) if name)

    def day_of(self, release: str, ordinal: int) -> date:
        first, days = self._schedule(release)
        return days[min(max(ordinal - first, 0), days.size - 1)].item()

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
        days = [self._schedule(name)[1] for name, release in self.releases.items() if release.frequency != "W"]
        return [day for day in np.unique(np.concatenate(days)).tolist() if first <= day <= last]

    def _schedule(self, name: str) -> tuple[int, np.ndarray]:
        if name not in self._schedules:
            release = self.releases[name]
            periods = np.arange(*ordinals_of(release.frequency, _SPAN))
            days = self._days_of_leader(release, periods) if release.follows else self._own_days(name, periods)
            self._schedules[name] = int(periods[0]), days
            self._day_numbers[name] = day_numbers(days)
        return self._schedules[name]

    def _days_of_leader(self, release: Release, periods: np.ndarray) -> np.ndarray:
        leader = str(release.follows)
        first, days = self._schedule(leader)
        leader_periods = (periods + release.behind) // MONTHS_IN[self.releases[leader].frequency]
        return days.take(leader_periods - first, mode="clip")

    def _own_days(self, name: str, periods: np.ndarray) -> np.ndarray:
        release = self.releases[name]
        days = _by_rule(release, periods)
        if name in self._real:
            _apply_real_dates(days, periods[0], release, self._real[name])
        for period, day in release.dates.items():
            days[pd.Period(period, release.frequency).ordinal - periods[0]] = day
        if release.since:
            first_released = pd.Period(release.since, release.frequency).ordinal - periods[0]
            days[:first_released] = days[first_released]
        return np.maximum.accumulate(days)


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
    skipped = (release.business_day or 1) - 1
    return np.busday_offset(days + release.plus_days, skipped, roll=release.roll, busdaycal=_business_days())


def _apply_real_dates(days: np.ndarray, first: int, release: Release, real: pd.DataFrame) -> None:
    with_period = real.dropna(subset="period").sort_values("date").drop_duplicates("period")
    without_period = np.unique(real.loc[real["period"].isna(), "date"].to_numpy("datetime64[D]"))
    if without_period.size:
        covered, earliest = np.unique(_newest_periods(without_period, days, release), return_index=True)
        for before, position, day in zip([covered[0], *covered], covered, without_period[earliest], strict=False):
            # A period passed over came out with the next one; a longer gap is one in the list of dates.
            skipped = position - before - 1
            days[position - (skipped if 0 < skipped <= _LONGEST_SKIP else 0) : position + 1] = day
    periods = ordinals_of(release.frequency, with_period["period"].to_numpy("datetime64[D]"))
    days[periods - first] = with_period["date"].to_numpy("datetime64[D]")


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
