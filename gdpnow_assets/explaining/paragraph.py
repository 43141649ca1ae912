"""A nowcast in a few sentences of plain text, which open the report and make up a notice."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from gdpnow_assets.datatypes.rounding import round_to_total, shown_change

LEAST_MOVE = 0.005  # points; a smaller move would print as 0.00
_MAX_RELEASES_NAMED = 3


@dataclass(frozen=True)
class Change:
    """The nowcast that the reader last saw, and each release's impact since, by title."""

    day: date
    quarter: str
    gdp: float
    impacts: Mapping[str, float]


def impacts_by_title(impacts: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Adds up the impacts of each release that came more than once."""
    totals: dict[str, float] = {}
    for title, impact in impacts:
        totals[title] = totals.get(title, 0.0) + impact
    return totals


def paragraph(summary: Mapping[str, Any], change: Change | None) -> str:
    """The number, its change, the releases that moved it, the pooled figure and the grade."""
    day, health = date.fromisoformat(summary["vintage"]), summary["health"]
    sentences = [
        f"Real GDP growth in {summary['quarter']} is nowcast at {summary['gdp']:z.2f}% "
        f"as of {_month_and_day(day)}, {day.year} ({summary['data']} data).",
        *(_describe_change(summary, day, change) if change else ()),
    ]
    if pooled := summary.get("pooled"):
        sentences.append(f"The pooled figure is {pooled['gdp']:z.2f}%.")
    reason = "" if health["grade"] == "good" else f": {health['reason']}"
    return " ".join([*sentences, f"The grade is {health['grade']}{reason}."])


def _describe_change(summary: Mapping[str, Any], day: date, change: Change) -> Iterator[str]:
    if change.quarter != summary["quarter"]:
        yield f"The quarter is new: {change.quarter} stood at {change.gdp:z.2f}% on {_month_and_day(change.day)}."
        return
    points = shown_change(change.gdp, summary["gdp"])
    when = "earlier that day" if change.day == day else f"on {_month_and_day(change.day)}"
    if not points:
        yield f"That is as it stood {when}."
    else:
        yield f"That is {'up' if points > 0 else 'down'} {abs(points):.2f} points from {change.gdp:z.2f}% {when}."

    ranked = sorted(change.impacts.items(), key=lambda item: -abs(item[1]))
    named, released = dict(ranked[:_MAX_RELEASES_NAMED]), sum(change.impacts.values())
    # The impacts add up either to the true change or, if they are already rounded, to the printed one.
    unexplained = min(summary["gdp"] - change.gdp - released, points - released, key=abs)
    rest = {
        "other releases": released - sum(named.values()),
        "changes to earlier data or settings": unexplained,
    }
    if movers := [f"{title} {impact:+.2f}" for title, impact in round_to_total(named | rest, points).items() if impact]:
        yield f"What moved it: {'; '.join(movers)}."


def _month_and_day(day: date) -> str:
    return f"{day:%B} {day.day}"
