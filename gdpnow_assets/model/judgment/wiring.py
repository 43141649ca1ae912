"""The house nowcast as a step of the graph. The code that applies a view is loaded only if there is one."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal, TypeVar

from gdpnow_assets.catalog import units
from gdpnow_assets.datatypes.view import View
from gdpnow_assets.model.aggregation import Figure, Growth
from gdpnow_assets.model.graph import Step
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

HOUSE, VIEWS = "house_nowcast", "raw/house_views"
_BASELINE = "given/nowcast"

AnyNowcast = TypeVar("AnyNowcast", bound=Nowcast)
ViewStatus = Literal["applied", "yielded", "waiting", "not_applied"]


@dataclass(frozen=True)
class ViewImpact:
    """What a view does on one day. `impact` is in points of GDP growth, on top of the views added before it."""

    name: str
    why: str
    impact: float
    status: ViewStatus
    notes: tuple[str, ...]
    settings: tuple[str, ...]
    first_day: str
    added_on: str


@dataclass(frozen=True)
class House:
    """The nowcast with the day's views, which is the model's if there are none. `impact` is the difference."""

    gdp: float
    impact: float
    components: Mapping[str, Figure]
    aggregates: Mapping[str, Figure]
    views: Mapping[str, ViewImpact] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any] | None:
        """The `house` of the nowcast's JSON."""
        views = [
            asdict(view) | {"notes": list(view.notes), "settings": list(view.settings)} for view in self.views.values()
        ]
        return asdict(self) | {"views": views} if views else None


def _house(views: Sequence[View], model: Growth, baseline: Nowcast) -> House:
    if not views:
        return House(model.gdp, 0.0, model.components, model.aggregates)
    from gdpnow_assets.model.judgment.house import apply_views

    return apply_views(views, baseline)


HOUSE_STEP = Step(
    HOUSE,
    "house",
    "The house view of real GDP growth",
    _house,
    {"views": VIEWS, "model": keys.NOWCAST, "baseline": _BASELINE},
    "The model is run again with the views that stood on the day. With none, this is the model's nowcast.",
    units.GROWTH,
)


def house_of(nowcast: Nowcast) -> House:
    """The house nowcast that goes with a nowcast of the model."""
    if HOUSE in nowcast.values:
        return nowcast.values[HOUSE]
    return HOUSE_STEP.run({VIEWS: nowcast.vintage.views, keys.NOWCAST: nowcast.growth, _BASELINE: nowcast})


def with_house(nowcast: AnyNowcast) -> AnyNowcast:
    return replace(nowcast, values={**nowcast.values, HOUSE: house_of(nowcast)})
