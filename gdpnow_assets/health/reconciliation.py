"""Comparing the histories that the model builds with BEA's own, which reveals a wrong unit or sign in a source."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, total
from gdpnow_assets.health.channels import POINTS, recent, rms
from gdpnow_assets.health.concerns import Concern
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.accounts import INVENTORIES, Horizon, line_of
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.formula_functions.aggregates import fisher_less
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

_LEAST_QUARTERS = 8
_ROUNDING = 1e-9  # a history this close to BEA's was built from it, and proves nothing


class Discrepancy(NamedTuple):
    """`size` is in the measure that settings.toml gives, and `points` is the RMS of the effect on GDP growth."""

    size: float
    points: float


Discrepancies = Iterator[tuple[str, Discrepancy]]


@dataclass(frozen=True)
class Reconciliation:
    """`discrepancies` has each history that could be compared, and is empty if none could."""

    title: str
    components: tuple[str, ...]
    discrepancies: dict[str, Discrepancy]
    tolerance: float

    @property
    def failures(self) -> dict[str, Discrepancy]:
        return {name: found for name, found in self.discrepancies.items() if found.size > self.tolerance}


def reconcile(nowcast: Nowcast) -> dict[str, Reconciliation]:
    named = settings().reconciled
    measures: dict[str, tuple[tuple[str, ...], Callable[[Nowcast], Discrepancies]]] = {
        "inventories": ((INVENTORIES,), _inventories),
        "structures_price": ((named.structures,), _structures_price),
        "trade_less_gold": (tuple(named.trade), _trade),
    }
    limits = settings().reconciliations
    return {
        name: Reconciliation(limits[name].title, components, dict(measure(nowcast)), limits[name].tolerance)
        for name, (components, measure) in measures.items()
    }


def mismatch_concerns(nowcast: Nowcast) -> Iterator[Concern]:
    for history in reconcile(nowcast).values():
        if history.failures:
            yield Concern(
                "mismatch",
                f"Our history of {history.title} does not match BEA's ({listed(history.failures)})",
                history.components,
                math.hypot(*(failure.points for failure in history.failures.values())),
                "Check the units and signs of its series; `gdpnow ui` shows them upstream of the failed check.",
            )


def _inventories(nowcast: Nowcast) -> Discrepancies:
    """Compare each industry's investment, built from book values, with the change in its real stock, and their sum."""
    accounts, horizon, plan = nowcast.values[keys.ACCOUNTS], nowcast.horizon, load_catalog().inventories
    industries = {name: nowcast.values[keys.inventory_forecast(name)] for name in plan.industries}
    point = accounts.nominal_gdp / POINTS  # in dollars
    for name, industry in industries.items():
        if industry.fitted and plan.industries[name].drivers:
            theirs = nowcast.values[keys.published_inventories(name)].stock.change()
            yield from _relative(name, industry.actual, theirs, 4 * industry.price / point, horizon, np.std)
    if all(industry.fitted for industry in industries.values()):
        deflator, theirs = accounts.inventory_deflator.lag(), accounts.quantities[INVENTORIES]
        ours = total([4 * industry.actual * industry.price.lag() for industry in industries.values()]) / deflator
        yield from _relative("all industries", ours, theirs, deflator / point, horizon, np.std)


def _structures_price(nowcast: Nowcast) -> Discrepancies:
    named, accounts, catalog = settings().reconciled, nowcast.values[keys.ACCOUNTS], load_catalog()
    ours = nowcast.values[keys.price(named.structures_price)].values.quarterly_mean()
    theirs, quantity = accounts.prices[named.structures], accounts.quantities[named.structures]
    code, line = named.uncovered_line, catalog.lines[named.uncovered_line]
    readings = {name: nowcast.values[node] for name, node in keys.quarterly([code, line.index]).items()}
    if all(uncovered := line_of(code, line, readings)):
        theirs = (theirs * quantity - uncovered[0]) / fisher_less((theirs * quantity, quantity), uncovered)
    weight = POINTS * accounts.share_of_gdp(named.structures)
    yield from _relative(named.structures_price, ours.growth(), theirs.growth(), weight, nowcast.horizon, rms)


def _trade(nowcast: Nowcast) -> Discrepancies:
    accounts, horizon = nowcast.values[keys.ACCOUNTS], nowcast.horizon
    for component, indicator in settings().reconciled.trade.items():
        ours = 12 * nowcast.values[keys.indicator(indicator)].values.quarterly_mean()
        ratio = ours / (accounts.prices[component] * accounts.quantities[component])
        if (ratios := recent(ratio, horizon)).size >= _LEAST_QUARTERS:
            effect = recent(POINTS * accounts.share_of_gdp(component) * ratio.growth(), horizon)
            yield component, Discrepancy(float(np.abs(ratios - 1).max()), rms(effect))


def _relative(
    name: str,
    ours: TimeSeries,
    theirs: TimeSeries,
    points_per_unit: TimeSeries,
    horizon: Horizon,
    usual: Callable[[Array], float],
) -> Discrepancies:
    differences = recent(ours - theirs, horizon)
    if differences.size >= _LEAST_QUARTERS and (scale := float(usual(recent(theirs, horizon)))):
        discrepancy = Discrepancy(rms(differences) / scale, rms(recent((ours - theirs) * points_per_unit, horizon)))
        if discrepancy.size > _ROUNDING:
            yield name, discrepancy
