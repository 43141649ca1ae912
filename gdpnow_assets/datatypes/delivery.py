"""What a source hands to the store: the contents of one file or download, in one shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

import pandas as pd

FREQUENCIES = ("D", "W", "M", "Q", "A")
MONTHS_IN_PERIOD = {"M": 1, "Q": 3, "A": 12}

OBSERVATION_COLUMNS = ("series_id", "frequency", "period", "known_on", "value")
RELEASE_DATE_COLUMNS = ("release", "date", "period")
FORECAST_COLUMNS = ("forecaster", "vintage", "quarter", "measure", "value")


class SeriesKey(NamedTuple):
    """A series is its id and its frequency: BEA uses one code for monthly and quarterly figures."""

    series_id: str
    frequency: str


class Qualifier(StrEnum):
    """What a heading, title or unit can say of a series' numbers, in the words of a message."""

    UNADJUSTED = "not seasonally adjusted"
    ADJUSTED = "seasonally adjusted"
    GROWTH = "a percent change"
    CHANGE = "a change"
    LOG = "in logarithms"
    SMOOTHED = "smoothed, summed or standardized"
    PER_HEAD = "per head"
    FORECAST = "a forecast"
    PERCENT = "in percent"
    INDEX = "an index"
    REAL = "adjusted for inflation"
    NOMINAL = "in current dollars"


@dataclass(frozen=True)
class Label:
    """What a file says of a series besides its id and units, which an import checks against the catalog.

    Attributes:
        qualifiers: Each qualifier, with the words in the file that state it.
        days: The dates as written, in order, where they fall on varying days of their months or quarters.
        by_release: The file gives only days of publication. Until periods are found for them, they stand in as the
            periods of a daily series.
    """

    qualifiers: Mapping[Qualifier, str] = field(default_factory=dict)
    days: tuple[date, ...] = ()
    by_release: bool = False


def _empty(columns: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns))


@dataclass(frozen=True, eq=False)
class Delivery:
    """One file or download, which is stored whole or not at all. Every date column is a datetime at midnight.

    Attributes:
        origin: The file's name or the source's. Vintages of different origins are kept apart.
        observations: `period` is the first day of a month, quarter or year, or the day a daily or weekly
            figure is dated. `known_on` is the day the value was published, or NaT in a revised copy. With a
            `known_on`, a NaN value says that the figure was withdrawn on that day.
        release_dates: `period` is the first day of the newest period the release covered, or NaT.
        forecasts: Others' published forecasts, made on `vintage` for the quarter that starts on `quarter`.
            `measure` is `gdp` or a component's name, and `value` its annualized percent growth.
        units: The units the source states, in its own words.
        skipped: What was left out and why, for the user to read.
        path: The file that it was read from; None for a download.
        saved_at: When that file was last modified, in local time.
        labels: What else the source says of each series.
    """

    origin: str
    observations: pd.DataFrame = field(default_factory=lambda: _empty(OBSERVATION_COLUMNS))
    release_dates: pd.DataFrame = field(default_factory=lambda: _empty(RELEASE_DATE_COLUMNS))
    forecasts: pd.DataFrame = field(default_factory=lambda: _empty(FORECAST_COLUMNS))
    units: Mapping[SeriesKey, str] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()
    path: Path | None = None
    saved_at: datetime | None = None
    labels: Mapping[SeriesKey, Label] = field(default_factory=dict)

    @property
    def series(self) -> list[SeriesKey]:
        """The series that it has observations of, in order of appearance."""
        pairs = self.observations[list(SeriesKey._fields)].drop_duplicates()
        return [SeriesKey(*pair) for pair in pairs.to_numpy()]
