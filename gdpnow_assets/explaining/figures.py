"""A figure as its agency printed it, with its unit and the value that the model expected."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Reference
from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.catalog.units import Unit, unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.explaining.surprises import Basis, model_forecasts, period_label, reference_forecast
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.display.sources import unit_of
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.settings import read_settings

Change = Literal["percent", "annual_percent", "difference", "none"]


class SeriesGroup(Entry):
    title: str
    series: tuple[str, ...]
    show: tuple[str, ...] = ()


class FigureSettings(Entry):
    least_impact: float
    least_effect: float
    groups: tuple[SeriesGroup, ...]
    forecast_by: dict[str, str]


@functools.cache
def figure_settings() -> FigureSettings:
    return FigureSettings(**read_settings("explaining/figures"))


@dataclass(frozen=True)
class PublishedFigure:
    """One period of a series. `value`, `previous`, `expected` and `replaces` are levels in `unit`.

    Attributes:
        change: How a move from the `previous` period is quoted.
        basis: `model` if the nowcast was using the `expected` value, `reference` if it was made only for comparison.
        replaces: For a revision, the figure that was published before.
    """

    series_id: str
    title: str
    period: str
    value: float
    unit: str
    change: Change
    previous: float | None
    expected: float | None = None
    basis: Basis | None = None
    replaces: float | None = None

    def level_text(self, level: float) -> str:
        return Unit(self.unit).sized_for(self.value).format(level)

    def change_text(self, level: float) -> str | None:
        """The move from the previous period to `level`, or None for a series that is quoted by its level alone."""
        if self.change == "none" or not self.previous:
            return None
        if self.change == "difference":
            return f"{level - self.previous:+z,.{Unit(self.unit).sized_for(self.value).decimals}f}"
        if self.change == "annual_percent":
            return f"{annualize(level / self.previous):+z.2f}% annualized"
        return f"{100 * (level / self.previous - 1):+z.2f}%"

    @property
    def comparison(self) -> str:
        """What the figure differs from: the forecast, starred if it is only for reference, or the earlier print."""
        if self.replaces is not None:
            return f"revised from {self.level_text(self.replaces)}"
        if self.expected is not None:
            star = "*" if self.basis == "reference" else ""
            return f"expected {self.change_text(self.expected) or self.level_text(self.expected)}{star}"
        return f"after {self.level_text(self.previous)}" if self.previous is not None else ""

    def __str__(self) -> str:
        printed = [f"{self.level_text(self.value)} ({self.unit})", self.change_text(self.value), self.comparison]
        return f"{self.title}, {self.period}: {', '.join(filter(None, printed))}"


def published_figure(name: SeriesKey | str, before: Nowcast, after: Nowcast) -> PublishedFigure | None:
    """The newest period of a raw series or an indicator that differs between two nowcasts, if any does."""
    catalog, old, new = load_catalog(), _values(name, before), _values(name, after)
    periods = range(new.stop - 1, new.start - 1, -1)
    differing = (period for period in periods if math.isfinite(new.at(period)) and new.at(period) != old.at(period))
    if (period := next(differing, None)) is None:
        return None
    if isinstance(name, SeriesKey):
        series = catalog.series[name]
        label, title, unit = series.series_id, series.title, unit_of_series(series)
    else:
        label, title, unit = name, catalog.indicators[name].title, unit_of(keys.indicator(name), after)

    change: Change = unit.change
    if name in _unadjusted():
        change = "none"  # its monthly change is mostly the season's
    elif change == "percent" and new.frequency == "Q" and catalog.series[SeriesKey(label, "Q")].source == "bea":
        change = "annual_percent"
    previous, replaces = (nan_to_none(level) for level in (new.at(period - 1), old.at(period)))
    expected, basis = expected_level(name, before, after) if period >= old.stop else (None, None)
    period_text = period_label(new.frequency, period)
    return PublishedFigure(
        label, title, period_text, new.at(period), unit.label, change, previous, expected, basis, replaces
    )


def expected_level(name: SeriesKey | str, before: Nowcast, after: Nowcast) -> tuple[float | None, Basis | None]:
    """What `before` expected of the newest period that `after` has of a raw series or an indicator."""
    new, catalog = _values(name, after), load_catalog()
    period = new.stop - 1
    if name == SeriesKey(catalog.headline.real_gdp, "Q"):
        growth = before.values[keys.quarter_before(keys.NOWCAST)]
        return (new.at(period - 1) * (1 + growth.gdp / 100) ** 0.25, "model") if growth else (None, None)
    if new.frequency != "M":
        return None, None
    for implied_by in (_implied_by_inventories, _implied_by_indicator):
        if math.isfinite(expected := implied_by(name, new, before, after)):
            return expected, "model"
    if name not in _unadjusted():
        reference = reference_forecast(name, _values(name, before), before)
        if math.isfinite(expected := reference.at(period)):
            return expected, "reference"
    return None, None


def nan_to_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _implied_by_indicator(name: SeriesKey | str, new: TimeSeries, before: Nowcast, after: Nowcast) -> float:
    """The level at which the indicator built from a series would have met the model's forecast; NaN if it has none."""
    catalog, month, forecasts = load_catalog(), new.stop - 1, model_forecasts(before)
    declared = figure_settings().forecast_by.get(name.series_id if isinstance(name, SeriesKey) else name)
    if declared in catalog.consumption:
        shares, parts = before.values[keys.bottom_up(declared)].shares, catalog.consumption[declared].parts
        paths = {part: forecasts[keys.indicator(parts[part].real)] for part in shares}
        growth = sum(share * _growth_factor(paths[part], month) for part, share in shares.items())
        return new.at(month - 1) * growth if shares else math.nan

    built_from_it = (node for node in forecasts if _is_built_from(name, after.values[node].read))
    node = keys.indicator(declared) if declared else next(built_from_it, None)
    if node is None:
        return math.nan
    forecast, actual = forecasts[node], after.values[node].values
    if actual.at(month) == new.at(month):
        return forecast.at(month)
    return new.at(month) * _growth_factor(forecast, month) / _growth_factor(actual, month)


