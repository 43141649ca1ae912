"""Exports and imports, made to agree with a forecast of their net contribution (Higgins 2014, step 5)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.schema import Trade
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries
from gdpnow_assets.model.accounts import Accounts, Horizon
from gdpnow_assets.model.factor import Factor
from gdpnow_assets.model.fallback import Fallbacks, lacks
from gdpnow_assets.model.formula_functions.frequency import interpolate
from gdpnow_assets.model.formula_functions.linking import scale_to
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.monthly import TWO_QUARTERS, fit_monthly, long_enough, quarter_means
from gdpnow_assets.model.prices import Deflator

_SIGNS = np.array([1.0, -1.0])  # exports, imports


@dataclass(frozen=True)
class MonthlyGdp:
    values: TimeSeries


@dataclass(frozen=True)
class TradeForecast:
    """For exports and for imports, the forecast log growth of every quarter, and the real months that were forecast."""

    fitted: Mapping[str, TimeSeries] = field(default_factory=dict)
    forecast: Mapping[str, TimeSeries] = field(default_factory=dict)
    net_contribution: TimeSeries = NOTHING
    fallbacks: Fallbacks = ()


def interpolate_gdp(accounts: Accounts, horizon: Horizon, spec: Spec) -> MonthlyGdp:
    """Nominal GDP by month, growing at a constant rate after the last published quarter (footnote 21)."""
    months = interpolate(accounts.nominal_gdp)
    years = np.arange(1, horizon.stop - months.stop + 1) / 12
    return MonthlyGdp(months.followed_by(months.values[-1] * (1 + spec.nominal_gdp_growth) ** years))


def forecast_trade(
    kind: str,
    plan: Trade,
    real: Mapping[str, Indicator],
    prices: Mapping[str, Deflator],
    gdp: MonthlyGdp,
    accounts: Accounts,
    factor: Factor,
    horizon: Horizon,
    spec: Spec,
) -> TradeForecast:
    """Forecast exports, imports and their net contribution separately, then shift the first two until eq. 9 holds."""
    components = [plan.exports.component, plan.imports.component]
    stop = min(horizon.stop, *(real[name].values.stop for name in components))
    levels = [real[name].values.before(stop) for name in components]
    # A series' share of GDP for each real dollar. The accounts set the scale, which a supplied series lacks.
    unit_shares = []
    for name, level in zip(components, levels, strict=True):
        unit = prices[name].values.held(horizon.stop) / gdp.values
        recent = accounts.share_of_gdp(name).since(horizon.published.ordinal - 3)
        scaled = scale_to((level * unit).quarterly_mean(), recent) / (level * unit).quarterly_mean()
        unit_shares.append(unit * scaled.values[-1] if scaled else NOTHING)
    parts = [(level * unit).lag() * level.growth() for level, unit in zip(levels, unit_shares, strict=True)]
    net = parts[0] - parts[1]
    if not long_enough(net, spec.own_lags, spec):
        missing = lacks(code for name in components for code in (*real[name].lacking, *prices[name].lacking))
        return TradeForecast(fallbacks=(f"{kind} trade: {missing or 'too few months'}; has no monthly forecast",))

    missing_months = horizon.stop - stop
    width = max(TWO_QUARTERS, missing_months + 1)
    months = np.stack([horizon.last_months(level, width) for level in levels], axis=-1)
    net_path = np.zeros((1, 0))
    if missing_months:

        def paths(changes: TimeSeries, constant: bool) -> Array:
            model = fit_monthly(changes, spec.own_lags, factor, spec, constant=constant)
            origins = horizon.quarter_stops - missing_months - changes.start
            return model.forecast(changes.values, origins, missing_months, factor.replayed)

        growth = np.stack([paths(level.growth(), constant=True) for level in levels], axis=-1)
        net_path = paths(net, constant=False)
        units = np.stack([horizon.last_months(unit, width) for unit in unit_shares], axis=-1)
        for step, column in enumerate(range(width - missing_months, width)):
            shares = months[:, column - 1] * units[:, column - 1]
            shift = (net_path[:, step] - (shares * growth[:, step]) @ _SIGNS) / shares.sum(axis=1)
            months[:, column] = months[:, column - 1] * np.exp(growth[:, step] + shift[:, None] * _SIGNS)

    fitted, forecast = {}, {}
    for side, name in enumerate(components):
        current, previous = quarter_means(months[:, :, side], horizon)
        fitted[name] = (current / previous).log()
        forecast[name] = TimeSeries("M", stop, months[-1, width - missing_months :, side])
    notes = tuple(
        f"{kind} trade: only {name} has {level.last + 1}; both sides are forecast after {level.last}"
        for name, level in zip(components, levels, strict=True)
        if real[name].values.before(horizon.stop).stop > stop
    )
    return TradeForecast(fitted, forecast, TimeSeries("M", stop, net_path[-1]), notes)
