"""Channels, the routes by which monthly data reach GDP, and how much the contribution of each usually varies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Regressor
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, Array, TimeSeries, total
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

_EPOCH = 1970  # of the periods' ordinals
POINTS = 400  # a quarter's log growth as percent at an annual rate
# The share of a quarter's variance that comes from each month's news, from two months before it to its last.
_GROWTH_SHARES = tuple(weight**2 / 19 for weight in (1, 2, 3, 2, 1))  # Mariano and Murasawa (2003)
_FLOW_SHARES = (1 / 6,) * 5


@dataclass(frozen=True, eq=False)
class Channel:
    """
    Attributes:
        contribution_sd: The standard deviation of its contribution to growth, in points.
        nodes: The steps that bring its data.
        stop: One past the last month that it has; None if it has none.
        lacking: The series that the model names as the reason for that.
        is_panel: Whether it pools many series, each of which gives only its share.
    """

    components: tuple[str, ...]
    contribution_sd: float
    nodes: tuple[str, ...]
    stop: int | None
    lacking: tuple[str, ...] = ()
    month_shares: tuple[float, ...] = _GROWTH_SHARES
    is_panel: bool = False


def channels_of(nowcast: Nowcast) -> list[Channel]:
    catalog = load_catalog()
    return [
        *(channel for component in catalog.consumption for channel in _consumption(nowcast, component)),
        *(channel for component in catalog.bridges for channel in _bridges(nowcast, component)),
        *_trade(nowcast),
        *_inventories(nowcast),
        *_whole_economy(nowcast),
    ]


def contribution(accounts: Accounts, component: str) -> TimeSeries:
    """A component's published contributions, to a first order."""
    quantity = accounts.quantities[component]
    if component == INVENTORIES:
        return POINTS * quantity.change() * accounts.prices[component] / accounts.nominal_gdp.lag()
    sign = load_catalog().components[component].sign
    return sign * POINTS * accounts.share_of_gdp(component).lag() * quantity.growth()


def contribution_sd(nowcast: Nowcast, components: Sequence[str]) -> float:
    contributions = [contribution(nowcast.values[keys.ACCOUNTS], name) for name in components]
    return recent_sd(total(contributions), nowcast.horizon)


def _share_of_gdp(nowcast: Nowcast, component: str) -> float:
    return nowcast.values[keys.ACCOUNTS].share_of_gdp(component).at(nowcast.horizon.published.ordinal)


def _stop(nowcast: Nowcast, names: Sequence[str]) -> int | None:
    """Where the shortest of some indicators ends, or None if one of them could not be forecast."""
    if _lacking(nowcast, names):
        return None
    return min(nowcast.values[keys.indicator(name)].values.stop for name in names)


