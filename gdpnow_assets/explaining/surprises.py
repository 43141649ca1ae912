"""The forecasts that the model held before a release, and the surprises in its own indicators.

The model forecasts indicators and prices, not raw series, so those forecasts are its expectations. A raw series
that enters only through the factor or a formula is given the same monthly equation, for reference.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, Frequency, TimeSeries
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.formulas import stationary
from gdpnow_assets.model.monthly import fit_monthly, long_enough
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


def surprises(before: Nowcast, after: Nowcast, extended: Sequence[SeriesKey]) -> tuple[Surprise, ...]:
    """The newest period of each series that a release extended, from the nowcasts before and after the release."""
    if not extended:
        return ()
    modelled = [*_gdp_surprise(before, after), *_indicator_surprises(before, after)]
    in_panel = [key for key in extended if key.series_id in _factor_panel()]
    leading = in_panel[:1] if modelled else (in_panel or extended)[:_MAX_REFERENCES]
    references = [_raw_surprise(key, before, after) for key in leading]
    taken = {text for surprise in modelled for text in (surprise.name, surprise.title)}
    added = [raw for raw in references if raw and not {raw.name, raw.title} & taken]
    return tuple(sorted([*added, *modelled], key=lambda surprise: surprise.expected is None))


def model_forecasts(nowcast: Nowcast) -> dict[str, TimeSeries]:
    """Each indicator and price that the model forecasts, by the key of its step, with the forecast months added."""
    catalog, values = load_catalog(), nowcast.values
    forecasts: dict[str, TimeSeries] = {}
    for kind, plan in catalog.trade.items():
        months = values[keys.bottom_up(f"{kind}_trade")].forecast
        for side in (plan.exports, plan.imports):
            forecasts[keys.indicator(side.real)] = months.get(side.component, NOTHING)
    prefix = keys.monthly_forecast("")
    steps = [key for key in model_graph().declared if key.startswith(prefix)]
    forecasts |= {keys.indicator(key.removeprefix(prefix)): values[key].forecast for key in steps}
    prices = [name for name, entry in catalog.prices.items() if entry.in_bvar]
    forecasts |= {keys.price(name): values[keys.deflator(name)].forecast for name in prices}
    return {node: _followed_by(values[node].values, forecast) for node, forecast in forecasts.items()}


def reference_forecast(name: SeriesKey | str, values: TimeSeries, nowcast: Nowcast) -> TimeSeries:
    """A monthly raw series or indicator, with the months added that the model's monthly equation would give it."""
    factor, spec = nowcast.values[keys.FACTOR], nowcast.values[keys.SPEC]
    transform, missing = _transform(name), nowcast.horizon.stop - values.stop
    changes = stationary(values, transform)
    if not (0 < missing <= spec.dead_months and long_enough(changes, spec.own_lags, spec)):
        return values
    common = None if factor.replayed is None else factor.replayed[-1:]
    equation = fit_monthly(changes, (1, 1) if transform == "level" else spec.own_lags, factor, spec)
    path = equation.forecast(changes.values, np.array([values.stop - changes.start]), missing, common)[0]
    if transform == "level":
        return values.followed_by(path)
    last, climb = values.values[-1], path.cumsum()
    return values.followed_by(last * np.exp(climb) if transform == "log_difference" else last + climb)


def period_label(frequency: Frequency, ordinal: int) -> str:
    """A week is named by its last day, as the agencies name it."""
    period = TimeSeries(frequency).period(ordinal)
    return str(period.end_time.date() if frequency == "W" else period)


def _followed_by(values: TimeSeries, forecast: TimeSeries) -> TimeSeries:
    return values.before(forecast.start).followed_by(forecast.values) if forecast else values


def _gdp_surprise(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    real_gdp = after.values[keys.ACCOUNTS].real_gdp
    if before.quarter <= real_gdp.last:
        actual = annualize((real_gdp / real_gdp.lag()).at(before.quarter.ordinal))
        title = "Real GDP, annual rate"
        yield Surprise("gdp", title, str(before.quarter), before.growth.gdp, actual, "percent", "model")


def _indicator_surprises(before: Nowcast, after: Nowcast) -> Iterator[Surprise]:
    catalog = load_catalog()
    entries = {keys.indicator(name): (name, entry) for name, entry in catalog.indicators.items()}
    entries |= {keys.price(name): (name, entry) for name, entry in catalog.prices.items()}
    for node, path in model_forecasts(before).items():
        (name, entry), old, new = entries[node], before.values[node].values, after.values[node].values
        if surprise := _compare(name, entry.title, entry.transform, old, path, new, "model"):
            yield surprise


def _raw_surprise(key: SeriesKey, before: Nowcast, after: Nowcast) -> Surprise | None:
    old, new = (run.values[keys.reading(keys.raw(key))].values for run in (before, after))
    path = reference_forecast(key, old, before) if key.frequency == "M" else old
    return _compare(key.series_id, load_catalog().series[key].title, _transform(key), old, path, new, "reference")


def _transform(name: SeriesKey | str) -> Transform:
    """How a series is made stationary for its reference equation. Surveys and flows are stationary as they are."""
    catalog, label = load_catalog(), name.series_id if isinstance(name, SeriesKey) else name
    if not isinstance(name, SeriesKey) or label in catalog.indicators:
        return catalog.indicators[label].transform
    if label in _factor_panel():
        return _factor_panel()[label]
    series = catalog.series[name]
    if unit_of_series(series).change == "none":
        return "level"
    return "difference" if series.signed or series.frequency == "W" else "log_difference"


def _factor_panel() -> dict[str, Transform]:
    return {str(formula): transform for transform, formulas in load_catalog().factor.items() for formula in formulas}


def _compare(
    name: str, title: str, transform: Transform, old: TimeSeries, path: TimeSeries, new: TimeSeries, basis: Basis
) -> Surprise | None:
    if not new or new.stop <= old.stop:
        return None
    last, in_percent = new.stop - 1, transform == "log_difference"
    period = period_label(new.frequency, last)
    if in_percent:
        path, new = (100 * (levels / levels.lag() - 1) for levels in (path, new))
    expected, actual = path.at(last), new.at(last)
    if np.isnan(actual):
        return None
    units: Literal["percent", "level"] = "percent" if in_percent else "level"
    return Surprise(name, title, period, None if np.isnan(expected) else expected, actual, units, basis)
