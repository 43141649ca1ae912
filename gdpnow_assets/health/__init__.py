"""How far to trust a nowcast: a grade, and its concerns ranked by the points of GDP that each could be worth."""

import math
from collections import defaultdict
from dataclasses import asdict, dataclass
from typing import Any, Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health import screens
from gdpnow_assets.health.channels import channels_of
from gdpnow_assets.health.concerns import Concern, concerns_of
from gdpnow_assets.health.faults import find_faults
from gdpnow_assets.health.losses import Loss, Upstream, losses_of, points_of
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

Grade = Literal["good", "degraded", "unfit"]
SHOWN_CONCERNS = 3


@dataclass(frozen=True)
class Health:
    """
    Attributes:
        points: What all the concerns together could be worth.
        reason: Why it has that grade, as a clause.
        concerns: The largest first.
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
            {name: list(value) if isinstance(value, tuple) else value for name, value in asdict(one).items()}
            for one in self.concerns
        ]
        return {"grade": self.grade, "points": self.points, "reason": self.reason, "concerns": concerns}


def assess(nowcast: Nowcast) -> Health:
    channels, upstream, found = channels_of(nowcast), Upstream(nowcast), find_faults(nowcast)
    faults = [one for one in found if one.state != "unsupplied"]
    losses = losses_of(nowcast, channels, faults, upstream)
    unsupplied = losses_of(nowcast, channels, [one for one in found if one.state == "unsupplied"], upstream)
    others = [*screens.leaps(nowcast), *screens.mismatches(nowcast), *screens.stand_ins(nowcast, channels, upstream)]
    lacks = concerns_of(losses, faults, (loss.fault for loss in unsupplied), upstream)
    concerns = sorted([*lacks, *others], key=lambda one: -one.points)
    points = math.hypot(points_of(losses), *(one.points for one in others))
    grade, reason = _grade(nowcast, points, bool(concerns))
    return Health(grade, points, reason, tuple(concerns), _by_series(unsupplied))


def _grade(nowcast: Nowcast, points: float, has_concerns: bool) -> tuple[Grade, str]:
    limits, used = settings(), nowcast.values[keys.FACTOR].series_used
    panel = sum(map(len, load_catalog().factor.values()))
    if used < limits.least_panel_share * panel:
        return "unfit", f"only {used} of the factor's {panel} series are there"
    reason = f"faults in the data could be worth {points:.1f} points" if has_concerns else "no fault in the data"
    if points >= limits.unfit_points:
        return "unfit", reason
    return "degraded" if points >= limits.degraded_points else "good", reason


def _by_series(losses: list[Loss]) -> dict[str, float]:
    grouped = defaultdict(list)
    for loss in losses:
        grouped[loss.fault.series.series_id].append(loss)
    return dict(sorted(((name, points_of(own)) for name, own in grouped.items()), key=lambda item: -item[1]))
