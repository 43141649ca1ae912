"""How far to trust a nowcast: a grade, and its concerns ranked by the points of GDP that each could be worth."""

import math
from collections import defaultdict
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.channels import channels_of
from gdpnow_assets.health.concerns import SHOWN_CONCERNS, Concern, gap_concern, group_by_cause
from gdpnow_assets.health.gaps import Gap, Lineage, VarianceAtRisk, find_gaps, total_points, variance_at_risk
from gdpnow_assets.health.lateness import size_gaps
from gdpnow_assets.health.methods import method_concerns
from gdpnow_assets.health.reconciliation import mismatch_concerns
from gdpnow_assets.health.settings import settings
from gdpnow_assets.health.unusual import find_unusual
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.model.wiring import keys

__all__ = ["SHOWN_CONCERNS", "Grade", "Health", "assess"]

Grade = Literal["good", "degraded", "unfit"]


@dataclass(frozen=True)
class Health:
    """
    Attributes:
        points: What all the concerns together could be worth.
        reason: Why it has that grade, as a clause.
        helpful: The optional series that the store lacks, with the points that each could be worth, largest first.
    """

    grade: Grade
    points: float
    reason: str
    concerns: tuple[Concern, ...]
    helpful: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        """The `health` of a nowcast's JSON."""
        concerns = [
            {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(concern).items()}
            for concern in self.concerns
        ]
        return {"grade": self.grade, "points": self.points, "reason": self.reason, "concerns": concerns}


def assess(nowcast: Nowcast) -> Health:
    """Grade a nowcast. Given a `PooledNowcast`, unusual values are measured on the pooled figure as well."""
    health = _assess_quarter(nowcast)
    if nowcast.quarter == nowcast.horizon.published + 1:
        return health
    first = Model(nowcast).run(nowcast.vintage, spec=nowcast.spec)
    if isinstance(nowcast, PooledNowcast):
        first = PooledModel(nowcast).run(first, outlook=False)
    inherited = _assess_quarter(first)
    if inherited.points <= health.points:
        return health
    worst = inherited.concerns[0]
    what = f"It builds on the nowcast of {first.quarter}, which is {inherited.grade}. Its first concern: {worst.what}"
    concern = replace(worst, kind="first_quarter", what=what, points=inherited.points, without=None)
    grade, reason = _grade(nowcast, inherited.points, has_concerns=True)
    return Health(grade, inherited.points, reason, (concern, *health.concerns), health.helpful)


def _assess_quarter(published: Nowcast) -> Health:
    # A wrong value would make its part of GDP look turbulent, and so inflate every other concern there.
    unusual, nowcast = find_unusual(published)
    channels, lineage, found = channels_of(nowcast), Lineage(nowcast), find_gaps(nowcast)

    def at_risk(gaps: list[Gap]) -> list[VarianceAtRisk]:
        return [risk for channel in channels for risk in variance_at_risk(channel, gaps, lineage, nowcast.horizon.stop)]

    helpful = _points_by_series(at_risk([gap for gap in found if gap.kind == "optional"]))
    gaps = [gap for gap in found if gap.kind != "optional"]
    causes = [(gap_concern(risks, helpful, lineage), risks) for risks in group_by_cause(at_risk(gaps), gaps)]
    gap_concerns, gap_points = size_gaps(nowcast, causes)
    others = [*unusual, *mismatch_concerns(nowcast), *method_concerns(nowcast, channels, lineage)]
    concerns = sorted([*gap_concerns, *others], key=lambda concern: -concern.points)
    points = math.hypot(gap_points, *(concern.points for concern in others))
    grade, reason = _grade(nowcast, points, bool(concerns))
    return Health(grade, points, reason, tuple(concerns), helpful)


def _grade(nowcast: Nowcast, points: float, has_concerns: bool) -> tuple[Grade, str]:
    limits, used = settings(), nowcast.values[keys.FACTOR].series_used
    panel = sum(map(len, load_catalog().factor.values()))
    if used < limits.least_panel_share * panel:
        return "unfit", f"only {used} of the factor's {panel} series are there"
    reason = f"faults in the data could be worth {points:.1f} points" if has_concerns else "no fault in the data"
    if points >= limits.unfit_points:
        return "unfit", reason
    return "degraded" if points >= limits.degraded_points else "good", reason


def _points_by_series(risks: list[VarianceAtRisk]) -> dict[str, float]:
    grouped = defaultdict(list)
    for risk in risks:
        grouped[risk.gap.series.series_id].append(risk)
    return dict(sorted(((name, total_points(group)) for name, group in grouped.items()), key=lambda item: -item[1]))
