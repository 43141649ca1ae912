"""The month of trade that the advance report gives a week before the full one (Mods, 2017 and March 2025)."""

from collections.abc import Callable
from dataclasses import dataclass

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.schema import Advance, AdvanceFlow, Goods
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import TimeSeries, total
from gdpnow_assets.model.fallback import lacks
from gdpnow_assets.model.formulas import Bundle, Data, Evaluated, evaluate
from gdpnow_assets.model.ragged_edge import fill_ragged_edge
from gdpnow_assets.model.recipes.baskets import at_usual_share, less, tornqvist
from gdpnow_assets.model.recipes.linking import extend, splice

Read = Callable[[Formula], TimeSeries]


def split_capital_goods(plan: Advance, data: Data, spec: Spec) -> Bundle:
    """Trade in computers, aircraft and core capital goods, in dollars.

    The advance report has only their total. A BVAR in their shares of it, the log totals and log shipments
    forecasts the shares, given the totals and shipments.
    """
    read = _reader(data, spec)
    series, lacking, totals, faults = {}, {}, {}, []
    for side, flow in plan.flows.items():
        computers, aircraft, capital, noncore = found = [
            evaluate(formula, data, spec)
            for formula in (flow.computers, flow.aircraft, flow.capital.full, flow.noncore)
        ]
        faults += [fault for one in found for fault in one.remarks(f"capital goods {side}")]
        core = capital.values - computers.values - aircraft.values - noncore.values
        for kind, values, sources in [
            ("computer", computers.values, [computers]),
            ("aircraft", aircraft.values, [aircraft]),
            ("core", core, found),
        ]:
            series[f"{kind}_{side}"] = values
            lacking[f"{kind}_{side}"] = tuple(code for one in sources for code in one.lacking)
        to_date = _with_advance(flow.capital, read)
        if spec.advance_capital_goods and _long_enough(core, spec) and core.stop < to_date.stop:
            totals[side] = to_date

    if totals:
        stop = min(one.stop for one in totals.values())
        whole = {name: totals[side] for name in series for side in totals if name.endswith(side)}
        shipments = [
            one for one in map(read, plan.shipments.values()) if _long_enough(one, spec) and one.stop >= stop - 1
        ]
        logs = [one.log() for one in (*totals.values(), *shipments)]
        shares = [series[name] / one for name, one in whole.items()]
        paths = _condition([], [*shares, *logs], stop, spec.capital_goods_tightness, spec)
        for (name, one), share in zip(whole.items(), paths, strict=False):
            series[name] = series[name].followed_by((share * one).window(series[name].stop, stop))
    return Bundle(series, lacking, tuple(faults))


@dataclass(frozen=True)
class _Census:
    """One side's trade on the Census basis through the advance month: industrial supplies, and the rest."""

    supplies: TimeSeries
    supplies_price: TimeSeries
    others: TimeSeries
    real_others: TimeSeries


def advance_goods(plan: Advance, data: Data, due: int, spec: Spec) -> Bundle:
    """Goods exports and imports on the balance-of-payments basis, carried on by the Census basis's growth.

    The advance report hides gold inside industrial supplies. So with the gold adjustment that figure is
    discarded, and supplies less gold are forecast by a BVAR, given the other goods and the CFNAI.
    """
    read = _reader(data, spec)
    found = {side: evaluate(flow.total, data, spec) for side, flow in plan.flows.items()}
    series = {side: one.values for side, one in found.items()}
    lacking = {side: one.lacking for side, one in found.items()}
    awaited = {
        side: flow
        for side, flow in plan.flows.items()
        if series[side] and series[side].stop < max(due, read(flow.capital.advance).stop)
    }
    census = {side: _census(flow, read, spec) for side, flow in awaited.items()}
    census = {
        side: one
        for side, one in census.items()
        if one.others.stop > series[side].stop and _long_enough(one.supplies, spec)
    }
    absent, notes = [], []
    for side, flow in awaited.items():
        categories = _categories(flow, data, spec)
        notes += [fault for one in categories for fault in one.remarks(f"goods {side}")]
        if side not in census:
            absent += [code for one in categories for code in one.lacking] or [f"the newest month of {side}"]
    if absent:
        notes.append(f"goods trade: {lacks(absent)}; the advance report is not used")

    supplies = {side: one.supplies for side, one in census.items()}
    if any(one.supplies.stop < one.others.stop for one in census.values()):
        stop = min(one.others.stop for one in census.values())
        activity = [one for one in [read(plan.activity)] if _long_enough(one, spec) and one.stop >= stop - 1]
        logs = [(one.supplies / one.supplies_price).log() for one in census.values()]
        logs += [one.real_others.log() for one in census.values()]
        paths = _condition(activity, logs, stop, spec.industrial_supplies_tightness, spec)[len(activity) :]
        supplies = {side: path.exp() * census[side].supplies_price for side, path in zip(census, paths, strict=False)}
    for side, one in census.items():
        series[side] = extend(series[side], supplies[side] + one.others)
    for side, flow in plan.flows.items():
        # A late month is forecast. Gold that has stopped must not take the rest of trade with it.
        if series[side] and (with_gold := read(flow.with_gold)).stop >= series[side].stop + spec.stale_months:
            notes.append(f"goods {side}: lacks {flow.gold} after {series[side].last}; gold takes its usual share")
            series[side] = at_usual_share(series[side], with_gold)
    return Bundle(series, lacking, tuple(notes))


def _census(flow: AdvanceFlow, read: Read, spec: Spec) -> _Census:
    def price(goods: Goods) -> TimeSeries:
        return splice(read(goods.price), read(flow.price))

    kinds = [(_with_advance(goods, read), price(goods)) for goods in (flow.capital, *flow.others)]
    gold = read(flow.gold)
    discard = spec.gold_adjustment and gold
    return _Census(
        less(read(flow.supplies.full), gold) if discard else _with_advance(flow.supplies, read),
        price(flow.supplies),
        total([value for value, _ in kinds]),
        tornqvist(*((value, value / deflator) for value, deflator in kinds)),
    )


def _with_advance(goods: Goods, read: Read) -> TimeSeries:
    """The advance figure is taken as it stands, for the months that the full report lacks."""
    full, advance = read(goods.full), read(goods.advance)
    return full.followed_by(advance.window(full.stop, advance.stop)) if full else full


def _condition(
    stationary: list[TimeSeries], persistent: list[TimeSeries], stop: int, tightness: float, spec: Spec
) -> list[TimeSeries]:
    """The stationary series have a white-noise prior and the others a random walk's (Higgins 2014, appendix)."""
    random_walk = [False] * len(stationary) + [True] * len(persistent)
    sum_tightness = spec.sum_of_coefficients_multiple * tightness
    return fill_ragged_edge([*stationary, *persistent], stop, spec.advance_lags, tightness, random_walk, sum_tightness)


def _categories(flow: AdvanceFlow, data: Data, spec: Spec) -> list[Evaluated]:
    formulas = [one for goods in (flow.supplies, flow.capital, *flow.others) for one in (goods.advance, goods.full)]
    return [evaluate(formula, data, spec) for formula in formulas]


def _reader(data: Data, spec: Spec) -> Read:
    return lambda formula: evaluate(formula, data, spec).values


def _long_enough(series: TimeSeries, spec: Spec) -> bool:
    return len(series) >= spec.least_months + spec.advance_lags
