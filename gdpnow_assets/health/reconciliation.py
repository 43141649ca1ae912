"""Histories that the model builds, against BEA's own. A wrong unit or sign in a source shows here at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, total
from gdpnow_assets.health.channels import POINTS
from gdpnow_assets.health.settings import settings
from gdpnow_assets.health.usual import recent, rms
from gdpnow_assets.model.accounts import INVENTORIES, Horizon, line_of
from gdpnow_assets.model.formula_functions.aggregates import fisher_less
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

_LEAST_QUARTERS = 8
_ROUNDING = 1e-9  # a history this close to BEA's was built from it, and proves nothing


class Gap(NamedTuple):
    """Its `size` in the measure that settings.toml gives, and the RMS of its effect on GDP growth."""

    size: float
    points: float


Gaps = Iterator[tuple[str, Gap]]


@dataclass(frozen=True)
class Reconciliation:
    """`gaps` has each history that could be compared; it is empty if none could."""

    title: str
    components: tuple[str, ...]
    gaps: dict[str, Gap]
    tolerance: float

    @property
    def failures(self) -> dict[str, Gap]:
        return {name: gap for name, gap in self.gaps.items() if gap.size > self.tolerance}


def reconcile(nowcast: Nowcast) -> dict[str, Reconciliation]:
    named = settings().reconciled
    measures: dict[str, tuple[tuple[str, ...], Callable[[Nowcast], Gaps]]] = {
        "inventories": ((INVENTORIES,), _inventories),
        "structures_price": ((named.structures,), _structures_price),
        "trade_less_gold": (tuple(named.trade), _trade),
    }
    limits = settings().reconciliations
    return {
        name: Reconciliation(limits[name].title, components, dict(measure(nowcast)), limits[name].tolerance)
        for name, (components, measure) in measures.items()
    }


def _inventories(nowcast: Nowcast) -> Gaps:
    """Each industry's book values and valuation adjustment against its real stock; with every industry, the sum."""
    accounts, horizon, plan = nowcast.values[keys.ACCOUNTS], nowcast.horizon, load_catalog().inventories
    industries = {name: nowcast.values[keys.inventory_forecast(name)] for name in plan.industries}
    point = accounts.nominal_gdp / POINTS  # in dollars
    for name, one in industries.items():
        if one.fitted and plan.industries[name].drivers:
            theirs = nowcast.values[keys.published_inventories(name)].stock.change()
            yield from _relative(name, one.actual, theirs, 4 * one.price / point, horizon, np.std)
    if all(one.fitted for one in industries.values()):
        deflator, theirs = accounts.inventory_deflator.lag(), accounts.quantities[INVENTORIES]
        ours = total([4 * one.actual * one.price.lag() for one in industries.values()]) / deflator
        yield from _relative("all industries", ours, theirs, deflator / point, horizon, np.std)


def _structures_price(nowcast: Nowcast) -> Gaps:
    named, accounts, catalog = settings().reconciled, nowcast.values[keys.ACCOUNTS], load_catalog()
    ours = nowcast.values[keys.price(named.structures_price)].values.quarterly_mean()
    theirs, quantity = accounts.prices[named.structures], accounts.quantities[named.structures]
    code, line = named.uncovered_line, catalog.lines[named.uncovered_line]
    readings = {name: nowcast.values[node] for name, node in keys.quarterly([code, line.index]).items()}
    if all(uncovered := line_of(code, line, readings)):
        theirs = (theirs * quantity - uncovered[0]) / fisher_less((theirs * quantity, quantity), uncovered)
    weight = POINTS * accounts.share_of_gdp(named.structures)
    yield from _relative(named.structures_price, ours.growth(), theirs.growth(), weight, nowcast.horizon, rms)


def _trade(nowcast: Nowcast) -> Gaps:
    accounts, horizon = nowcast.values[keys.ACCOUNTS], nowcast.horizon
    for component, indicator in settings().reconciled.trade.items():
        ours = 12 * nowcast.values[keys.indicator(indicator)].values.quarterly_mean()
        ratio = ours / (accounts.prices[component] * accounts.quantities[component])
        if (ratios := recent(ratio, horizon)).size >= _LEAST_QUARTERS:
            effect = recent(POINTS * accounts.share_of_gdp(component) * ratio.growth(), horizon)
            yield component, Gap(float(np.abs(ratios - 1).max()), rms(effect))


def _relative(
    name: str,
    ours: TimeSeries,
    theirs: TimeSeries,
    points_per_unit: TimeSeries,
    horizon: Horizon,
    usual: Callable[[Array], float],
) -> Gaps:
    differences = recent(ours - theirs, horizon)
    if differences.size >= _LEAST_QUARTERS and (scale := float(usual(recent(theirs, horizon)))):
        gap = Gap(rms(differences) / scale, rms(recent((ours - theirs) * points_per_unit, horizon)))
        if gap.size > _ROUNDING:
            yield name, gap
