"""A figure as its agency printed it, with its unit and the value that the model expected."""

import functools
import math
from dataclasses import dataclass
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.catalog.units import Unit, unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.display.sources import unit_of
from gdpnow_assets.model.judgment.expectations import Basis, expected_level, nan_to_none, unadjusted_series, values_read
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
    catalog, old, new = load_catalog(), values_read(name, before), values_read(name, after)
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
    if name in unadjusted_series():
        change = "none"  # its monthly change is mostly the season's
    elif change == "percent" and new.frequency == "Q" and catalog.series[SeriesKey(label, "Q")].source == "bea":
        change = "annual_percent"
    previous, replaces = (nan_to_none(level) for level in (new.at(period - 1), old.at(period)))
    expected, basis = expected_level(name, before, after) if period >= old.stop else (None, None)
    period_text = period_label(new.frequency, period)
    return PublishedFigure(
        label, title, period_text, new.at(period), unit.label, change, previous, expected, basis, replaces
    )
