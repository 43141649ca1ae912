"""The table of components, and the detail of each: its two forecasts, its parts and the indicators behind them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.aggregation import Figure, Growth, annualize, shown_contributions
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, titles


@dataclass(frozen=True)
class ChangeRow:
    """A figure as it is printed: before the last move (None if there was none), and now."""

    previous: float | None
    current: float | None

    @property
    def change(self) -> float | None:
        return None if self.previous is None or self.current is None else round(self.current - self.previous, 2)


@dataclass(frozen=True)
class PartRow:
    """A subcomponent. `share` is its percent of the component in the quarter before."""

    title: str
    share: float | None
    forecast: float
    method: str


@dataclass(frozen=True)
class IndicatorRow:
    """A monthly indicator, its last month of data, and its growth in the quarter with the rest forecast."""

    title: str
    through: pd.Period
    growth: float | None


@dataclass(frozen=True)
class ComponentDetail:
    """The forecasts are annualized percent growth or, if `in_dollars`, billions of chained dollars a year."""

    name: str
    title: str
    figure: Figure
    in_dollars: bool
    monthly: float
    bvar: float
    blended: float
    weight: float
    parts: tuple[PartRow, ...]
    indicators: tuple[IndicatorRow, ...]


def printed_contributions(growth: Growth) -> dict[str, float]:
    return shown_contributions(growth.gdp, {name: figure.contribution for name, figure in growth.components.items()})


def change_table(previous: Growth | None, current: Growth) -> dict[str, tuple[ChangeRow, ChangeRow]]:
    """The growth and the contribution of each component, each aggregate and `gdp`."""

    def printed(growth: Growth) -> dict[str, tuple[float | None, float]]:
        points, figures = printed_contributions(growth), {**growth.components, **growth.aggregates}
        rates = {name: figure.growth and round(figure.growth, 2) for name, figure in figures.items()}
        return {name: (rates[name], points[name]) for name in figures} | {"gdp": (round(growth.gdp, 2),) * 2}

    before, table = printed(previous) if previous else {}, {}
    for name, (rate, points) in printed(current).items():
        old_rate, old_points = before.get(name, (None, None))
        table[name] = ChangeRow(old_rate, rate), ChangeRow(old_points, points)
    return table


def component_details(nowcast: Nowcast) -> Iterator[ComponentDetail]:
    catalog = load_catalog()
    for name, component in catalog.components.items():
        detail = _consumption if name in catalog.consumption else _bridged if name in catalog.bridges else _trade
        parts, indicators = _inventories(nowcast) if name == INVENTORIES else detail(nowcast, name)
        blend, in_units = nowcast.values[keys.blend(name)], _billions if name == INVENTORIES else _annualized
        yield ComponentDetail(
            name,
            component.title,
            nowcast.growth.components[name],
            name == INVENTORIES,
            in_units(blend.monthly),
            in_units(blend.bvar),
            in_units(blend.blended),
            blend.weight,
            tuple(parts),
            tuple(dict.fromkeys(indicators)),
        )


def _consumption(nowcast: Nowcast, component: str) -> tuple[list[PartRow], list[IndicatorRow]]:
    total, groups = nowcast.values[keys.bottom_up(component)], load_catalog().consumption[component].parts
    parts = [
        PartRow(titles.part(component, name), 100 * share, _annualized(total.growth[name]), "its own months")
        for name, share in total.shares.items()
    ]
    return parts, [_indicator_row(nowcast, groups[name].real) for name in total.shares]


def _bridged(nowcast: Nowcast, component: str) -> tuple[list[PartRow], list[IndicatorRow]]:
    total, parts, indicators = nowcast.values[keys.bottom_up(component)], [], []
    for name, share in total.shares.items():
        bridge = nowcast.values[keys.bridge(component, name)]
        regressors = "; ".join(map(titles.regressor, bridge.formulas))
        method = f"bridge equation on: {regressors}" if bridge.coefficients else "its own past quarters"
        parts.append(PartRow(titles.part(component, name), 100 * share, _annualized(total.growth[name]), method))
        indicators += [_indicator_row(nowcast, read.name) for formula in bridge.formulas.values() for read in formula]
    return parts, indicators


def _trade(nowcast: Nowcast, component: str) -> tuple[list[PartRow], list[IndicatorRow]]:
    catalog = load_catalog()
    sides = ((kind, side) for kind, plan in catalog.trade.items() for side in (plan.exports, plan.imports))
    kind, side = next((kind, side) for kind, side in sides if side.component == component)
    fitted = nowcast.values[keys.bottom_up(f"{kind}_trade")].fitted
    if component not in fitted:
        return [], []
    through = nowcast.values[keys.indicator(side.real)].values.last
    return [], [
        IndicatorRow(catalog.indicators[side.real].title, through, _annualized(nowcast.horizon.of(fitted[component])))
    ]


def _inventories(nowcast: Nowcast) -> tuple[list[PartRow], list[IndicatorRow]]:
    parts, indicators = [], []
    for name, change in nowcast.values[keys.INVENTORY_TOTAL].industries.items():
        forecast = nowcast.values.get(keys.inventory_forecast(name))
        flows = nowcast.values.get(keys.published_inventories(name))
        title = titles.industry(name)
        parts.append(PartRow(title, None, _billions(change), forecast.model if forecast else "an autoregression"))
        if flows and flows.book:
            indicators.append(IndicatorRow(f"{title}, book value", flows.book.last, None))
    return parts, indicators


def _indicator_row(nowcast: Nowcast, name: str) -> IndicatorRow:
    growth, published = nowcast.values[keys.monthly_forecast(name)].growth, nowcast.values[keys.indicator(name)].values
    return IndicatorRow(load_catalog().indicators[name].title, published.last, _annualized(growth))


def _annualized(log_growth: float) -> float:
    return annualize(math.exp(log_growth))


def _billions(millions: float) -> float:
    return millions / 1000
