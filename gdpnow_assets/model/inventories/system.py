"""The inventory BVAR: a core of sales, output and employment that drives a block for each industry (steps 7b-g)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.schema import Inventories
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, overlap, stack
from gdpnow_assets.econometrics.bvar import Var, fit_bvar, join_blocks
from gdpnow_assets.econometrics.conditional import NoisyObservations, conditional_forecast
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.factor import read_panel
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.formulas import Data
from gdpnow_assets.model.inventories.flows import Flows
from gdpnow_assets.model.inventories.valuation import Valuation
from gdpnow_assets.model.samples import without_short


@dataclass(frozen=True)
class CoreBvar:
    series: Mapping[str, TimeSeries] = field(repr=False)
    variables: int = 0
    fallbacks: Fallbacks = ()
    var: Var | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Investment:
    """An industry's real investment: the forecast of every quarter (see `Horizon`), and of the missing months."""

    fitted: TimeSeries = NOTHING
    forecast: TimeSeries = NOTHING


@dataclass(frozen=True)
class System:
    """The forecasts of the industries that have a block, and the most likely IVAs of months with book values only."""

    investment: Mapping[str, Investment] = field(default_factory=dict)
    iva: Mapping[str, TimeSeries] = field(default_factory=dict)


def fit_core(plan: Inventories, data: Data, horizon: Horizon, spec: Spec) -> CoreBvar:
    panel = read_panel("inventory BVAR", plan.core, data, spec.inventory_start, horizon.stop, spec)
    oldest = horizon.stop - spec.dead_months
    usable = {
        name: member for name, member in panel.series.items() if member.stop > oldest and _long_enough([member], spec)
    }
    series = without_short(usable, spec)
    short = listed(name for name in usable if name not in series)
    notes = (*panel.fallbacks, f"inventory BVAR: lacks enough of {short}; left out") if short else panel.fallbacks
    if not (series and _long_enough(list(series.values()), spec)):
        return CoreBvar({}, 0, notes)
    var = _fit(list(series.values()), spec.inventory_core_tightness, spec)
    return CoreBvar(series, len(series), notes, var)


def forecast_system(
    plan: Inventories,
    core: CoreBvar,
    flows: Mapping[str, Flows],
    valuations: Mapping[str, Valuation],
    horizon: Horizon,
    spec: Spec,
) -> System:
    """Forecast every industry's investment given the data that are out, by steps 7f and 7g in one solve.

    In a month with a book value and no IVA, the price model is a noisy observation of investment. The path that
    maximizes its likelihood and the BVAR's together has both the most likely IVAs and, given them, the
    conditional forecasts of the other months.
    """
    names = list(core.series)
    variables, blocks, industries = list(core.series.values()), [], []
    for name, industry in flows.items():
        drivers = [names.index(driver) for driver in plan.industries[name].drivers if driver in names]
        scaled = (industry.investment / industry.unit).since(spec.inventory_start)
        block = [*(variables[position] for position in drivers), scaled]
        has_iva_model = not industry.book or valuations[name].deviation is not None
        if drivers and has_iva_model and _long_enough(block, spec) and scaled.stop == industry.investment.stop:
            blocks.append((drivers, _fit(block, spec.inventory_block_tightness, spec)))
            variables.append(scaled)
            industries.append(name)
    if core.var is None or not industries:
        return System()

    # The window opens with a month that is fully known, for the discrepancies' first lag, and spans the quarter.
    steps, lags = max(horizon.stop - min(series.stop for series in variables) + 1, 3), spec.inventory_lags
    window = np.stack([horizon.last_months(series, lags + steps) for series in variables], axis=-1)
    past, future = window[:, lags - 1 :: -1].reshape(len(window), -1), window[:, lags:]
    columns = {name: len(names) + position for position, name in enumerate(industries)}
    equations = []
    for name, column in columns.items():
        if name in valuations:
            equations += _iva_equations(flows[name], valuations[name], column, future.shape, horizon)
    observations = (
        NoisyObservations(*(np.stack(part, axis=1) for part in zip(*equations, strict=True))) if equations else None
    )
    path = conditional_forecast(join_blocks(core.var, blocks), past, future, np.isfinite(future[-1]), observations)

    investment, iva = {}, {}
    for name, column in columns.items():
        industry = flows[name]
        months = path[:, :, column] * horizon.last_months(industry.unit, steps)
        forecast = TimeSeries("M", horizon.stop - steps, months[-1]).since(industry.investment.stop)
        investment[name] = Investment(horizon.series(months[:, -3:].sum(axis=1)), forecast)
        if industry.book:
            iva[name] = forecast * industry.price - industry.book.change()
    return System(investment, iva)


def _iva_equations(
    flows: Flows, valuation: Valuation, column: int, shape: tuple[int, ...], horizon: Horizon
) -> list[tuple[Array, Array]]:
    """Return the loadings and value of a noisy observation for each month with a book value and no IVA.

    Its noise is the standardized AR(1) shock to real investment less what the book value and predicted IVA imply.
    """
    if valuation.deviation is None:
        return []
    steps = shape[1]
    implied = (flows.book.change() + valuation.predicted) / flows.price
    unit, expected = horizon.last_months(flows.unit, steps), horizon.last_months(implied, steps)
    equations = []
    for month in range(flows.investment.stop, implied.stop):
        step = month - (horizon.stop - steps)
        loadings = np.zeros(shape)
        loadings[:, step, column] = unit[:, step]
        loadings[:, step - 1, column] = -valuation.persistence * unit[:, step - 1]
        value = expected[:, step] - valuation.persistence * expected[:, step - 1] + valuation.intercept
        equations.append((loadings / valuation.deviation, value / valuation.deviation))
    return equations


def _fit(series: list[TimeSeries], tightness: float, spec: Spec) -> Var:
    """Growth rates, levels and scaled flows all have the white-noise prior."""
    return fit_bvar(stack(series, *overlap(series)), spec.inventory_lags, tightness, own_lag=0.0)


def _long_enough(series: list[TimeSeries], spec: Spec) -> bool:
    start, stop = overlap(series)
    return stop - start >= spec.least_months + spec.inventory_lags
