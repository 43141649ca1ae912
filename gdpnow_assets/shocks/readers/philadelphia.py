"""The Philadelphia Fed's Survey of Professional Forecasters and Livingston Survey, as it publishes them."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.panel import Survey, SurveyPanel, half_year_of, half_year_range
from gdpnow_assets.shocks.readers.sheet import Sheet
from gdpnow_assets.shocks.specification import DELAYED_SPF_DEADLINES, EXTREME_GROUP_SIZE

# The last quarter, this one and the next four; this year and the next three.
_QUARTERS = [f"rgdp{number}" for number in range(1, 7)]
_YEARS = [f"rgdp{letter}" for letter in "abcd"]
_TEN_YEARS = "rgdp10"

# The survey's own quarter and those six and twelve months on; its year and the next two.
_LIVINGSTON_QUARTERS = ["rgdpxzm", "rgdpx6m", "rgdpx12m"]
_LIVINGSTON_YEARS = ["rgdpxzy", "rgdpx1y", "rgdpx2y"]
_LIVINGSTON_TEN_YEARS = "rgdpx10y"

_TEN_YEAR_CAVEAT = "The long run is the average of the next ten years, so it includes the near term."


def is_spf(keys: Collection[str]) -> bool:
    return {"year", "quarter"} <= set(keys) and bool({_QUARTERS[0], _TEN_YEARS, "drgdp2"} & set(keys))


def is_livingston(keys: Collection[str]) -> bool:
    return {"date", "rgdpx6m"} <= set(keys)


def read_spf(sheets: Sequence[Sheet]) -> SurveyPanel:
    """Read the surveys of February and August, the first of each half-year.

    Without a file of means or medians, the consensus is the mean of the individual forecasts.
    """
    levels, individuals = _read_columns(sheets, [*_QUARTERS, *_YEARS])
    long_run, individual_long_run = _read_columns(sheets, [_TEN_YEARS])
    if levels is None and individuals is not None:
        levels = individuals.groupby("quarter").mean()
    if long_run is None and individual_long_run is not None:
        long_run = individual_long_run.groupby("quarter").mean()
    if levels is None:
        raise InputError(
            f"{sheets[0].grid.source} has too few horizons to identify the model. Add the SPF's forecasts of "
            "the level of real GDP (RGDP1 to RGDPD), as in mean_RGDP_level.xlsx or meanLevel.xlsx."
        )

    trend = pd.Series(dtype=float) if long_run is None else long_run[_TEN_YEARS]
    surveys = tuple(
        Survey(
            month=quarter.asfreq("M") - 1,
            half_year=half_year_of(quarter),
            quarters={quarter + step - 1: level for step, level in _levels_by_step(row[_QUARTERS]).items()},
            years={quarter.year + step: level for step, level in _levels_by_step(row[_YEARS]).items()},
            long_run=trend.get(quarter, np.nan),
            day=DELAYED_SPF_DEADLINES.get(quarter),
        )
        for quarter, row in levels.iterrows()
    )
    caveats = () if long_run is None else (f"{_TEN_YEAR_CAVEAT} It is asked once a year.",)
    source = "Survey of Professional Forecasters"
    if individuals is None:
        return SurveyPanel(source, surveys, caveats)
    growth = 400 * np.log(individuals[_QUARTERS[:5]]).diff(axis=1).iloc[:, 1:].dropna()
    by_survey = growth.groupby("quarter")
    extremes = {name: _by_half_year(by_survey.agg(_extreme_mean, highest=name == "top")) for name in ("top", "bottom")}
    span = half_year_range(surveys[0].half_year, surveys[-1].half_year)
    extremes = {name: table.reindex(span) for name, table in extremes.items()}
    return SurveyPanel(source, surveys, caveats, extremes, _by_half_year(growth))


def read_livingston(sheets: Sequence[Sheet]) -> SurveyPanel:
    """A survey comes in a half-year's last month, so its horizon 0 is the next half-year.

    It skips every other quarter; those are interpolated in logs. Before 1992 it did not ask about its own
    quarter, and so gives no growth for horizon 0.
    """
    if len(sheets) > 1:
        raise InputError(f"{sheets[0].grid.source} and {sheets[1].grid.source} are both Livingston. Give one.")
    sheet = sheets[0]
    levels = sheet.levels([*_LIVINGSTON_QUARTERS, *_LIVINGSTON_YEARS])
    long_run = sheet.numbers([_LIVINGSTON_TEN_YEARS])[_LIVINGSTON_TEN_YEARS]
    surveys = {}
    for month, (number, row) in zip(sheet.months(sheet.columns["date"]), levels.iterrows(), strict=True):
        if row[_LIVINGSTON_QUARTERS].isna().any():
            continue
        if month.month not in (6, 12) or month in surveys:
            raise sheet.grid.error(number, f"expected one survey each June and December, not this in {month}.")
        path = np.exp(np.interp(range(5), [0, 2, 4], np.log(row[_LIVINGSTON_QUARTERS])))
        surveys[month] = Survey(
            month=month,
            half_year=half_year_of(month + 1),
            quarters={month.asfreq("Q") + step: level for step, level in enumerate(path)},
            years={month.year + step: level for step, level in _levels_by_step(row[_LIVINGSTON_YEARS]).items()},
            long_run=long_run[number],
        )
    caveats = (_TEN_YEAR_CAVEAT, "Horizon 0 is the half-year after the survey, where Blue Chip's is under way.")
    return SurveyPanel("Livingston Survey", tuple(surveys[month] for month in sorted(surveys)), caveats)


def _read_columns(sheets: Sequence[Sheet], names: list[str]) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The named columns for the consensus and for individuals, from the one sheet that has each."""
    tables = []
    for by_forecaster in (False, True):
        found = [sheet for sheet in sheets if names[0] in sheet.columns and ("id" in sheet.columns) == by_forecaster]
        if len(found) > 1:
            sources = " and ".join(sheet.grid.source for sheet in found[:2])
            raise InputError(f"{sources} both have {names[0].upper()}. Give one of them.")
        tables.append(_february_and_august(found[0], names) if found else None)
    return tables[0], tables[1]


