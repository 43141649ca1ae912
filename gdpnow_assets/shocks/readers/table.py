"""A user's own table of forecasts, such as Blue Chip's: growth in percent at an annual rate.

Long form has a row for each forecast, under the headings survey, target and growth. Wide form has a row for
each survey and a column for each target. A target is a quarter, a year or the long run.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.panel import Survey, SurveyPanel, growth_path, half_year_growth
from gdpnow_assets.shocks.readers.sheet import Sheet
from gdpnow_assets.sources.files.tables.cells import cell_text
from gdpnow_assets.sources.files.tables.grid import Cell
from gdpnow_assets.sources.files.tables.headings import heading_key
from gdpnow_assets.sources.files.tables.periods import ParsedDate, is_day_number, is_period, parse_period, periods_in

_SURVEY = ("survey", "surveydate", "surveymonth", "forecastdate", "issue", "vintage", "date")
_TARGET = ("target", "targetperiod", "period")
_GROUPS = {
    "consensus": ("growth", "forecast", "consensus", "value", "mean"),
    "top": ("top10", "topten", "top10average", "top10avg"),
    "bottom": ("bottom10", "bottomten", "bottom10average", "bottom10avg"),
}
_LONG_RUN = ("longrun", "longterm", "longrange", "lr")
_YEAR_RANGE = re.compile(r"(\d{4}) ?[-\u2013] ?(\d{4})")
# No forecast of growth is this large, and any level of GDP is larger.
_MAX_GROWTH = 100

# A quarter, a year, or None for the long run.
Target: TypeAlias = pd.Period | int | None


class TableForecast(NamedTuple):
    row: int
    month: pd.Period
    target: Target
    group: str
    growth: float


def is_table(keys: Collection[str]) -> bool:
    if not any(key in _SURVEY for key in keys):
        return False
    return any(key in _TARGET for key in keys) or sum(map(is_period, keys)) >= 2


def read_table(sheets: Sequence[Sheet]) -> SurveyPanel:
    """Of several surveys in a half-year, keep the one with a long-run forecast, then the longest, then the first."""
    forecasts: dict[str, dict[pd.Period, dict[Target, float]]] = defaultdict(lambda: defaultdict(dict))
    for sheet in sheets:
        for forecast in _long_form(sheet) if sheet.first_heading(_TARGET) else _wide_form(sheet):
            if np.isnan(forecast.growth):
                continue
            earlier = forecasts[forecast.group][forecast.month].setdefault(forecast.target, forecast.growth)
            if earlier != forecast.growth:
                raise sheet.grid.error(
                    forecast.row,
                    f"the survey of {forecast.month} has two forecasts for {forecast.target or 'the long run'}, "
                    f"{earlier:g} and {forecast.growth:g}. Keep one.",
                )

    candidates = [_survey(month, targets) for month, targets in forecasts["consensus"].items()]
    candidates.sort(key=lambda survey: (np.isfinite(survey.long_run), len(growth_path(survey)), -survey.month.ordinal))
    chosen = {survey.half_year: survey for survey in candidates}
    full_dates = [
        stamp.day for sheet in sheets for stamp in _survey_dates(sheet) if stamp.frequency in (None, "D", "W")
    ]
    days = {pd.Period(day, "M"): day for day in sorted(set(full_dates), reverse=True)}
    surveys = tuple(replace(survey, day=days.get(survey.month)) for _, survey in sorted(chosen.items()))

    extremes = {}
    if surveys and forecasts["top"] and forecasts["bottom"]:
        for group in ("top", "bottom"):
            growth = half_year_growth([_survey(survey.month, forecasts[group][survey.month]) for survey in surveys])
            extremes[group] = growth.reindex(columns=[0, 1])
    unusable = ", ".join(str(survey.month) for survey in surveys if not len(growth_path(survey)))
    caveat = f"These surveys are not used, because they lack a quarter of their own half-year: {unusable}."
    return SurveyPanel(
        ", ".join(sheet.grid.source for sheet in sheets), surveys, (caveat,) if unusable else (), extremes
    )


def _survey(month: pd.Period, targets: dict[Target, float]) -> Survey:
    quarters = {target: growth for target, growth in targets.items() if isinstance(target, pd.Period)}
    years = {target: growth for target, growth in targets.items() if isinstance(target, int)}
    return Survey.from_growth(month, quarters, years, targets.get(None, np.nan))


def _long_form(sheet: Sheet) -> Iterator[TableForecast]:
    groups = {name: group for group, names in _GROUPS.items() if (name := sheet.first_heading(names))}
    if "consensus" not in groups.values():
        raise sheet.grid.error(sheet.header, "no column of forecasts. Head it growth, beside survey and target.")
    values = _growth(sheet, groups)
    for row, month, target in zip(sheet.rows, _survey_months(sheet), _targets(sheet), strict=True):
        for name, group in groups.items():
            yield TableForecast(row, month, target, group, values.at[row, name])


def _wide_form(sheet: Sheet) -> Iterator[TableForecast]:
    headings = {name: sheet.grid.rows[sheet.header][column] for name, column in sheet.columns.items()}
    targets = {
        name: None if _is_long_run(cell) else _target(sheet, sheet.header, cell, parse_period(cell))
        for name, cell in headings.items()
        if _is_long_run(cell) or is_period(cell)
    }
    values = _growth(sheet, targets)
    for row, month in zip(sheet.rows, _survey_months(sheet), strict=True):
        for name, growth in values.loc[row].items():
            yield TableForecast(row, month, targets[name], "consensus", growth)


def _growth(sheet: Sheet, names: Collection[str]) -> pd.DataFrame:
    values = sheet.numbers(names)
    sheet.reject(values.abs() >= _MAX_GROWTH, "is not a growth rate. Give percent a year, not levels")
    if 0 < values.abs().max(axis=None) < 0.2:
        raise sheet.grid.error(
            sheet.rows[0], "every forecast is below 0.2, as fractions would be. Write 2.5 percent as 2.5."
        )
    return values


def _survey_dates(sheet: Sheet) -> list[ParsedDate]:
    return sheet.stamps(sheet.columns[str(sheet.first_heading(_SURVEY))])


def _survey_months(sheet: Sheet) -> list[pd.Period]:
    """A survey dated by its quarter is put in that quarter's middle month."""
    stamps = _survey_dates(sheet)
    for row, stamp in zip(sheet.rows, stamps, strict=True):
        if stamp.frequency == "A":
            raise sheet.grid.error(row, f"the survey of {stamp.day.year} needs its month, as in 2005-03.")
    return [pd.Period(stamp.day, "M") + int(stamp.frequency == "Q") for stamp in stamps]


