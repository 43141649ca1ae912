"""Gaps, the months that a raw series should give and does not, and the variance that they put at risk."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, dates_of, ordinals_of
from gdpnow_assets.health.channels import Channel
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import brief
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

# Lineage stops at these steps, which either have channels of their own or give forecasts and not data.
_NOT_FOLLOWED = {keys.ACCOUNTS, keys.HORIZON, keys.FACTOR, keys.MONTHLY_PRICE_BVAR}
# `optional` is an optional series that is absent or long out of date. That is no fault, but supplying it might help.
GapKind = Literal["missing", "late", "invalid_values", "too_short", "optional"]


@dataclass(frozen=True, eq=False)
class Gap:
    """`stop` is one past the last month that the series gives before the gap, or None if it is of no use at all."""

    series: Series
    kind: GapKind
    stop: int | None
    months: range | tuple[int, ...]

    @cached_property
    def node(self) -> str:
        return keys.reading(keys.raw(self.series.key))


def find_gaps(nowcast: Nowcast) -> list[Gap]:
    this_month = int(ordinals_of("M", np.array([nowcast.vintage.day], "datetime64[D]"))[0])
    used = (series for series in load_catalog().series.values() if not series.pooled_only)
    return [gap for series in used for gap in _gaps_of(series, nowcast, this_month)]


def _gaps_of(series: Series, nowcast: Nowcast, this_month: int) -> Iterator[Gap]:
    node, frequency, spec = keys.raw(series.key), series.frequency, nowcast.values[keys.SPEC]
    reading, due = nowcast.values[keys.reading(node)], nowcast.values[node].due
    usable, faults = reading.published, {fault.kind for fault in reading.faults}
    if not usable and (release := settings().anticipated.get(series.series_id)):
        due = nowcast.vintage.due[release]
    due, stop = _month(frequency, due), _month(frequency, usable.stop)
    # Quarterly figures weigh and price the months after them, so every month that is over depends on them.
    gap_stop = this_month if frequency == "Q" else due
    if series.optional and (not usable or due - stop >= spec.dead_months):
        yield Gap(series, "optional", None, range(gap_stop))
    elif not usable:
        yield Gap(series, "missing" if "missing" in faults else "invalid_values", None, range(gap_stop))
    elif stop < due:
        yield Gap(series, "late" if faults & {"late", "stale"} else "invalid_values", stop, range(stop, gap_stop))
    elif frequency == "M" and len(usable) < spec.least_months:
        yield Gap(series, "too_short", None, range(gap_stop))
    if frequency == "M" and reading.filled:
        holes = reading.filled.start + np.flatnonzero(np.isfinite(reading.filled.values))
        yield Gap(series, "invalid_values", int(holes[0]), tuple(holes.tolist()))


def _month(frequency: str, stop: int) -> int:
    """One past the last month that is whole in the periods before `stop`."""
    if frequency == "W":
        return int(ordinals_of("M", dates_of("W", np.array([stop])))[0])
    return stop * MONTHS_IN[frequency]


class VarianceAtRisk(NamedTuple):
    """Gaps that withhold the same `information`, such as one month of one channel, count only once."""

    gap: Gap
    channel: Channel
    information: Hashable
    variance: float


def total_points(risks: Iterable[VarianceAtRisk]) -> float:
    largest: dict[Hashable, float] = {}
    for risk in risks:
        largest[risk.information] = max(largest.get(risk.information, 0.0), risk.variance)
    return sum(largest.values()) ** 0.5


class Lineage:
    """The raw series behind each step. Of an indicator's alternatives, only the one in use and finer ones count."""

    def __init__(self, nowcast: Nowcast) -> None:
        catalog = load_catalog()
        self._values, self._graph = nowcast.values, model_graph()
        self._prices = {keys.price(name): name for name in catalog.prices}
        self._built = self._prices | {keys.indicator(name): name for name in catalog.indicators}
        self._found: dict[str, dict[str, bool]] = {}
        for key, series in catalog.series.items():
            node = keys.reading(keys.raw(key))
            self._found[node] = {node: series.frequency != "Q" and series.release not in settings().price_releases}

    def readings(self, nodes: Iterable[str]) -> dict[str, bool]:
        """Map each reading behind the nodes to whether it gives months. Prices and quarterly series do not."""
        found: dict[str, bool] = {}
        for node in nodes:
            if node not in self._found:
                behind = self.readings(source for source in self._sources(node) if source not in _NOT_FOLLOWED)
                self._found[node] = dict.fromkeys(behind, False) if node in self._prices else behind
            for reading, gives_months in self._found[node].items():
                found[reading] = gives_months or found.get(reading, False)
        return found

    def _sources(self, node: str) -> Iterable[str]:
        if node not in self._built:
            return self._graph.steps[node].sources if node in self._graph.steps else ()
        catalog, name = load_catalog(), self._built[node]
        alternatives = (catalog.prices if node in self._prices else catalog.indicators)[name].alternatives(name)
        labels, used = [brief(formula) for formula in alternatives], self._values[node].built_from
        tried = alternatives[: labels.index(used) + 1] if used in labels else alternatives
        return keys.of_formulas(catalog, tried, forecast_prices=False).values()


def variance_at_risk(channel: Channel, gaps: Sequence[Gap], lineage: Lineage, stop: int) -> Iterator[VarianceAtRisk]:
    """A month before `stop` that the channel lacks is wholly at risk. One that something stood in for is partly so."""
    gives_months = lineage.readings(channel.nodes)
    upstream = [gap for gap in gaps if gap.node in gives_months]
    for month, share in enumerate(channel.month_shares, start=stop - len(channel.month_shares)):
        open_gaps, variance = [gap for gap in upstream if month in gap.months], channel.contribution_sd**2 * share
        blamed = _to_blame(channel, open_gaps, gives_months) if channel.stop is None or month >= channel.stop else []
        for gap in open_gaps:
            if gap in blamed:
                yield VarianceAtRisk(gap, channel, (channel, month), variance)
            elif gap.kind == "too_short" or gap.series.release in settings().advance_releases:
                continue
            elif channel.is_panel:
                part = variance * settings().stand_in_share / len(gives_months)
                yield VarianceAtRisk(gap, channel, (channel, month, gap.node), part)
            else:
                # An absent price or weight is a small part of a channel, and a broader one stands in for it.
                power = 1 if gives_months[gap.node] or gap.stop is not None else 2
                yield VarianceAtRisk(gap, channel, (channel, month), variance * settings().stand_in_share ** power)


def _to_blame(channel: Channel, gaps: Sequence[Gap], gives_months: Mapping[str, bool]) -> list[Gap]:
    """The gaps that begin where the channel ends, or else those in the series that it needs."""
    if channel.stop is None:
        named = [gap for gap in gaps if gap.series.series_id in channel.lacking]
        return named or [gap for gap in gaps if gap.kind != "too_short"] or list(gaps)
    suspects = [gap for gap in gaps if gives_months[gap.node] and gap.kind != "too_short"]
    return [gap for gap in suspects if gap.stop is not None and gap.stop >= channel.stop] or suspects
