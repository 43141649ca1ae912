"""What a nowcast expects of a figure that is not yet out."""

import math
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Reference
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model.formulas import stationary
from gdpnow_assets.model.judgment.settings import judgment_settings
from gdpnow_assets.model.monthly import fit_monthly, long_enough
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import per_catalog

Basis = Literal["model", "reference"]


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
    transform, missing = transform_of(name), nowcast.horizon.stop - values.stop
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


def expected_level(name: SeriesKey | str, before: Nowcast, after: Nowcast) -> tuple[float | None, Basis | None]:
    """What `before` expected of the newest period that `after` has of a raw series or an indicator."""
    new, catalog = values_read(name, after), load_catalog()
    period = new.stop - 1
    if name == SeriesKey(catalog.headline.real_gdp, "Q"):
        growth = before.values[keys.quarter_before(keys.NOWCAST)]
        return (new.at(period - 1) * (1 + growth.gdp / 100) ** 0.25, "model") if growth else (None, None)
    if new.frequency != "M":
        return None, None
    for implied_by in (_implied_by_inventories, _implied_by_indicator):
        if math.isfinite(expected := implied_by(name, new, before, after)):
            return expected, "model"
    if name not in unadjusted_series():
        reference = reference_forecast(name, values_read(name, before), before)
        if math.isfinite(expected := reference.at(period)):
            return expected, "reference"
    return None, None


def values_read(name: SeriesKey | str, nowcast: Nowcast) -> TimeSeries:
    if isinstance(name, SeriesKey):
        return nowcast.as_read.series[name].values
    return nowcast.values[keys.indicator(name)].values


def transform_of(name: SeriesKey | str) -> Transform:
    """How a series is made stationary for its reference equation. Surveys and flows are stationary as they are."""
    catalog, label = load_catalog(), name.series_id if isinstance(name, SeriesKey) else name
    if not isinstance(name, SeriesKey) or label in catalog.indicators:
        return catalog.indicators[label].transform
    if label in factor_transforms():
        return factor_transforms()[label]
    series = catalog.series[name]
    if unit_of_series(series).change == "none":
        return "level"
    return "difference" if series.signed or series.frequency == "W" else "log_difference"


def factor_transforms() -> dict[str, Transform]:
    return {str(formula): transform for transform, formulas in load_catalog().factor.items() for formula in formulas}


@per_catalog
def unadjusted_series() -> set[SeriesKey]:
    """The series that the model adjusts for the season itself."""
    catalog = load_catalog()
    entries = (catalog.indicators | catalog.prices).items()
    formulas = (formula for name, entry in entries for formula in entry.alternatives(name))
    return {SeriesKey(name, "M") for formula in formulas for name in formula.functions.get("seasonally_adjust", ())}


def nan_to_none(value: float) -> float | None:
    return None if math.isnan(value) else value


def _implied_by_indicator(name: SeriesKey | str, new: TimeSeries, before: Nowcast, after: Nowcast) -> float:
    """The level at which the indicator built from a series would have met the model's forecast; NaN if it has none."""
    catalog, month, forecasts = load_catalog(), new.stop - 1, model_forecasts(before)
    declared = judgment_settings().forecast_by.get(name.series_id if isinstance(name, SeriesKey) else name)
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


def _followed_by(values: TimeSeries, forecast: TimeSeries) -> TimeSeries:
    return values.before(forecast.start).followed_by(forecast.values) if forecast else values