def _targets(sheet: Sheet) -> list[Target]:
    column = sheet.columns[str(sheet.first_heading(_TARGET))]
    cells = {row: sheet.grid.rows[row][column] for row in sheet.rows}
    dated = [row for row, cell in cells.items() if not _is_long_run(cell)]
    for row in dated:
        if not (is_period(cells[row]) or is_day_number(cells[row])):
            raise _bad_target(sheet, row, cells[row])
    stamps = dict(zip(dated, periods_in(sheet.grid, dated, column), strict=True))
    return [_target(sheet, row, cell, stamps[row]) if row in stamps else None for row, cell in cells.items()]


def _target(sheet: Sheet, row: int, cell: Cell, stamp: ParsedDate | None) -> Target:
    """A day stands for its quarter. A month is refused, since 2007-11 could as well be five years."""
    if stamp is None or stamp.frequency == "M":
        raise _bad_target(sheet, row, cell)
    return stamp.day.year if stamp.frequency == "A" else pd.Period(stamp.day, "Q")


def _bad_target(sheet: Sheet, row: int, cell: Cell) -> InputError:
    advice = "Write a quarter as 2005Q1, a year as 2007, and the long run as long run or 2012-2016."
    return sheet.grid.error(row, f"{cell_text(cell)!r} is not a target. {advice}")


def _is_long_run(cell: Cell) -> bool:
    return heading_key(cell) in _LONG_RUN or bool(_YEAR_RANGE.fullmatch(cell_text(cell)))
