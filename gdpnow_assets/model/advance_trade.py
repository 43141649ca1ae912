"""Goods trade in the month that only the advance report covers (Mods, 2017 and March 2025)."""

from collections.abc import Iterable
from dataclasses import dataclass

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.schema import AdvanceFlow, AdvanceReport, Goods
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import TimeSeries, total
from gdpnow_assets.model.fallback import lacks
from gdpnow_assets.model.formula_functions.aggregates import at_usual_share, less, tornqvist
from gdpnow_assets.model.formula_functions.linking import extend, splice
from gdpnow_assets.model.formulas import Data, FormulaResult, SeriesGroup, evaluate
from gdpnow_assets.model.ragged_edge import fill_ragged_edge
from gdpnow_assets.model.samples import too_short


def split_capital_goods(plan: AdvanceReport, data: Data, spec: Spec) -> SeriesGroup:
    """Split trade in capital goods into computers, aircraft and core, in dollars.

    The advance report has only their total. A BVAR in their shares of it, the log totals and log shipments
    forecasts the shares, given the totals and shipments.
    """
    series, lacking, totals, faults = {}, {}, {}, []
    for side, flow in plan.flows.items():
        computers, aircraft, capital, noncore = found = [
            evaluate(formula, data, spec)
            for formula in (flow.computers, flow.aircraft, flow.capital.full, flow.noncore)
        ]
        faults += [fault for result in found for fault in result.remarks(f"capital goods {side}")]
        core = capital.values - computers.values - aircraft.values - noncore.values
        for kind, values, sources in [
            ("computer", computers.values, [computers]),
            ("aircraft", aircraft.values, [aircraft]),
            ("core", core, found),
        ]:
            series[f"{kind}_{side}"] = values
            lacking[f"{kind}_{side}"] = tuple(code for source in sources for code in source.lacking)
        to_date = _with_advance(flow.capital, data, spec)
        if spec.advance_capital_goods and _long_enough(core, spec) and core.stop < to_date.stop:
            totals[side] = to_date

    if totals:
        stop = min(to_date.stop for to_date in totals.values())
        whole = {name: totals[side] for name in series for side in totals if name.endswith(side)}
        shipments = _conditioning_series(plan.shipments.values(), data, list(totals.values()), stop, spec)
        logs = [level.log() for level in (*totals.values(), *shipments)]
        shares = [series[name] / whole[name] for name in whole]
        paths = _conditional_paths([], [*shares, *logs], stop, spec.capital_goods_tightness, spec)
        for name, share in zip(whole, paths, strict=False):
            series[name] = series[name].followed_by((share * whole[name]).window(series[name].stop, stop))
    return SeriesGroup(series, lacking, tuple(faults))


@dataclass(frozen=True)
class _CensusTrade:
    """Exports or imports on the Census basis through the advance month: industrial supplies, and all other goods."""

    supplies: TimeSeries
    supplies_price: TimeSeries
    others: TimeSeries
    real_others: TimeSeries


