"""Concerns, which are what a user is shown. Gaps in the data become concerns by being grouped by their cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.gaps import Gap, Lineage, VarianceAtRisk, total_points
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.wiring import keys

_WORDS = {"invalid_values": "with holes or impossible values", "too_short": "too short"}


@dataclass(frozen=True)
class Concern:
    """
    Attributes:
        components: The components that it bears on, the most affected first.
        points: What it could be worth, as a standard deviation of annualized GDP growth.
        series: The raw series at fault, which come from `source`.
        stand_ins: Indicators that a user could supply to make up for them.
    """

    what: str
    components: tuple[str, ...]
    points: float
    advice: str
    source: str | None = None
    series: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()


def gap_concerns(
    risks: Sequence[VarianceAtRisk], gaps: Iterable[Gap], optional: Iterable[Gap], lineage: Lineage
) -> Iterator[Concern]:
    """Lateness is grouped by release, unless most of its source is late. Any other gap is grouped by source."""
    catalog = load_catalog()
    served = Counter(series.source for series in catalog.series.values())
    late = Counter(gap.series.source for gap in gaps if gap.kind == "late")
    by_cause = defaultdict(list)
    for risk in risks:
        kind, source = risk.gap.kind, risk.gap.series.source
        is_release = kind == "late" and 2 * late[source] <= served[source]
        by_cause[kind, source, risk.gap.series.release if is_release else None].append(risk)
    replaces = {name: lineage.readings([keys.indicator(name)]) for name in _ids(optional) if name in catalog.indicators}
    for (_, source, _), group in by_cause.items():
        group.sort(key=lambda risk: -risk.variance)
        worst_first = list(dict.fromkeys(risk.gap for risk in group))
        nodes = {gap.node for gap in worst_first}
        stand_ins = tuple(name for name, readings in replaces.items() if not nodes.isdisjoint(readings))
        components = tuple(dict.fromkeys(name for risk in group for name in risk.channel.components))
        what, advice = _describe(worst_first), _advice(worst_first[0])
        yield Concern(what, components, total_points(group), advice, source, _ids(worst_first), stand_ins)


def _ids(gaps: Iterable[Gap]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(gap.series.series_id for gap in gaps))


def _describe(gaps: Sequence[Gap]) -> str:
    worst, ids = gaps[0], _ids(gaps)
    subject = settings().sources.get(worst.series.source, worst.series.source)
    if all(gap.series.release == worst.series.release for gap in gaps):
        subject = load_catalog().releases[worst.series.release].title
    text = f"{subject}: {len(ids)} series {_WORDS.get(worst.kind, worst.kind)} ({listed(ids, 3)})"
    if worst.kind == "late" and worst.stop is not None:
        last = pd.Period(ordinal=worst.stop - 1, freq="M")
        text += f"; {ids[0]} ends in {last.asfreq('Q') if worst.series.frequency == 'Q' else last}"
    return text


def _advice(gap: Gap) -> str:
    source = gap.series.source
    if gap.kind == "invalid_values":
        return f"Compare `gdpnow series {gap.series.series_id}` with its publisher's figures."
    if gap.kind == "too_short":
        return "Import their history with `gdpnow import`."
    if source == "supplied":
        return "Import a newer copy with `gdpnow import`."
    fetch = f"Run `gdpnow fetch {source}`"
    if gap.kind == "late":
        return f"{fetch}. If nothing is new, the release is behind its usual day."
    return f"{fetch}, with FRED_API_KEY set if it fails." if source == "fred" else f"{fetch}, or import its files."