def _implied_by_inventories(name: SeriesKey | str, new: TimeSeries, before: Nowcast, after: Nowcast) -> float:
    """The book value or real stock that would have met the forecast of an industry's investment; NaN for others."""
    month, plans = new.stop - 1, load_catalog().inventories.industries
    for industry, forecast in before.values[keys.INVENTORY_SYSTEM].investment.items():
        plan, node = plans[industry], keys.published_inventories(industry)
        flows, investment = after.values[node], before.values[node].investment.followed_by(forecast.forecast.values)
        if _is_built_from(name, after.values[keys.indicator(str(plan.stock))].read):
            return new.at(month - 1) + investment.at(month)
        if any(reference.raw == name for reference in plan.book or ()):
            # Investment is the change in book value plus the predicted valuation adjustment, plus an AR(1) error.
            valuation = after.values[keys.inventory_valuation(industry)]
            errors = investment - (flows.book.change() + valuation.predicted) / flows.price
            surprise = valuation.intercept + valuation.persistence * errors.at(month - 1) - errors.at(month)
            return new.at(month) - surprise * flows.price.at(month)
    return math.nan


def _is_built_from(name: SeriesKey | str, read: tuple[Reference, ...]) -> bool:
    """Whether an indicator that read these names is this one series, perhaps over a price."""
    return [reference.raw for reference in read if reference.name not in load_catalog().prices] == [name]


def _growth_factor(series: TimeSeries, month: int) -> float:
    return (series / series.lag()).at(month)


def _values(name: SeriesKey | str, nowcast: Nowcast) -> TimeSeries:
    if isinstance(name, SeriesKey):
        return nowcast.as_read.series[name].values
    return nowcast.values[keys.indicator(name)].values


@functools.cache
def _unadjusted() -> set[SeriesKey]:
    """The series that the model adjusts for the season itself."""
    catalog = load_catalog()
    entries = (catalog.indicators | catalog.prices).items()
    formulas = (formula for name, entry in entries for formula in entry.alternatives(name))
    return {SeriesKey(name, "M") for formula in formulas for name in formula.functions.get("seasonally_adjust", ())}
