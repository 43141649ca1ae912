"""The ways by which monthly data reach GDP, and how many points usually come through each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Regressor
from gdpnow_assets.datatypes.timeseries import TimeSeries, total
from gdpnow_assets.health.usual import spread, turbulence
from gdpnow_assets.model.accounts import INVENTORIES, Accounts
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

POINTS = 400  # a quarter's log growth as percent at an annual rate
# The share of a quarter's variance that comes from each month's news, from two months before it to its last.
_OF_GROWTH = tuple(weight**2 / 19 for weight in (1, 2, 3, 2, 1))  # Mariano and Murasawa (2003)
_OF_FLOWS = (1 / 6,) * 5


@dataclass(frozen=True, eq=False)
class Channel:
    """
    Attributes:
        stake: The standard deviation of its contribution to growth, in points.
        nodes: The steps that bring its data.
        stop: One past the last month that it has; None if it has none.
        lacking: The series that the model names as the reason for that.
        panel: Whether it pools many series, each of which gives only its share.
    """

    components: tuple[str, ...]
    stake: float
    nodes: tuple[str, ...]
    stop: int | None
    lacking: tuple[str, ...] = ()
    weights: tuple[float, ...] = _OF_GROWTH
    panel: bool = False


def channels_of(nowcast: Nowcast) -> list[Channel]:
    catalog = load_catalog()
    return [
        *(one for component in catalog.consumption for one in _consumption(nowcast, component)),
        *(one for component in catalog.bridges for one in _bridges(nowcast, component)),
        *_trade(nowcast),
        *_inventories(nowcast),
        *_whole(nowcast),
    ]


def contribution(accounts: Accounts, component: str) -> TimeSeries:
    """A component's published contributions, to a first order."""
    quantity = accounts.quantities[component]
    if component == INVENTORIES:
        return POINTS * quantity.change() * accounts.prices[component] / accounts.nominal_gdp.lag()
    sign = load_catalog().components[component].sign
    return sign * POINTS * accounts.share_of_gdp(component).lag() * quantity.growth()


def stake_of(nowcast: Nowcast, components: Sequence[str]) -> float:
    return spread(total([contribution(nowcast.values[keys.ACCOUNTS], name) for name in components]), nowcast.horizon)


def _share(nowcast: Nowcast, component: str) -> float:
    return nowcast.values[keys.ACCOUNTS].share_of_gdp(component).at(nowcast.horizon.published.ordinal)


def _stop(nowcast: Nowcast, names: Sequence[str]) -> int | None:
    """Where the shortest of some indicators ends; None if one of them could not be forecast."""
    if _lacking(nowcast, names):
        return None
    return min(nowcast.values[keys.indicator(name)].values.stop for name in names)


def _turbulence(nowcast: Nowcast, names: Sequence[str]) -> float:
    return turbulence((nowcast.values[keys.indicator(name)].values for name in names), nowcast.horizon)


