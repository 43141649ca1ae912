"""The published data that the forecasts are set against."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.shocks.specification import CFNAI_DELAY, CFNAI_MONTHS, SERIES, THIRD_ESTIMATE_DAYS


@dataclass(frozen=True)
class Activity:
    """The CFNAI's three-month average by month.

    Attributes:
        latest: As last revised.
        vintages: As published, by the last month of data.
    """

    latest: pd.Series
    vintages: Mapping[pd.Period, pd.Series] = field(default_factory=dict)

    def known_in(self, month: pd.Period) -> list[float]:
        """The readings a survey in this month had, newest first; revised ones for want of that vintage."""
        last = month - CFNAI_DELAY
        history = self.vintages.get(last, self.latest)
        return [history.get(last - lag, np.nan) for lag in range(CFNAI_MONTHS)]

    def before_each_quarter(self) -> pd.Series:
        """For each quarter, the reading in the third month of the one before (section 5.3)."""
        ends = self.latest[self.latest.index.month % 3 == 0]
        return ends.set_axis(ends.index.asfreq("Q") + 1)


@dataclass(frozen=True)
class Economy:
    """Whatever is at hand. A stage that lacks what it needs raises `MissingDataError` and is left out.

    Attributes:
        series: Monthly or quarterly levels on a `PeriodIndex`, under the ids in `specification.SERIES`.
        gdp_vintages: Real GDP as published: the columns `period`, `known` (the day) and `value`.
        cfnai: From the Chicago Fed's files; it takes precedence over a CFNAI in `series`.
    """

    series: Mapping[str, pd.Series] = field(default_factory=dict)
    gdp_vintages: pd.DataFrame | None = None
    cfnai: Activity | None = None

    def __post_init__(self) -> None:
        for name, one in self.series.items():
            if not isinstance(one.index, pd.PeriodIndex) or one.index.freqstr not in ("M", "Q-DEC"):
                raise InputError(f"{name} must be indexed by monthly or quarterly periods")
            if one.index.has_duplicates:
                raise InputError(f"{name} has two values for {one.index[one.index.duplicated()][0]}")

    def has(self, role: str) -> bool:
        return any(name in self.series and self.series[name].count() for name in SERIES[role])

    def quarterly(self, *roles: str) -> pd.DataFrame:
        """A column for each role, on consecutive quarters."""
        if absent := [" or ".join(SERIES[role]) for role in roles if not self.has(role)]:
            raise MissingDataError(f"needs {', '.join(absent)}")
        columns = {
            role: max(
                (_by_quarter(self.series[name]) for name in SERIES[role] if name in self.series),
                key=pd.Series.count,
            )
            for role in roles
        }
        return _consecutive(pd.DataFrame(columns))

    def activity(self) -> Activity:
        if self.cfnai is not None:
            return self.cfnai
        name = SERIES["cfnai"][0]
        if not self.has("cfnai") or self.series[name].index.freqstr != "M":
            raise MissingDataError(f"needs the monthly {name}, or the Chicago Fed's file beside the surveys")
        return Activity(_consecutive(self.series[name]).rolling(3).mean().dropna())

    def actual_growth(self) -> pd.DataFrame:
        """Each half-year's `growth`, and whether it is `as_published` by the third estimate or revised.

        Forecasters aim at the figure that will be published, so that is the one used where it is at hand.
        """
        growth = 200 * np.log(self.quarterly("gdp")["gdp"]).diff(2)
        revised = growth[growth.index.quarter % 2 == 0].dropna()
        published = pd.Series([self._third_estimate(half_year) for half_year in revised.index], revised.index)
        return pd.DataFrame({"growth": published.fillna(revised), "as_published": published.notna()})

    def _third_estimate(self, half_year: pd.Period) -> float:
        if self.gdp_vintages is None:
            return np.nan
        day = half_year.end_time + pd.Timedelta(days=THIRD_ESTIMATE_DAYS)
        rows = self.gdp_vintages[self.gdp_vintages["period"].isin([half_year - 2, half_year])]
        rows = rows[pd.to_datetime(rows["known"]) <= day].sort_values("known")
        levels = rows.drop_duplicates("period", keep="last").set_index("period")["value"]
        return float(200 * np.log(levels.get(half_year, np.nan) / levels.get(half_year - 2, np.nan)))


def _consecutive(data: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return data if data.empty else data.reindex(pd.period_range(data.index.min(), data.index.max()))


def _by_quarter(series: pd.Series) -> pd.Series:
    if series.index.freqstr != "M":
        return series
    months = series.groupby(series.index.asfreq("Q"))
    return months.mean().where(months.count() == 3)
