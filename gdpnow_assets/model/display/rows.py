"""What a description is made of, and the ways to turn a series into its rows."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from gdpnow_assets.catalog import units
from gdpnow_assets.catalog.units import Unit
from gdpnow_assets.datatypes.timeseries import NOTHING, Frequency, TimeSeries
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.graph import Step
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.pooling.wiring import whole_graph

# `anticipated` is inferred from other data that are already out for the period, `filled` rests on a filled hole in
# the data, and `estimate` is a parameter or an unobserved quantity.
Status = Literal["data", "anticipated", "forecast", "filled", "estimate"]


class Row(NamedTuple):
    """One figure. `name` is empty for the step's own series, and `period` for a figure that has none."""

    name: str
    period: str
    value: float
    unit: Unit
    status: Status


class Description(NamedTuple):
    sentence: str
    rows: Sequence[Row] = ()


Describers = dict[type, Callable[[Any, "StepView"], Description]]


class Coverage(NamedTuple):
    """The ordinals of a series' first period that is not published data, and of its first forecast."""

    data_stop: int
    anticipated_stop: int
    filled: TimeSeries = NOTHING

    def status(self, ordinal: int) -> Status:
        if ordinal >= self.data_stop:
            return "anticipated" if ordinal < self.anticipated_stop else "forecast"
        return "data" if math.isnan(self.filled.at(ordinal)) else "filled"


@dataclass(frozen=True)
class StepView:
    """A step within a finished nowcast."""

    key: str
    nowcast: Nowcast
    periods: int

    @property
    def step(self) -> Step:
        return whole_graph().steps[self.key]

    @property
    def name(self) -> str:
        """The last part of the key, which is a name in the catalog."""
        return self.key.rpartition("/")[2]

    @property
    def unit(self) -> Unit:
        return self.step.unit or units.ARBITRARY_SCALE

    @property
    def horizon(self) -> Horizon:
        return self.nowcast.horizon

    @property
    def quarter(self) -> str:
        return period_label("Q", self.horizon.target.ordinal)

    def input(self, name: str) -> Any:
        return self.step.argument(name, self.nowcast.values)

    def forecast(self, name: str, value: float, unit: Unit) -> Row:
        return Row(name, self.quarter, value, unit, "forecast")

    def quarters(self, name: str, actual: TimeSeries, forecast: float, unit: Unit) -> list[Row]:
        """The last published quarters of a series, and then the target's forecast."""
        stop = self.horizon.published.ordinal + 1
        published = series_rows(name, actual.before(stop), unit, Coverage(stop, stop), self.periods)
        return [*published, self.forecast(name, forecast, unit)]


def series_rows(name: str, series: TimeSeries, unit: Unit, coverage: Coverage, periods: int) -> list[Row]:
    """The last published periods and all later ones, each with its level and its change as that is usually quoted."""
    rows, unit = [], unit.sized_for(series.at(series.stop - 1))
    for ordinal in range(max(min(coverage.data_stop, series.stop) - periods, series.start), series.stop):
        value, before = series.at(ordinal), series.at(ordinal - 1)
        period, status = period_label(series.frequency, ordinal), coverage.status(ordinal)
        rows.append(Row(name, period, value, unit, status))
        if unit.change == "difference":
            rows.append(Row(name, period, value - before, Unit("change", decimals=unit.decimals), status))
        elif unit.change == "percent" and value * before > 0 and series.frequency == "Q":
            rows.append(Row(name, period, annualize(value / before), units.GROWTH, status))
        elif unit.change == "percent" and value * before > 0:
            rows.append(Row(name, period, 100 * (value / before - 1), units.PERCENT_CHANGE, status))
    return [row for row in rows if math.isfinite(row.value)]


@functools.cache
def period_label(frequency: Frequency, ordinal: int) -> str:
    """Such as 2024Q2, 2024-06 or, for a week, its last day."""
    return str(TimeSeries(frequency).period(ordinal)).rpartition("/")[2]


def annual_rate(log_growth: float) -> float:
    """A quarter's log growth as percent at an annual rate."""
    return annualize(math.exp(log_growth))


def annual_rates(log_growth: TimeSeries) -> TimeSeries:
    return 100 * ((4 * log_growth).exp() - 1)


def growth_phrase(percent: float, quarter: str) -> str:
    return f"{percent:z.1f} percent at an annual rate in {quarter}"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