def advance_goods(plan: AdvanceReport, data: Data, due: int, spec: Spec) -> SeriesGroup:
    """Extend goods trade on the balance-of-payments basis by the growth of the Census basis.

    The advance report hides gold inside industrial supplies. So with the gold adjustment that figure is
    discarded, and supplies less gold are forecast by a BVAR, given the other goods and the CFNAI.
    """
    found = {side: evaluate(flow.total, data, spec) for side, flow in plan.flows.items()}
    series = {side: result.values for side, result in found.items()}
    lacking = {side: result.lacking for side, result in found.items()}
    awaited = {
        side: flow
        for side, flow in plan.flows.items()
        if series[side] and series[side].stop < max(due, evaluate(flow.capital.advance, data, spec).values.stop)
    }
    census = {side: _census_trade(flow, data, spec) for side, flow in awaited.items()}
    census = {
        side: trade
        for side, trade in census.items()
        if trade.others.stop > series[side].stop and _long_enough(trade.supplies, spec)
    }
    absent, notes = [], []
    for side, flow in awaited.items():
        categories = _categories(flow, data, spec)
        notes += [fault for category in categories for fault in category.remarks(f"goods {side}")]
        if side not in census:
            absent += [code for category in categories for code in category.lacking] or [f"the newest month of {side}"]
    if absent:
        notes.append(f"goods trade: {lacks(absent)}; the advance report is not used")

    supplies = {side: trade.supplies for side, trade in census.items()}
    if any(trade.supplies.stop < trade.others.stop for trade in census.values()):
        stop = min(trade.others.stop for trade in census.values())
        activity = _conditioning_series([plan.activity], data, list(supplies.values()), stop, spec)
        logs = [(trade.supplies / trade.supplies_price).log() for trade in census.values()]
        logs += [trade.real_others.log() for trade in census.values()]
        paths = _conditional_paths(activity, logs, stop, spec.industrial_supplies_tightness, spec)[len(activity) :]
        supplies = {side: path.exp() * census[side].supplies_price for side, path in zip(census, paths, strict=False)}
    for side, trade in census.items():
        series[side] = extend(series[side], supplies[side] + trade.others)
    for side, flow in plan.flows.items():
        # One late month is simply forecast, but a gold series that has stopped must not cut all of trade short.
        with_gold = evaluate(flow.with_gold, data, spec).values
        if series[side] and with_gold.stop >= series[side].stop + spec.stale_months:
            notes.append(f"goods {side}: lacks {flow.gold} after {series[side].last}; gold takes its usual share")
            series[side] = at_usual_share(series[side], with_gold)
    return SeriesGroup(series, lacking, tuple(notes))


def _census_trade(flow: AdvanceFlow, data: Data, spec: Spec) -> _CensusTrade:
    def price(goods: Goods) -> TimeSeries:
        return splice(evaluate(goods.price, data, spec).values, evaluate(flow.price, data, spec).values)

    kinds = [(_with_advance(goods, data, spec), price(goods)) for goods in (flow.capital, *flow.others)]
    gold, supplies = (evaluate(formula, data, spec).values for formula in (flow.gold, flow.supplies.full))
    return _CensusTrade(
        less(supplies, gold) if spec.gold_adjustment and gold else _with_advance(flow.supplies, data, spec),
        price(flow.supplies),
        total([value for value, _ in kinds]),
        tornqvist(*((value, value / deflator) for value, deflator in kinds)),
    )


def _with_advance(goods: Goods, data: Data, spec: Spec) -> TimeSeries:
    """Return the full report's series, followed by the advance figure for the months that it lacks."""
    full, advance = (evaluate(formula, data, spec).values for formula in (goods.full, goods.advance))
    return full.followed_by(advance.window(full.stop, advance.stop)) if full else full


def _conditional_paths(
    stationary: list[TimeSeries], persistent: list[TimeSeries], stop: int, tightness: float, spec: Spec
) -> list[TimeSeries]:
    """The stationary series have a white-noise prior and the others a random walk's (Higgins 2014, appendix)."""
    random_walk = [False] * len(stationary) + [True] * len(persistent)
    sum_tightness = spec.sum_of_coefficients_multiple * tightness
    return fill_ragged_edge([*stationary, *persistent], stop, spec.advance_lags, tightness, random_walk, sum_tightness)


def _categories(flow: AdvanceFlow, data: Data, spec: Spec) -> list[FormulaResult]:
    kinds = (flow.supplies, flow.capital, *flow.others)
    return [evaluate(formula, data, spec) for goods in kinds for formula in (goods.advance, goods.full)]


def _conditioning_series(
    formulas: Iterable[Formula], data: Data, trade: list[TimeSeries], stop: int, spec: Spec
) -> list[TimeSeries]:
    """Return the series that are up to date, and long enough to join the trade series in a BVAR."""
    found = [evaluate(formula, data, spec).values for formula in formulas]
    current = [series for series in found if series.stop >= stop - 1]
    return [series for series in current if _long_enough(series, spec) and not too_short(series, trade, spec)]


def _long_enough(series: TimeSeries, spec: Spec) -> bool:
    return len(series) >= spec.least_months + spec.advance_lags