def _february_and_august(sheet: Sheet, names: list[str]) -> pd.DataFrame:
    keys = sheet.numbers([name for name in ("year", "quarter", "id") if name in sheet.columns])
    sheet.reject(~keys[["year"]].isin(range(1900, 2200)), "is not a year")
    sheet.reject(~keys[["quarter"]].isin(range(1, 5)), "is not a quarter from 1 to 4")
    sheet.reject(keys.duplicated().to_frame("year"), "repeats a survey on an earlier line")
    table = sheet.numbers(names) if names == [_TEN_YEARS] else sheet.levels(names)
    dates = keys[["year", "quarter"]].astype(int)
    table["quarter"] = pd.PeriodIndex.from_fields(year=dates["year"], quarter=dates["quarter"], freq="Q")
    index = ["quarter"]
    if "id" in keys:
        table["forecaster"], index = keys["id"], ["quarter", "forecaster"]
    return table[dates["quarter"] % 2 == 1].set_index(index).sort_index()


def _levels_by_step(row: pd.Series) -> dict[int, float]:
    return {step: level for step, level in enumerate(row) if np.isfinite(level)}


def _extreme_mean(growth: pd.Series, *, highest: bool) -> float:
    if len(growth) < 2 * EXTREME_GROUP_SIZE:
        return np.nan
    return float(growth.sort_values(ascending=not highest).iloc[:EXTREME_GROUP_SIZE].mean())


def _by_half_year(growth: pd.DataFrame) -> pd.DataFrame:
    """Average each survey's four quarters of growth into horizons 0 and 1."""
    halves = pd.DataFrame(growth.to_numpy().reshape(-1, 2, 2).mean(axis=2), growth.index)
    return halves.rename(index=half_year_of, level="quarter").rename_axis(index={"quarter": "half_year"})
