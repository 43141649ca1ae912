"""The house view in sentences, from the nowcast's JSON. They hold the user's text, which the caller must escape."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.datatypes.rounding import round_to_total, shown_change

_STATES = {"yielded": "yielded to the data", "waiting": "waiting", "not_applied": "NOT APPLIED"}


def view_state(view: Mapping[str, Any]) -> str:
    """A view's impact, or why it has none."""
    return _STATES.get(view["status"]) or f"{view['impact']:+z.2f} points"


def shown_views(summary: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The views, with impacts rounded so that they add up to the gap between the two figures as they are printed."""
    if not (house := summary.get("house")):
        return []
    impacts = {view["name"]: view["impact"] for view in house["views"]}
    rounded = round_to_total(impacts, shown_change(summary["gdp"], house["gdp"]))
    return [view | {"impact": rounded[view["name"]]} for view in house["views"]]


def house_sentence(summary: Mapping[str, Any]) -> str:
    model, house = summary["gdp"], summary["house"]["gdp"]
    gap = shown_change(model, house)
    beside = f"{abs(gap):.2f} points {'above' if gap > 0 else 'below'}" if gap else "the same as"
    return f"The house view is {house:z.2f}%, {beside} the model's {model:z.2f}%."


def view_sentence(view: Mapping[str, Any]) -> str:
    why = view["why"] if view["why"].endswith((".", "!", "?")) else f"{view['why']}."
    return " ".join([f"{view['name']} ({view_state(view)}): {why}", *view["notes"]])


def house_lines(summary: Mapping[str, Any]) -> list[str]:
    """The house figure and then a line for each view; nothing if no view stood on the day."""
    views = shown_views(summary)
    return [house_sentence(summary), *map(view_sentence, views)] if views else []
