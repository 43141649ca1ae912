"""A release's impact as the terminal and the report show it: rounded so that each list adds up to the impact."""

from dataclasses import dataclass

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.rounding import round_to_total
from gdpnow_assets.explaining.attribution import Effect
from gdpnow_assets.explaining.news import News
from gdpnow_assets.explaining.releases import Cause

ROUNDING = "A change is the difference of the figures as printed, and its parts are rounded to add up to it."
_MAX_COMPONENTS = 3


@dataclass(frozen=True)
class Breakdown:
    """All figures are points of GDP growth.

    Attributes:
        components: The components that moved most, by title, and then the others together.
        effects: Each listed figure with its effect, which is None if it was not measured.
        other_effects: What the measured effects leave of the impact. Zero if none was measured.
    """

    impact: float
    causes: dict[Cause, float]
    components: dict[str, float]
    effects: list[tuple[Effect, float | None]]
    other_effects: float


def break_down(news: News) -> Breakdown:
    impact = news.shown_impact
    causes = round_to_total({cause: news.due_to(cause) for cause in news.causes}, impact)

    titles, ranked = load_catalog().titles, sorted(news.components.items(), key=lambda item: -abs(item[1]))
    largest = {titles[name]: move for name, move in ranked[:_MAX_COMPONENTS]}
    components = round_to_total(largest | {"Others": news.impact - sum(largest.values())}, impact)

    measured: dict[Effect | None, float] = {effect: effect.points for effect in news.effects if effect.points}
    points = round_to_total(measured | {None: news.other_effects}, impact) if measured else {}
    # Beside measured effects, a figure without one would only distract.
    effects = [(effect, points.get(effect)) for effect in news.effects if effect in points or not points]
    moved = {title: move for title, move in components.items() if move}
    return Breakdown(impact, causes, moved, effects, points.get(None, 0.0))
