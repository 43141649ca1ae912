"""Each component opened up: its two forecasts and their weights, its parts, and the indicators behind them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.aggregation import Figure, annualize
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

_MILLIONS_IN_BILLION = 1000


@dataclass(frozen=True)
class Part:
    """`share` is percent of the component in the quarter before."""

    title: str
    share: float | None
    forecast: float
    method: str


@dataclass(frozen=True)
class Source:
    """A monthly indicator, its last month of data, and its growth in the quarter with the rest forecast."""

    title: str
    through: pd.Period
    growth: float | None


@dataclass(frozen=True)
class Opened:
    """Forecasts are annualized percent growth or, `in_dollars`, billions of chained dollars a year."""

    title: str
    figure: Figure
    in_dollars: bool
    monthly: float
    bvar: float
    blended: float
    weight: float
    parts: tuple[Part, ...]
    sources: tuple[Source, ...]


def open_components(nowcast: Nowcast) -> Iterator[Opened]:
    catalog = load_catalog()
    for name, component in catalog.components.items():
        opener = _consumption if name in catalog.consumption else _bridged if name in catalog.bridges else _traded
        parts, sources = _inventories(nowcast) if name == INVENTORIES else opener(nowcast, name)
        blend, in_units = nowcast.values[keys.blend(name)], _billions if name == INVENTORIES else _annual
        yield Opened(
            component.title,
            nowcast.growth.components[name],
            name == INVENTORIES,
            in_units(blend.monthly),
            in_units(blend.bvar),
            in_units(blend.blended),
            blend.weight,
            tuple(parts),
            tuple(dict.fromkeys(sources)),
        )


def _consumption(nowcast: Nowcast, component: str) -> tuple[list[Part], list[Source]]:
    total, groups = nowcast.values[keys.bottom_up(component)], load_catalog().consumption[component].parts
    parts = [
        Part(_title(name), 100 * share, _annual(total.growth[name]), "its own months")
        for name, share in total.shares.items()
    ]
    return parts, [_source(nowcast, groups[name].real) for name in total.shares]


def _bridged(nowcast: Nowcast, component: str) -> tuple[list[Part], list[Source]]:
    total, parts, sources = nowcast.values[keys.bottom_up(component)], [], []
    for name, share in total.shares.items():
        bridge = nowcast.values[f"bridge/{component}/{name}"]
        labels = [label for joined in bridge.regressors for label in joined.split(" and ")]
        method = f"bridge on {', '.join(labels).replace('_', ' ')}" if labels else bridge.equation
        parts.append(Part(_title(name), 100 * share, _annual(total.growth[name]), method))
        sources += [_source(nowcast, indicator) for label in labels for indicator in _indicators_of(nowcast, label)]
    return parts, sources


def _indicators_of(nowcast: Nowcast, regressor: str) -> list[str]:
    """Those of its finest formula that has data."""
    formulas = ([reference.name for reference in formula] for formula in load_catalog().regressor(regressor).formulas)
    return next(names for names in formulas if all(nowcast.values[keys.monthly_forecast(one)].values for one in names))


def _traded(nowcast: Nowcast, component: str) -> tuple[list[Part], list[Source]]:
    catalog = load_catalog()
    sides = {
        side.component: (kind, side) for kind, plan in catalog.trade.items() for side in (plan.exports, plan.imports)
    }
    kind, side = sides[component]
    fitted = nowcast.values[keys.bottom_up(f"{kind}_trade")].fitted
    if component not in fitted:
        return [], []
    through = nowcast.values[keys.indicator(side.real)].values.last
    return [], [Source(catalog.indicators[side.real].title, through, _annual(nowcast.horizon.of(fitted[component])))]


def _inventories(nowcast: Nowcast) -> tuple[list[Part], list[Source]]:
    parts, sources = [], []
    for name, change in nowcast.values[keys.INVENTORY_TOTAL].industries.items():
        forecast = nowcast.values.get(keys.inventory_forecast(name))
        flows = nowcast.values.get(keys.published_inventories(name))
        parts.append(Part(_title(name), None, _billions(change), forecast.model if forecast else "an autoregression"))
        if flows and flows.book:
            sources.append(Source(f"{_title(name)}, book value", flows.book.last, None))
    return parts, sources


def _source(nowcast: Nowcast, name: str) -> Source:
    growth, published = nowcast.values[keys.monthly_forecast(name)].growth, nowcast.values[keys.indicator(name)].values
    return Source(load_catalog().indicators[name].title, published.last, _annual(growth))


def _title(name: str) -> str:
    return name.replace("_", " ").replace("ipp", "intellectual property").capitalize()


def _annual(log_growth: float) -> float:
    return annualize(math.exp(log_growth))


def _billions(millions: float) -> float:
    return millions / _MILLIONS_IN_BILLION
