"""What a source hands to the store: the contents of one file or download, in one shape."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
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


def _empty(columns: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(columns=list(columns))


@dataclass(frozen=True, eq=False)
class Delivery:
    """Stored whole or not at all. Every date column is a datetime at midnight.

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
    """

    origin: str
    observations: pd.DataFrame = field(default_factory=lambda: _empty(OBSERVATION_COLUMNS))
    release_dates: pd.DataFrame = field(default_factory=lambda: _empty(RELEASE_DATE_COLUMNS))
    forecasts: pd.DataFrame = field(default_factory=lambda: _empty(FORECAST_COLUMNS))
    units: Mapping[SeriesKey, str] = field(default_factory=dict)
    skipped: tuple[str, ...] = ()
    path: Path | None = None
    saved_at: datetime | None = None

    @property
    def series(self) -> list[SeriesKey]:
        """Those that it has observations of, in order of appearance."""
        pairs = self.observations[list(SeriesKey._fields)].drop_duplicates()
        return [SeriesKey(*pair) for pair in pairs.to_numpy()]
