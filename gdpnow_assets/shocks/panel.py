"""A panel of surveys, and the growth by half-year that each one forecasts (Krane 2006, 2.1 and Appendix 1).

A half-year is held as the quarter that closes it, a Q2 or a Q4. Growth is 200 times the log difference:
percent at an annual rate, in the form that adds up across horizons.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from gdpnow_assets.econometrics import Array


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
        month: When it was taken.
        half_year: The half-year that is its horizon 0.
        quarters: Levels by quarter, from the one before `half_year` opens or earlier.
        years: Annual average levels by calendar year.
        long_run: Expected trend growth, percent a year; NaN if the survey did not ask.
    """

    month: pd.Period
    half_year: pd.Period
    quarters: Mapping[pd.Period, float]
    years: Mapping[int, float] = field(default_factory=dict)
    long_run: float = np.nan

    @classmethod
    def from_growth(
        cls,
        month: pd.Period,
        quarters: Mapping[pd.Period, float],
        years: Mapping[int, float],
        long_run: float = np.nan,
    ) -> Self:
        """Chain quarterly growth (annual rates), then annual growth onto the last year the quarters fill."""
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
class Panel:
    """The consensus of a group of forecasters, one survey to a half-year, in order.

    Attributes:
        source: Whose forecasts these are.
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
    def months(self) -> pd.Series:
        """When each half-year's survey was taken."""
        return pd.Series({survey.half_year: survey.month for survey in self.surveys})


def spread_years(known: Sequence[float], annual: Sequence[float], *, opened: bool = False) -> Array:
    """Half-year levels that continue `known` as smoothly as the annual averages allow (Appendix 1, part 3).

    Minimizes the sum of (x[k] - 2 x[k-1] + x[k-2])^2 subject to each year's two halves averaging to its
    entry in `annual`. With `opened`, the last known level is the first half of the first of those years.
    Returns the new levels only.
    """
    size = len(known) + 2 * len(annual) - opened
    averages = np.kron(np.eye(len(annual)), [0.5, 0.5])
    constraints = np.vstack([np.eye(len(known), size), np.pad(averages, ((0, 0), (len(known) - opened, 0)))])
    bends = np.diff(np.eye(size), n=2, axis=0)
    count = len(constraints)
    system = np.block([[bends.T @ bends, constraints.T], [constraints, np.zeros((count, count))]])
    return np.linalg.solve(system, np.concatenate([np.zeros(size), known, annual]))[len(known) : size]


def growth_path(survey: Survey) -> Array:
    """Growth at horizons 0, 1, ... for as far as the survey reaches.

    While quarters last it is from one closing quarter to the next; after that, from one half-year's average
    to the next (footnote 21).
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
        spread = spread_years(averages, annual, opened=half_year.quarter == 4)
        path = np.append(averages[-1], np.where(spread > 0, spread, np.nan))
        growth.extend(200 * np.diff(np.log(path)))
    return np.array(growth)


def half_year_growth(surveys: Sequence[Survey]) -> pd.DataFrame:
    """A row for every half-year from the first survey to the last, and a column for each horizon."""
    paths = {survey.half_year: pd.Series(growth_path(survey)) for survey in surveys}
    table = pd.DataFrame(paths).T.reindex(half_year_range(min(paths), max(paths)))
    return table.rename_axis(columns="horizon")
