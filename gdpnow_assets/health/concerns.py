"""Concerns, which are what a user is shown. Gaps in the data become concerns by being grouped by their cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, cast

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.health.gaps import Gap, Lineage, VarianceAtRisk, total_points
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.wiring import keys

ConcernKind = Literal[
    "missing",
    "late",
    "invalid_values",
    "too_short",
    "unusual_value",
    "mismatch",
    "no_x13",
    "mixed_vintages",
    "unknown_revisions",
    "first_quarter",
]
SHOWN_CONCERNS = 3

_WORDS = {"invalid_values": "with holes or impossible values", "too_short": "too short"}


@dataclass(frozen=True)
class Concern:
    """
    Attributes:
        components: The components that it bears on, the most affected first.
        points: What it could be worth, in points of annualized GDP growth.
        series: The raw series at fault, which come from `source`.
        stand_ins: Indicators that a user could supply to make up for them.
        without: For an unusual value, `gdp` and `pooled` as they would be if it had come as expected.
    """

    kind: ConcernKind
    what: str
    components: tuple[str, ...]
    points: float
    advice: str
    source: str | None = None
    series: tuple[str, ...] = ()
    stand_ins: tuple[str, ...] = ()
    without: dict[str, float] | None = None


def named(series: Series) -> str:
    return f"{series.title} ({series.series_id})"


def would_be(without: Mapping[str, float]) -> str:
    """Both figures are given, since an unusual value may move only one of them."""
    pooled = f" and the pooled figure {without['pooled']:z.2f}%" if "pooled" in without else ""
    return f"the nowcast would be {without['gdp']:z.2f}%{pooled}"


def group_by_cause(risks: Iterable[VarianceAtRisk], gaps: Iterable[Gap]) -> list[list[VarianceAtRisk]]:
    """Lateness is grouped by release, unless most of a source of several is late. Other gaps are grouped by source.

    A release's series may come through several sources, and supplying those of one alone may move nothing.
    """
    served = Counter(series.source for series in load_catalog().series.values())
    late = defaultdict(list)
    for gap in gaps:
        if gap.kind == "late":
            late[gap.series.source].append(gap.series.release)
    stopped = {name for name, releases in late.items() if 2 * len(releases) > served[name] and len(set(releases)) > 1}
    by_cause = defaultdict(list)
    for risk in sorted(risks, key=lambda risk: -risk.variance):
        kind, series = risk.gap.kind, risk.gap.series
        is_release = kind == "late" and series.source not in stopped
        by_cause[kind, is_release, series.release if is_release else series.source].append(risk)
    return list(by_cause.values())


def gap_concern(risks: Sequence[VarianceAtRisk], optional: Iterable[str], lineage: Lineage) -> Concern:
    """The concern for the risks of one cause, given the ids of the optional series that the store lacks."""
    gaps = list(dict.fromkeys(risk.gap for risk in risks))
    nodes, indicators = {gap.node for gap in gaps}, [name for name in optional if name in load_catalog().indicators]
    return Concern(
        cast(ConcernKind, gaps[0].kind),
        _describe(gaps),
        tuple(dict.fromkeys(name for risk in risks for name in risk.channel.components)),
        total_points(risks),
        _advice(gaps[0]),
        gaps[0].series.source,
        _ids(gaps),
        tuple(name for name in indicators if not nodes.isdisjoint(lineage.readings([keys.indicator(name)]))),
    )


def _ids(gaps: Iterable[Gap]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(gap.series.series_id for gap in gaps))


def _describe(gaps: Sequence[Gap]) -> str:
    worst, ids = gaps[0], _ids(gaps)
    subject = settings().sources.get(worst.series.source, worst.series.source)
    if all(gap.series.release == worst.series.release for gap in gaps):
        subject = load_catalog().releases[worst.series.release].title
    text = f"{subject}: {len(ids)} series {_WORDS.get(worst.kind, worst.kind)}"
    if worst.kind == "late" and worst.stop is not None:
        last = pd.Period(ordinal=worst.stop - 1, freq="M")
        return f"{text}; {named(worst.series)} ends in {last.asfreq('Q') if worst.series.frequency == 'Q' else last}"
    return f"{text}, {'above all' if len(ids) > 1 else 'namely'} {named(worst.series)}"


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