def recent(series: TimeSeries, horizon: Horizon) -> Array:
    """The values in the last published quarters, without the excluded years and the holes."""
    per_quarter = 3 // MONTHS_IN[series.frequency]
    stop = horizon.published.ordinal + 1
    periods = np.arange(per_quarter * (stop - settings().quarters), per_quarter * stop)
    values = series.take(periods[~np.isin(_EPOCH + periods // (4 * per_quarter), settings().excluded_years)])
    return values[np.isfinite(values)]


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0


def recent_sd(series: TimeSeries, horizon: Horizon) -> float:
    values = recent(series, horizon)
    return float(values.std()) if values.size else 0.0


def _turbulence(nowcast: Nowcast, names: Sequence[str]) -> float:
    """The size of the last months' growth over its usual size: the largest among some indicators, and at least one."""
    ratios = [
        rms(growth.values[-settings().turbulent_months :]) / usual
        for growth in (nowcast.values[keys.indicator(name)].values.growth() for name in names)
        if (usual := rms(recent(growth, nowcast.horizon)))
    ]
    return float(np.nanmax([1.0, *ratios]))


def _lacking(nowcast: Nowcast, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(code for name in names for code in nowcast.values[keys.monthly_forecast(name)].lacking)


def _consumption(nowcast: Nowcast, component: str) -> Iterator[Channel]:
    """A channel for each group in use. Finer groups that could not be built bear on all of these."""
    plan, shares = load_catalog().consumption[component], nowcast.values[keys.bottom_up(component)].shares
    order = list(dict.fromkeys(name for partition in plan.partitions for name in partition.parts))
    finer = order[: max(map(order.index, shares), default=len(order))]
    unbuilt = [plan.parts[name].real for name in finer if _lacking(nowcast, [plan.parts[name].real])]
    wanted = tuple(map(keys.indicator, unbuilt))
    if not shares:
        yield Channel((component,), contribution_sd(nowcast, [component]), wanted, None, _lacking(nowcast, unbuilt))
    for name, share in shares.items():
        real = plan.parts[name].real
        growth = nowcast.values[keys.indicator(real)].values.quarterly_mean().growth()
        sd = POINTS * abs(share) * _share_of_gdp(nowcast, component) * recent_sd(growth, nowcast.horizon)
        sd *= _turbulence(nowcast, [real])
        yield Channel((component,), sd, (keys.indicator(real), *wanted), _stop(nowcast, [real]))


def _bridges(nowcast: Nowcast, component: str) -> Iterator[Channel]:
    """A channel for each regressor of each part in use, with an equal share of the part's variance."""
    catalog, spec, split = load_catalog(), nowcast.values[keys.SPEC], keys.subcomponents(component)
    subcomponents = nowcast.values[split]
    detail = (split,) if subcomponents.fallbacks else ()
    for name, part in subcomponents.parts.items():
        regressors = map(catalog.regressor, catalog.bridges[component].parts[name].regressors)
        allowed = [regressor for regressor in regressors if spec.allows(regressor.requires)]
        sd = POINTS * _share_of_gdp(nowcast, component) * recent_sd(part.growth * part.share, nowcast.horizon)
        for regressor in allowed:
            tried, used = _tried(nowcast, regressor)
            nodes = (*map(keys.indicator, tried), *detail)
            regressor_sd = sd * _turbulence(nowcast, used) / len(allowed) ** 0.5
            yield Channel((component,), regressor_sd, nodes, _stop(nowcast, used), _lacking(nowcast, used))


def _tried(nowcast: Nowcast, regressor: Regressor) -> tuple[list[str], list[str]]:
    """The indicators of the formulas that the regressor tried, and those of the formula that it used."""
    tried: list[str] = []
    for formula in regressor.formulas:
        names = [reference.name for reference in formula]
        tried += names
        if not _lacking(nowcast, names):
            return tried, names
    return tried, tried


def _trade(nowcast: Nowcast) -> Iterator[Channel]:
    for kind, plan in load_catalog().trade.items():
        sides = (plan.exports, plan.imports)
        components, names = tuple(side.component for side in sides), [side.real for side in sides]
        nodes = tuple(map(keys.indicator, names))
        indicators = [nowcast.values[node] for node in nodes]
        forecast = nowcast.values[keys.bottom_up(f"{kind}_trade")].fitted
        stop = min(indicator.values.stop for indicator in indicators) if forecast else None
        lacking = tuple(code for indicator in indicators for code in indicator.lacking)
        sd = contribution_sd(nowcast, components) * _turbulence(nowcast, names)
        yield Channel(components, sd, nodes, stop, lacking)


def _inventories(nowcast: Nowcast) -> Iterator[Channel]:
    """A channel for each industry. Those without data share the variance that the others leave."""
    accounts, horizon = nowcast.values[keys.ACCOUNTS], nowcast.horizon
    industries = {name: nowcast.values[keys.inventory_forecast(name)] for name in load_catalog().inventories.industries}
    points = {
        name: POINTS * (4 * industry.actual).change() * industry.price / accounts.nominal_gdp.lag()
        for name, industry in industries.items()
        if industry.fitted
    }
    rest = total([contribution(accounts, INVENTORIES), *(-part for part in points.values())])
    for name in industries:
        node = keys.published_inventories(name)
        flows = nowcast.values[node]
        if name in points:
            sd = recent_sd(points[name], horizon)
            stop = max(flows.book.stop, flows.investment.stop, 3 * flows.stock.stop)
        else:
            sd, stop = recent_sd(rest, horizon) / (len(industries) - len(points)) ** 0.5, None
        if load_catalog().inventories.industries[name].drivers:
            yield Channel((INVENTORIES,), sd, (node,), stop, flows.lacking, _FLOW_SHARES)
    sd = contribution_sd(nowcast, [INVENTORIES])
    yield Channel((INVENTORIES,), sd, (keys.INVENTORY_CORE,), horizon.stop, month_shares=_FLOW_SHARES, is_panel=True)


def _whole_economy(nowcast: Nowcast) -> Iterator[Channel]:
    """A channel for the factor, and one for the accounts if they are late, as the nowcast is then of a past quarter."""
    catalog, accounts = load_catalog(), nowcast.values[keys.ACCOUNTS]
    components = tuple(catalog.components)
    sd = contribution_sd(nowcast, components)
    yield Channel(components, sd, (keys.FACTOR_PANEL,), nowcast.horizon.stop, is_panel=True)
    if accounts.real_gdp.stop < nowcast.vintage.series[catalog.headline.real_gdp, "Q"].due:  # type: ignore[index]
        lines = {key.series_id: line.values for key, line in nowcast.vintage.series.items() if key.frequency == "Q"}
        behind = tuple(code for code, line in lines.items() if line.stop == accounts.real_gdp.stop)
        yield Channel(components, sd, (keys.ACCOUNTS,), None, behind)
