"""Faults grouped by their cause, each with what it is, what it could be worth and what to do."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.faults import Fault, State
from gdpnow_assets.health.losses import Loss, Upstream, points_of
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.wiring import keys

_SUPPLIED = "supplied"
_NAMED_SERIES = 3
_WORDS = {"absent": "missing", "late": "late", "flawed": "with holes or impossible values", "short": "too short"}


@dataclass(frozen=True)
class Concern:
    """
    Attributes:
        components: Those that it bears on, the most affected first.
        points: What it could be worth, as a standard deviation of annualized GDP growth.
        series: The raw series at fault, and their `source`.
        stand_ins: Indicators that a user could supply to make up for them.
    """

    what: str
    components: tuple[str, ...]
    points: float
    advice: str
    source: str | None = None
    series: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()


class Cause(NamedTuple):
    """One release of a source; or without one, the source as a whole."""

    state: State
    source: str
    release: str | None


def concerns_of(
    losses: Sequence[Loss], faults: Iterable[Fault], unsupplied: Iterable[Fault], upstream: Upstream
) -> Iterator[Concern]:
    causes = _causes(list(faults))
    replaceable = {
        name: upstream.of([keys.indicator(name)]) for name in _ids(unsupplied) if name in load_catalog().indicators
    }
    by_cause = defaultdict(list)
    for loss in losses:
        by_cause[causes[loss.fault]].append(loss)
    for cause, own in by_cause.items():
        own.sort(key=lambda loss: -loss.variance)
        worst_first = list(dict.fromkeys(loss.fault for loss in own))
        nodes = {one.node for one in worst_first}
        stand_ins = tuple(name for name, behind in replaceable.items() if not nodes.isdisjoint(behind))
        components = tuple(dict.fromkeys(name for loss in own for name in loss.channel.components))
        what, advice = _what(cause, worst_first), _advice(cause, worst_first)
        yield Concern(what, components, points_of(own), advice, cause.source, _ids(worst_first), stand_ins)


def _causes(faults: Sequence[Fault]) -> dict[Fault, Cause]:
    """Lateness is a release's, unless most of its source is late. Any other fault is the source's."""
    served = Counter(one.source for one in load_catalog().series.values())
    late = Counter(one.series.source for one in faults if one.state == "late")

    def cause(fault: Fault) -> Cause:
        source = fault.series.source
        of_release = fault.state == "late" and 2 * late[source] <= served[source]
        return Cause(fault.state, source, fault.series.release if of_release else None)

    return {fault: cause(fault) for fault in faults}


def _ids(faults: Iterable[Fault]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one.series.series_id for one in faults))


def _what(cause: Cause, faults: Sequence[Fault]) -> str:
    source, ids = settings().sources.get(cause.source, cause.source), _ids(faults)
    release, *others = {one.series.release for one in faults}
    subject = source if others else load_catalog().releases[release].title
    text = f"{subject}: {len(ids)} series {_WORDS[cause.state]} ({listed(ids, _NAMED_SERIES)})"
    if cause.state == "late" and (stop := faults[0].stop) is not None:
        last = pd.Period(ordinal=stop - 1, freq="M")
        text += f"; {ids[0]} ends in {last.asfreq('Q') if faults[0].series.frequency == 'Q' else last}"
    return text


def _advice(cause: Cause, faults: Sequence[Fault]) -> str:
    if cause.state == "flawed":
        return f"Compare `gdpnow series {faults[0].series.series_id}` with its publisher's figures."
    if cause.state == "short":
        return "Import their history with `gdpnow import`."
    if cause.source == _SUPPLIED:
        return "Import a newer copy with `gdpnow import`."
    fetch = f"Run `gdpnow fetch {cause.source}`"
    if cause.state == "late":
        return f"{fetch}. If nothing is new, the release is behind its usual day."
    return (
        f"{fetch}, with FRED_API_KEY set if it fails." if cause.source == "fred" else f"{fetch}, or import its files."
    )