def _lacking(nowcast: Nowcast, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(code for name in names for code in nowcast.values[keys.monthly_forecast(name)].lacking)


def _consumption(nowcast: Nowcast, component: str) -> Iterator[Channel]:
    """Each group in use. The groups of a finer partition that could not be built bear on all of them."""
    plan, shares = load_catalog().consumption[component], nowcast.values[keys.bottom_up(component)].shares
    order = list(dict.fromkeys(name for partition in plan.partitions for name in partition.parts))
    finer = order[: max(map(order.index, shares), default=len(order))]
    unbuilt = [plan.parts[name].real for name in finer if _lacking(nowcast, [plan.parts[name].real])]
    wanted = tuple(map(keys.indicator, unbuilt))
    if not shares:
        yield Channel((component,), stake_of(nowcast, [component]), wanted, None, _lacking(nowcast, unbuilt))
    for name, share in shares.items():
        real = plan.parts[name].real
        growth = nowcast.values[keys.indicator(real)].values.quarterly_mean().growth()
        stake = POINTS * abs(share) * _share(nowcast, component) * spread(growth, nowcast.horizon)
        stake *= _turbulence(nowcast, [real])
        yield Channel((component,), stake, (keys.indicator(real), *wanted), _stop(nowcast, [real]))


def _bridges(nowcast: Nowcast, component: str) -> Iterator[Channel]:
    """Each regressor of each part in use, with an equal share of the part's variance."""
    catalog, spec, split = load_catalog(), nowcast.values[keys.SPEC], keys.subcomponents(component)
    subcomponents = nowcast.values[split]
    detail = (split,) if subcomponents.fallbacks else ()
    for name, part in subcomponents.parts.items():
        regressors = map(catalog.regressor, catalog.bridges[component].parts[name].regressors)
        allowed = [one for one in regressors if spec.allows(one.requires)]
        stake = POINTS * _share(nowcast, component) * spread(part.growth * part.share, nowcast.horizon)
        for regressor in allowed:
            tried, used = _tried(nowcast, regressor)
            nodes = (*map(keys.indicator, tried), *detail)
            own_stake = stake * _turbulence(nowcast, used) / len(allowed) ** 0.5
            yield Channel((component,), own_stake, nodes, _stop(nowcast, used), _lacking(nowcast, used))


def _tried(nowcast: Nowcast, regressor: Regressor) -> tuple[list[str], list[str]]:
    """The indicators of its formulas down to the first that has its data, and those of that one."""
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
        components, nodes = tuple(one.component for one in sides), tuple(keys.indicator(one.real) for one in sides)
        indicators = [nowcast.values[node] for node in nodes]
        forecast = nowcast.values[keys.bottom_up(f"{kind}_trade")].fitted
        stop = min(one.values.stop for one in indicators) if forecast else None
        lacking = tuple(code for one in indicators for code in one.lacking)
        stake = stake_of(nowcast, components) * _turbulence(nowcast, [one.real for one in sides])
        yield Channel(components, stake, nodes, stop, lacking)


def _inventories(nowcast: Nowcast) -> Iterator[Channel]:
    """Each industry. Those without data share the variance that the others leave."""
    accounts, horizon = nowcast.values[keys.ACCOUNTS], nowcast.horizon
    industries = {name: nowcast.values[keys.inventory_forecast(name)] for name in load_catalog().inventories.industries}
    points = {
        name: POINTS * (4 * one.actual).change() * one.price / accounts.nominal_gdp.lag()
        for name, one in industries.items()
        if one.fitted
    }
    rest = total([contribution(accounts, INVENTORIES), *(-one for one in points.values())])
    for name in industries:
        node = keys.published_inventories(name)
        flows = nowcast.values[node]
        if name in points:
            stake = spread(points[name], horizon)
            stop = max(flows.book.stop, flows.investment.stop, 3 * flows.stock.stop)
        else:
            stake, stop = spread(rest, horizon) / (len(industries) - len(points)) ** 0.5, None
        if load_catalog().inventories.industries[name].drivers:
            yield Channel((INVENTORIES,), stake, (node,), stop, flows.lacking, _OF_FLOWS)
    stake = stake_of(nowcast, [INVENTORIES])
    yield Channel((INVENTORIES,), stake, (keys.INVENTORY_CORE,), horizon.stop, weights=_OF_FLOWS, panel=True)


def _whole(nowcast: Nowcast) -> Iterator[Channel]:
    """The factor, and the accounts themselves if they are behind: the nowcast is then of a quarter that is out."""
    catalog, accounts = load_catalog(), nowcast.values[keys.ACCOUNTS]
    components = tuple(catalog.components)
    stake = stake_of(nowcast, components)
    yield Channel(components, stake, (keys.FACTOR_PANEL,), nowcast.horizon.stop, panel=True)
    if accounts.real_gdp.stop < nowcast.vintage.series[catalog.headline.real_gdp, "Q"].due:  # type: ignore[index]
        lines = {key: one.values for key, one in nowcast.vintage.series.items() if key.frequency == "Q" and one.values}
        behind = tuple(key.series_id for key, line in lines.items() if line.stop == accounts.real_gdp.stop)
        yield Channel(components, stake, (keys.ACCOUNTS,), None, behind)
