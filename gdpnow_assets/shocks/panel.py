"""A panel of surveys, and the growth by half-year that each one forecasts (Krane 2006, 2.1 and Appendix 1).

A half-year is represented by its last quarter, a Q2 or a Q4. Growth is 200 times the log difference:
percent at an annual rate, in the form that adds up across horizons.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Self

import numpy as np
import pandas as pd

from gdpnow_assets.econometrics import Array
from gdpnow_assets.shocks.specification import SURVEY_DAY


class LastYear(Enum):
    """What to do with a survey's last interpolated year, whose two halves have no later year to steady them."""

    KEEP = auto()
    DROP = auto()
    DROP_UNLESS_ONLY = auto()


def half_year_of(period: pd.Period) -> pd.Period:
    quarter = period.asfreq("Q")
    return quarter + quarter.quarter % 2


def half_year_label(half_year: pd.Period) -> str:
    return f"{half_year.year}H{half_year.quarter // 2}"


def half_year_range(first: pd.Period, last: pd.Period) -> pd.PeriodIndex:
    return pd.period_range(first, last, freq="Q", name="half_year")[::2]


@dataclass(frozen=True)
class Survey:
    """One survey's path for real GDP. Its levels share a scale, which may differ from the next survey's.

    Attributes:
        month: The month in which the survey was taken.
        half_year: The half-year that is its horizon 0.
        quarters: Levels by quarter, starting no later than the quarter before `half_year`.
        years: Annual average levels by calendar year.
        long_run: Expected trend growth, percent a year; NaN if the survey did not ask.
        day: The day on which it closed, if that is known.
    """

    month: pd.Period
    half_year: pd.Period
    quarters: Mapping[pd.Period, float]
    years: Mapping[int, float] = field(default_factory=dict)
    long_run: float = np.nan
    day: date | None = None

    @classmethod
    def from_growth(
        cls,
        month: pd.Period,
        quarters: Mapping[pd.Period, float],
        years: Mapping[int, float],
        long_run: float = np.nan,
    ) -> Self:
        """Build levels from quarterly growth at annual rates, then from annual growth after the last full year."""
        half_year = half_year_of(month)
        quarter = half_year - 1
        while quarter - 1 in quarters and quarter in quarters:
            quarter -= 1
        levels = {quarter - 1: 100.0}
        while quarter in quarters:
            levels[quarter] = levels[quarter - 1] * (1 + quarters[quarter] / 100) ** 0.25
            quarter += 1

        year = quarter.year - 1
        filled = [level for period, level in levels.items() if period.year == year]
        annual = {year: float(np.mean(filled))} if len(filled) == 4 else {}
        while year in annual and year + 1 in years:
            annual[year + 1] = annual[year] * (1 + years[year + 1] / 100)
            year += 1
        return cls(month, half_year, levels, annual, long_run)


@dataclass(frozen=True)
class SurveyPanel:
    """The consensus of a group of forecasters, with one survey for each half-year, in order of date.

    Attributes:
        source: The name of the survey or of its file.
        caveats: How this source departs from the survey the paper used.
        extremes: Horizon-0 and horizon-1 growth averaged over the ten highest (`top`) and ten lowest
            (`bottom`) forecasts, each laid out as `half_year_growth` gives it.
        individuals: The same two horizons for each forecaster, indexed by forecaster and half-year.
    """

    source: str
    surveys: tuple[Survey, ...]
    caveats: tuple[str, ...] = ()
    extremes: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    individuals: pd.DataFrame | None = None

    @property
    def days(self) -> pd.Series:
        """The day of each half-year's survey."""
        days = [survey.day or date(survey.month.year, survey.month.month, SURVEY_DAY) for survey in self.surveys]
        return pd.Series(days, pd.PeriodIndex([survey.half_year for survey in self.surveys], name="half_year"))


def interpolate_half_years(known: Sequence[float], annual: Sequence[float], *, first_half_known: bool = False) -> Array:
    """Half-year levels that continue `known` as smoothly as the annual averages allow (Appendix 1, part 3).

    Minimizes the sum of (x[k] - 2 x[k-1] + x[k-2])^2 subject to each year's two halves averaging to its
    entry in `annual`. With `first_half_known`, the last known level is the first half of the first of those years.
    Returns the new levels only.
    """
    size = len(known) + 2 * len(annual) - first_half_known
    averages = np.kron(np.eye(len(annual)), [0.5, 0.5])
    constraints = np.vstack([np.eye(len(known), size), np.pad(averages, ((0, 0), (len(known) - first_half_known, 0)))])
    second_differences = np.diff(np.eye(size), n=2, axis=0)
    count = len(constraints)
    system = np.block(
        [[second_differences.T @ second_differences, constraints.T], [constraints, np.zeros((count, count))]]
    )
    return np.linalg.solve(system, np.concatenate([np.zeros(size), known, annual]))[len(known) : size]


def growth_path(survey: Survey, last_year: LastYear = LastYear.KEEP) -> Array:
    """Growth at horizons 0, 1, ... up to the survey's last forecast.

    Where there are quarterly forecasts, growth runs from one half-year's last quarter to the next one's. After
    that it runs from one half-year's average to the next (footnote 21). A last year that is dropped still
    constrains the interpolation of the years before it.
    """
    levels, half_year = survey.quarters, survey.half_year
    growth, averages = [], []
    while all(half_year - lag in levels for lag in range(3)):
        growth.append(200 * np.log(levels[half_year] / levels[half_year - 2]))
        averages.append((levels[half_year] + levels[half_year - 1]) / 2)
        half_year += 2

    annual: list[float] = []
    while half_year.year + len(annual) in survey.years:
        annual.append(survey.years[half_year.year + len(annual)])
    if averages and annual:
        halves = interpolate_half_years(averages, annual, first_half_known=half_year.quarter == 4)
        if last_year is LastYear.DROP or (last_year is LastYear.DROP_UNLESS_ONLY and len(annual) > 1):
            halves = halves[:-2]
        path = np.append(averages[-1], np.where(halves > 0, halves, np.nan))
        growth.extend(200 * np.diff(np.log(path)))
    return np.array(growth)


def half_year_growth(surveys: Sequence[Survey], last_year: LastYear = LastYear.KEEP) -> pd.DataFrame:
    """A row for every half-year from the first survey to the last, and a column for each horizon."""
    paths = {survey.half_year: pd.Series(growth_path(survey, last_year)) for survey in surveys}
    table = pd.DataFrame(paths).T.reindex(half_year_range(min(paths), max(paths)))
    return table.rename_axis(columns="horizon")
