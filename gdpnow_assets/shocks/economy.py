"""The published data with which the forecasts are compared."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.shocks.specification import CFNAI_DELAY, CFNAI_MONTHS, SERIES, THIRD_ESTIMATE_DAYS, VARIABLE_TITLES
from gdpnow_assets.store import Store
from gdpnow_assets.store.record import Vintages

_END_OF_TIME = date(2199, 1, 1)


@dataclass(frozen=True)
class Cfnai:
    """The CFNAI's three-month average: its `latest` revision, and its `vintages` by their last month of data."""

    latest: pd.Series
    vintages: Mapping[pd.Period, pd.Series] = field(default_factory=dict)

    def readings_known_in(self, month: pd.Period) -> list[float]:
        """The readings out by this month's survey, newest first. Revised data stand in for a missing vintage."""
        last = month - CFNAI_DELAY
        history = self.vintages.get(last, self.latest)
        return [history.get(last - lag, np.nan) for lag in range(CFNAI_MONTHS)]

    def before_each_quarter(self) -> pd.Series:
        """For each quarter, the reading in the third month of the one before (section 5.3)."""
        ends = self.latest[self.latest.index.month % 3 == 0]
        return ends.set_axis(ends.index.asfreq("Q") + 1)


@dataclass(frozen=True)
class Economy:
    """The available data. A stage of the study that lacks a series raises `MissingDataError` and is left out.

    Attributes:
        series: Monthly or quarterly levels on a `PeriodIndex`, under the ids in `specification.SERIES`.
        gdp_vintages: Real GDP as published: the columns `period`, `known` (the day) and `value`.
        cfnai: From the Chicago Fed's files; it takes precedence over a CFNAI in `series`.
    """

    series: Mapping[str, pd.Series] = field(default_factory=dict)
    gdp_vintages: pd.DataFrame | None = None
    cfnai: Cfnai | None = None

    def __post_init__(self) -> None:
        for name, series in self.series.items():
            if not isinstance(series.index, pd.PeriodIndex) or series.index.freqstr not in ("M", "Q-DEC"):
                raise InputError(f"{name} must be indexed by monthly or quarterly periods")
            if series.index.has_duplicates:
                raise InputError(f"{name} has two values for {series.index[series.index.duplicated()][0]}")

    def has(self, variable: str) -> bool:
        return any(name in self.series and self.series[name].count() for name in SERIES[variable])

    def quarterly(self, *variables: str) -> pd.DataFrame:
        """A column for each variable, from the longest of its series, with a row for every quarter."""
        if absent := [_title_and_ids(variable) for variable in variables if not self.has(variable)]:
            raise MissingDataError(f"needs {', '.join(absent)}")
        columns = {}
        for variable in variables:
            candidates = [_by_quarter(self.series[name]) for name in SERIES[variable] if name in self.series]
            columns[variable] = max(candidates, key=pd.Series.count)
        return _on_every_period(pd.DataFrame(columns))

    def cfnai_average(self) -> Cfnai:
        if self.cfnai is not None:
            return self.cfnai
        name = SERIES["cfnai"][0]
        if not self.has("cfnai") or self.series[name].index.freqstr != "M":
            raise MissingDataError(f"needs the monthly {name}, or the Chicago Fed's file beside the surveys")
        return Cfnai(_on_every_period(self.series[name]).rolling(3).mean().dropna())

    def actual_growth(self) -> pd.DataFrame:
        """Each half-year's `growth`, and whether it is `as_published` by the third estimate or revised.

        Forecasters aim at the figure that will be published, so it is used wherever a vintage has it.
        """
        revised = self.revised_growth()
        days = (revised.index.end_time + pd.Timedelta(days=THIRD_ESTIMATE_DAYS)).date
        published = pd.Series(map(self.growth_known_on, revised.index, days), revised.index, dtype=float)
        return pd.DataFrame({"growth": published.fillna(revised), "as_published": published.notna()})

    def growth_known_on(self, half_year: pd.Period, day: date) -> float:
        """A half-year's growth as it stood at the end of a day, or NaN if no vintage had given it by then."""
        if self.gdp_vintages is None:
            return np.nan
        rows = self.gdp_vintages[self.gdp_vintages["period"].isin([half_year - 2, half_year])]
        rows = rows[pd.to_datetime(rows["known"]) <= pd.Timestamp(day)].sort_values("known")
        levels = rows.drop_duplicates("period", keep="last").set_index("period")["value"]
        return float(200 * np.log(levels.get(half_year, np.nan) / levels.get(half_year - 2, np.nan)))

    def has_vintages_around(self, day: date) -> bool:
        """Whether GDP has vintages both before and after the day, so that they show what was not yet out on it."""
        if self.gdp_vintages is None:
            return False
        known = pd.to_datetime(self.gdp_vintages["known"])
        return bool(known.min() <= pd.Timestamp(day) < known.max())

    def revised_growth(self) -> pd.Series:
        growth = 200 * np.log(self.quarterly("gdp")["gdp"]).diff(2)
        return growth[growth.index.quarter % 2 == 0].dropna()


def stored_economy(store: Store) -> Economy:
    """Read the longest history of each series, and the source of real GDP that has the most vintages.

    A simulated store gives an empty `Economy`, because the surveys are of the real economy.
    """
    ids = {name for names in SERIES.values() for name in names}
    history = store.history(also=sorted(ids))
    if history.simulated:
        return Economy()

    end = np.datetime64(_END_OF_TIME)
    series: dict[str, pd.Series] = {}
    vintages: list[Vintages] = []
    for (name, frequency), record in history.records.items():
        if name not in ids or frequency not in ("M", "Q"):
            continue
        for edition in (record.as_of(_END_OF_TIME, end, end), record.copy):
            values = pd.Series(edition.values, pd.DatetimeIndex(edition.periods).to_period(frequency))
            if len(values) and (name not in series or _count_quarters(values) > _count_quarters(series[name])):
                series[name] = values
        if name in SERIES["gdp"] and frequency == "Q":
            vintages.extend(record.origins.values())

    if not vintages:
        return Economy(series)
    fullest = max(vintages, key=lambda origin: len(origin.days))
    periods = pd.DatetimeIndex(fullest.periods).to_period("Q")
    return Economy(series, pd.DataFrame({"period": periods, "known": fullest.known_on, "value": fullest.values}))


def _title_and_ids(variable: str) -> str:
    name = variable.removesuffix("_nominal")
    title = VARIABLE_TITLES.get(variable, name if name == variable else f"{name} in current dollars")
    return f"{title} ({' or '.join(SERIES[variable])})"


def _count_quarters(series: pd.Series) -> int:
    return series.index.asfreq("Q").nunique()


def _on_every_period(data: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return data if data.empty else data.reindex(pd.period_range(data.index.min(), data.index.max()))


def _by_quarter(series: pd.Series) -> pd.Series:
    if series.index.freqstr != "M":
        return series
    months = series.groupby(series.index.asfreq("Q"))
    return months.mean().where(months.count() == 3)
