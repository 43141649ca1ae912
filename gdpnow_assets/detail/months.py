"""A component's monthly inputs over the quarter and the one before, with the series and releases behind them."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.detail.tables import Cell, Line, Publication, Table
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.display import Row, describe_raw, describe_step
from gdpnow_assets.model.display.monthly import how_forecast
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.display.sources import built_key, by_own_formula, inputs_behind
from gdpnow_assets.model.monthly import TWO_QUARTERS
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.prices import Deflator
from gdpnow_assets.model.wiring import keys, model_graph, titles
from gdpnow_assets.runtime.additions import per_catalog

# Enough published months to reach back over the two quarters from a series that runs on past them.
PERIODS = 2 * TWO_QUARTERS
_SCALES_WITHOUT_MEANING = (units.ARBITRARY_SCALE.label, units.AS_SUPPLIED.label)
_BY_CERTAINTY = ("data", "filled", "anticipated", "forecast")


class Means(NamedTuple):
    """The cells of a monthly series' mean in the quarter before and in the quarter."""

    previous: Cell
    current: Cell


class MonthlyInputs:
    """Collects the monthly series that a section reads, and then gives their tables."""

    def __init__(self, nowcast: Nowcast, calendar: Calendar) -> None:
        self.nowcast, self._calendar = nowcast, calendar
        stop = nowcast.horizon.stop
        self.months = {period_label("M", month): month for month in range(stop - TWO_QUARTERS, stop)}
        self._lines: list[Line] = []
        self._steps: dict[str, Line] = {}
        self._read: dict[str, None] = {}

    def add_step(self, key: str) -> Line:
        """Add a monthly forecast or a deflator, once, and return the line of its level."""
        if key not in self._steps:
            result, built = self.nowcast.values[key], built_key(key)
            notes = [how_forecast(result, self.nowcast.horizon)]
            if not by_own_formula(built, self.nowcast.values[built]):
                notes.append(_stand_in(self._monthly_series(inputs_behind(key, self.nowcast))))
            rows, note = describe_step(key, self.nowcast, PERIODS).rows, " ".join(f"{text}." for text in notes if text)
            self._steps[key] = self.add(model_graph().steps[key].title, key, rows, [key], note)
            self._steps[key].bold = not isinstance(result, Deflator)
            for name, coefficient in getattr(result, "own_coefficients", {}).items():
                own, note = keys.indicator(name), f"A user's own regressor, with a coefficient of {coefficient:.3f}."
                self.add(titles.regressor(name), own, describe_step(own, self.nowcast, PERIODS).rows, [own], note)
        return self._steps[key]

    def add(self, title: str, key: str, rows: Sequence[Row], sources: Iterable[str], note: str = "") -> Line:
        """Add a series from the rows that describe it, and return the line of its level.

        Args:
            sources: The keys of the steps or readings from whose releases it comes.
        """
        read = [behind for source in sources for behind in inputs_behind(source, self.nowcast)]
        self._read |= dict.fromkeys(read)
        level, *changes = self._lines_of(title, key, rows, self._monthly_series(read))
        level.cells["note"] = note
        level.has_meaningful_level = not changes or level.cells["unit"] not in _SCALES_WITHOUT_MEANING
        if level.cells["unit"] == units.ARBITRARY_SCALE.label and changes and key not in _combined():
            self._rebase(level)
        if means := self._means(level):
            level.cells |= means._asdict()
        for change in changes:
            self._link_change(change, level, means)
        self._lines += [level, *changes]
        return level

    def add_total(self, title: str, key: str, terms: Sequence[Line]) -> None:
        self._lines.append(sum_of_months(title, key, [(1, term) for term in terms], self.months))

    def tables(self, title: str = "Monthly inputs") -> list[Table]:
        """The series that were added and the deflators behind them, and then the published series behind both."""
        for key in list(self._read):
            if isinstance(self.nowcast.values[key], Deflator):
                self.add_step(key)
        quarter, months = self.nowcast.quarter, {month: month for month in self.months}
        means = {"previous": f"{quarter - 1} mean", "current": f"{quarter} mean", "growth": "Growth, % annual rate"}
        columns = {"unit": "Unit", **months, **means, "note": "Note"}
        published = [self._published(series) for series in self._monthly_series(self._read)]
        published.sort(key=lambda line: line.cells["release"])
        tables = [
            Table("months", title, columns, self._lines, months=list(months)),
            Table(
                "sources",
                "The published series behind them",
                {"unit": "Unit", **months, "latest": "Latest month", "out": "Out on", "next": "Next due"}
                | {"release": "Release"},
                published,
                months=list(months),
            ),
        ]
        return [table for table in tables if table.lines]

    def _lines_of(self, title: str, key: str, rows: Sequence[Row], sources: Sequence[Series]) -> list[Line]:
        """A line for each unit of the rows: the level, and then its change if it has one."""
        lines: dict[str, Line] = {}
        for row in rows:
            label = row.unit.label
            line = lines.setdefault(label, Line(title, {"unit": label}, {"id": key}, indent=len(lines)))
            if row.period in self.months:
                publication = self._publication(sources, self.months[row.period], row.status != "forecast")
                line.cells[row.period] = Cell(row.value, row.unit.decimals, None, row.status, publication)
        return list(lines.values()) or [Line(title, {"unit": ""}, {"id": key})]

    def _means(self, level: Line) -> Means | None:
        cells = [level.cells[month] for month in self.months if month in level.cells]
        if len(cells) < TWO_QUARTERS:
            return None
        return Means(*(_mean(quarter) for quarter in (cells[:3], cells[3:])))

    def _rebase(self, level: Line) -> None:
        if (means := self._means(level)) and means.previous.value:
            level.cells["unit"] = f"index, {self.nowcast.quarter - 1} = 100"
            for cell in (level.cells[month] for month in self.months):
                cell.value, cell.decimals = 100 * cell.value / means.previous.value, 2

    def _link_change(self, change: Line, level: Line, means: Means | None) -> None:
        in_percent, months = change.cells["unit"] == units.PERCENT_CHANGE.label, list(self.months)
        for before, month in pairwise(months):
            if month in change.cells and before in level.cells:
                old, new = level.cells[before], level.cells[month]
                change.cells[month].formula = f"100*({new}/{old}-1)" if in_percent else f"{new}-{old}"
        if means and means.previous.value * means.current.value > 0:
            formula = f"100*(({means.current}/{means.previous})^4-1)"
            level.cells["growth"] = Cell(annualize(means.current.value / means.previous.value), 1, formula)

    def _published(self, series: Series) -> Line:
        observed = self.nowcast.as_read.series[series.key]
        rows, last = describe_raw(series, observed, PERIODS).rows, observed.values.stop - 1
        line = self._lines_of(f"{series.title} ({series.series_id})", series.series_id, rows, [series])[0]
        latest, following = self._release_of(series, last), self._release_of(series, last + 1)
        line.cells |= {"release": latest.release, "latest": period_label("M", last)}
        line.cells |= {"out": str(latest), "next": str(following)}
        return line

    def _publication(self, sources: Sequence[Series], month: int, is_known: bool) -> Publication | None:
        """The last release that a known month rests on, or the first that is still to come for a forecast one."""
        releases = [self._release_of(series, month) for series in sources]
        if is_known:
            return max((release for release in releases if release.out), key=lambda out: out.day, default=None)
        awaited = [release for release in releases if not release.out]
        upcoming = [release for release in awaited if release.day > self.nowcast.vintage.day]
        return min(upcoming or awaited, key=lambda due: due.day, default=None)

    def _release_of(self, series: Series, month: int) -> Publication:
        """By the calendar, unless the data show that the month came out sooner."""
        observed, today = self.nowcast.as_read.series[series.key], self.nowcast.vintage.day
        days = {name: self._calendar.day_of(name, month) for name in (series.release, series.advance) if name}
        is_out = month < observed.values.stop
        name = series.release if days[series.release] <= today else min(days, key=days.__getitem__)
        day = min(days[name], observed.known_on or today) if is_out else days[name]
        return Publication(
            self._calendar.releases[name].title, day, is_out, not self._calendar.has_real_date(name, month)
        )

    def _monthly_series(self, read: Iterable[str]) -> list[Series]:
        return [_readings()[key] for key in dict.fromkeys(read) if key in _readings()]


