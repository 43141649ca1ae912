"""How much of each channel's variance each fault costs, month by month."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.channels import Channel
from gdpnow_assets.health.faults import Fault
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import brief
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

# What these give a step is the matter of channels of their own, or is a forecast and no datum.
_NOT_FOLLOWED = {keys.ACCOUNTS, keys.HORIZON, keys.FACTOR, keys.MONTHLY_PRICE_BVAR}


class Loss(NamedTuple):
    """Losses with the same `slot` are of the same information, and do not add up."""

    fault: Fault
    channel: Channel
    slot: Hashable
    variance: float


def points_of(losses: Iterable[Loss]) -> float:
    by_slot: dict[Hashable, float] = {}
    for loss in losses:
        by_slot[loss.slot] = max(by_slot.get(loss.slot, 0.0), loss.variance)
    return sum(by_slot.values()) ** 0.5


class Upstream:
    """The raw series behind each step. Of an indicator's alternatives, only the one in use and finer ones count."""

    def __init__(self, nowcast: Nowcast) -> None:
        catalog = load_catalog()
        self._values, self._graph = nowcast.values, model_graph()
        self._prices = {keys.price(name): name for name in catalog.prices}
        self._built = self._prices | {keys.indicator(name): name for name in catalog.indicators}
        self._found: dict[str, dict[str, bool]] = {}
        for key, one in catalog.series.items():
            node = keys.reading(keys.raw(key))
            self._found[node] = {node: one.frequency != "Q" and one.release not in settings().price_releases}

    def of(self, nodes: Iterable[str]) -> dict[str, bool]:
        """For each reading, whether it gives months. Prices and quarterly series only deflate and weigh them."""
        found: dict[str, bool] = {}
        for node in nodes:
            for reading, gives_months in self._behind(node).items():
                found[reading] = gives_months or found.get(reading, False)
        return found

    def _behind(self, node: str) -> dict[str, bool]:
        if node not in self._found:
            found = self.of(one for one in self._sources(node) if one not in _NOT_FOLLOWED)
            self._found[node] = dict.fromkeys(found, False) if node in self._prices else found
        return self._found[node]

    def _sources(self, node: str) -> Iterable[str]:
        if node not in self._built:
            return self._graph.steps[node].sources if node in self._graph.steps else ()
        catalog, name = load_catalog(), self._built[node]
        alternatives = (catalog.prices if node in self._prices else catalog.indicators)[name].alternatives(name)
        texts, used = [brief(one) for one in alternatives], self._values[node].built_from
        tried = alternatives[: texts.index(used) + 1] if used in texts else alternatives
        return keys.of_formulas(catalog, tried, forecast_prices=False).values()


def losses_of(nowcast: Nowcast, channels: Sequence[Channel], faults: Sequence[Fault], upstream: Upstream) -> list[Loss]:
    return [loss for one in channels for loss in _losses(one, faults, upstream.of(one.nodes), nowcast.horizon.stop)]


def _losses(channel: Channel, faults: Sequence[Fault], behind: Mapping[str, bool], stop: int) -> Iterator[Loss]:
    """A month that the channel lacks is lost whole, to the series that are to blame. Otherwise something stood in."""
    reaching = [one for one in faults if one.node in behind]
    for month, weight in enumerate(channel.weights, start=stop - len(channel.weights)):
        lacking, variance = [one for one in reaching if month in one.months], channel.stake**2 * weight
        blamed = _to_blame(channel, lacking, behind) if channel.stop is None or month >= channel.stop else []
        for fault in lacking:
            if fault in blamed:
                yield Loss(fault, channel, (channel, month), variance)
            elif fault.state != "short" and fault.series.release not in settings().advance_releases:
                slot, sharing = ((channel, month, fault.node), len(behind)) if channel.panel else ((channel, month), 1)
                share = _missed_share(fault, gives_months=behind[fault.node] or channel.panel)
                yield Loss(fault, channel, slot, variance * share / sharing)


def _missed_share(fault: Fault, *, gives_months: bool) -> float:
    """A price or weight is itself a small part of a channel. Where one is absent, a broader one stands in for it."""
    share = settings().stand_in_share
    return share if gives_months or fault.stop is not None else share**2


def _to_blame(channel: Channel, faults: Sequence[Fault], behind: Mapping[str, bool]) -> list[Fault]:
    """Those that gave out when the channel did; failing any, those that it evidently cannot do without."""
    if channel.stop is None:
        named = [one for one in faults if one.series.series_id in channel.lacking]
        return named or [one for one in faults if one.state != "short"] or list(faults)
    suspects = [one for one in faults if behind[one.node] and one.state != "short"]
    return [one for one in suspects if one.stop is not None and one.stop >= channel.stop] or suspects
