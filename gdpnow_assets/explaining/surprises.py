"""What the model expected of a release, and what came.

The model forecasts indicators and prices, not raw series, so those forecasts are its expectations. A raw series
that enters only through the factor or a recipe is given the same monthly equation, for reference.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, Frequency, TimeSeries
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.monthly import forecast_indicator
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

Basis = Literal["model", "reference"]
REFERENCE = "The model holds no forecast of this series; the figure is what its monthly equation would give."
_MAX_REFERENCES = 3


@dataclass(frozen=True)
class Surprise:
    """A published figure beside the model's forecast of it.

    Attributes:
        expected: None for a period that the model does not forecast, such as a week or a month after the quarter.
        units: `percent` over the period before (for GDP, at an annual rate), or the series' own `level`.
        basis: `model` for a forecast that the nowcast was using, `reference` for one made only for this table.
    """

    name: str
    title: str
    period: str
    expected: float | None
    actual: float
    units: Literal["percent", "level"]
    basis: Basis

    def show(self, value: float) -> str:
        """The expected or the actual figure, to the digits that matter."""
        if self.units == "percent":
            return f"{value:+z.2f}%"
        return f"{value:z,.{0 if abs(self.actual) >= 1000 else 1 if abs(self.actual) >= 10 else 2}f}"


def surprises(before: Nowcast, after: Nowcast, extended: Sequence[SeriesKey]) -> tuple[Surprise, ...]:
    """The newest period of each series that a release extended, from the nowcasts before and after the release."""
    if not extended:
        return ()
    modelled = [*_gdp_surprise(before, after), *_indicator_surprises(before, after), *_price_surprises(before, after)]
    panel = {str(formula): transform for transform, formulas in load_catalog().factor.items() for formula in formulas}
    in_panel = [key for key in extended if key.series_id in panel]
    leading = in_panel[:1] if modelled else (in_panel or extended)[:_MAX_REFERENCES]
    references = [_raw_surprise(key, panel.get(key.series_id), before, after) for key in leading]
    taken = {text for surprise in modelled for text in (surprise.name, surprise.title)}
    added = [raw for raw in references if raw and not {raw.name, raw.title} & taken]
    return tuple(sorted([*added, *modelled], key=lambda surprise: surprise.expected is None))


def period_label(frequency: Frequency, ordinal: int) -> str:
    """A week is named by its last day, as the agencies name it."""
    period = TimeSeries(frequency).period(ordinal)
    return str(period.end_time.date() if frequency == "W" else period)


def _gdp_surprise(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    real_gdp = after.values[keys.ACCOUNTS].real_gdp
    if before.quarter <= real_gdp.last:
        actual = annualize((real_gdp / real_gdp.lag()).at(before.quarter.ordinal))
        title = "Real GDP, annual rate"
        yield Surprise("gdp", title, str(before.quarter), before.growth.gdp, actual, "percent", "model")


def _indicator_surprises(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    catalog = load_catalog()
    forecasts: dict[str, TimeSeries] = {}
    for kind, plan in catalog.trade.items():
        months = before.values[keys.bottom_up(f"{kind}_trade")].forecast
        forecasts |= {side.real: months.get(side.component, NOTHING) for side in (plan.exports, plan.imports)}
    prefix = keys.monthly_forecast("")
    steps = [key for key in model_graph().declared if key.startswith(prefix)]
    forecasts |= {key.removeprefix(prefix): before.values[key].forecast for key in steps}
    for name in forecasts:
        entry = catalog.indicators[name]
        old, new = (run.values[keys.indicator(name)].values for run in (before, after))
        if found := _compare(name, entry.title, entry.transform, old, forecasts[name], new, "model"):
            yield found


def _price_surprises(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    for name, entry in load_catalog().prices.items():
        if entry.in_bvar:
            old, new = (run.values[keys.price(name)].values for run in (before, after))
            forecast = before.values[keys.deflator(name)].forecast
            if found := _compare(name, entry.title, entry.transform, old, forecast, new, "model"):
                yield found


def _raw_surprise(key: SeriesKey, transform: Transform | None, before: Nowcast, after: Nowcast) -> Surprise | None:
    series = load_catalog().series[key]
    old, new = (run.values[keys.reading(keys.raw(key))].values for run in (before, after))
    in_logs = transform == "log_difference" or (transform is None and not series.signed and key.frequency != "W")
    transform = "log_difference" if in_logs else "difference"
    forecast = NOTHING
    if key.frequency == "M":
        factor, spec = before.values[keys.FACTOR], before.values[keys.SPEC]
        fitted = forecast_indicator(key.series_id, transform, False, Indicator(old), factor, before.horizon, spec)
        forecast = fitted.forecast
    return _compare(key.series_id, series.title, transform, old, forecast, new, "reference")


def _compare(
    name: str, title: str, transform: Transform, old: TimeSeries, forecast: TimeSeries, new: TimeSeries, basis: Basis
) -> Surprise | None:
    if not new or new.stop <= old.stop:
        return None
    period = period_label(new.frequency, new.stop - 1)
    path = old.before(forecast.start).followed_by(forecast.values) if forecast else old
    last, in_percent = new.stop - 1, transform == "log_difference"
    if in_percent:
        path, new = (100 * (levels / levels.lag() - 1) for levels in (path, new))
    expected, actual = path.at(last), new.at(last)
    if np.isnan(actual):
        return None
    units: Literal["percent", "level"] = "percent" if in_percent else "level"
    return Surprise(name, title, period, None if np.isnan(expected) else expected, actual, units, basis)