def means_of(level: Line) -> Means:
    return Means(level.cells["previous"], level.cells["current"])


def sum_of_months(title: str, key: str, terms: Sequence[tuple[int, Line]], months: Iterable[str]) -> Line:
    """Add up lines in one unit, each with its sign. A month is as uncertain as its least certain term."""
    line = Line(title, {"unit": terms[0][1].cells["unit"]}, {"id": key}, bold=True)
    for month in months:
        cells = [(sign, term.cells[month]) for sign, term in terms]
        formula = "".join(f"{'+' if sign > 0 else '-'}{cell}" for sign, cell in cells).removeprefix("+")
        status = max((cell.status for _, cell in cells), key=_BY_CERTAINTY.index)
        line.cells[month] = Cell(sum(sign * cell.value for sign, cell in cells), cells[0][1].decimals, formula, status)
    return line


def _stand_in(sources: Sequence[Series]) -> str:
    if any(series.source == "supplied" for series in sources):
        return "It rests on a user's own series"
    return f"A stand-in is used: {sources[0].title}" if len(sources) == 1 else "A stand-in is used for finer data"


@per_catalog
def _combined() -> set[str]:
    """The monthly forecasts that a regressor combines with others, and that must therefore keep their scales."""
    formulas = [list(formula) for regressor in load_catalog().regressors.values() for formula in regressor.formulas]
    return {keys.monthly_forecast(reference.name) for formula in formulas if len(formula) > 1 for reference in formula}


def _mean(cells: Sequence[Cell]) -> Cell:
    value = math.fsum(cell.value for cell in cells) / len(cells)
    return Cell(value, cells[-1].decimals, f"AVERAGE({cells[0]}:{cells[-1]})")


@per_catalog
def _readings() -> dict[str, Series]:
    monthly = (series for series in load_catalog().series.values() if series.frequency == "M")
    return {keys.reading(keys.raw(series.key)): series for series in monthly}
