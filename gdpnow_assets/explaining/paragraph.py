"""A nowcast in a few sentences of plain text, for the terminal, the report and notices."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.rounding import round_to_total, shown_change
from gdpnow_assets.health.wording import grade_sentence
from gdpnow_assets.model.additions import additions_note
from gdpnow_assets.model.nowcast import spec_label

LEAST_MOVE = 0.005  # points; a smaller move would print as 0.00
NOT_THEIRS = "The nowcast is our own run of the GDPNow method on public data, not the Atlanta Fed's number."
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
    day = date.fromisoformat(summary["vintage"])
    sentences = [
        f"Real GDP growth in {summary['quarter']} is nowcast at {summary['gdp']:z.2f}% at an annual rate, "
        f"as of {_month_and_day(day)}, {day.year} ({summary['data']} data).",
        *model_caveats(summary),
        *(_describe_change(summary, day, change) if change else ()),
    ]
    if is_pooled(summary):
        sentences.append(f"The pooled figure, a second opinion, is {summary['pooled']['gdp']:z.2f}%.")
    return " ".join([*sentences, grade_sentence(summary["health"]), NOT_THEIRS])


def model_caveats(summary: Mapping[str, Any]) -> list[str]:
    """A sentence for each way in which the model that ran is not today's standard one."""
    caveats = []
    if note := additions_note(summary):
        caveats.append(note)
    if (spec := summary.get("spec")) and spec != spec_label(load_catalog().spec_date()):
        caveats.append(f"This is the model's {spec} specification, not today's.")
    return caveats


def is_pooled(summary: Mapping[str, Any]) -> bool:
    """Whether there is a second opinion. Without the top-down model's data, `pooled` only repeats the nowcast."""
    return "pooled" in summary and summary["pooled"]["weights"]["top_down"] > 0


def pool_sentence(summary: Mapping[str, Any]) -> str:
    """What the pooled figure is made of."""
    pooled, weights = summary["pooled"], summary["pooled"]["weights"]
    top_down, naive = (round(100 * weights[member]) for member in ("top_down", "naive"))
    return (
        f"The pooled figure puts a weight of {100 - top_down - naive}% on this nowcast, {top_down}% on a top-down "
        f"model's {pooled['top_down']['gdp']:z.2f}% ({pooled['top_down']['data']} data) and {naive}% on a naive "
        f"rule's {pooled['naive']['gdp']:z.2f}%."
    )


def causes_of_change(gdp: float, change: Change) -> dict[str, float]:
    """The main releases and the rest, in points that add up to the change as it is printed."""
    points = shown_change(change.gdp, gdp)
    ranked = sorted(change.impacts.items(), key=lambda item: -abs(item[1]))
    named, released = dict(ranked[:_MAX_RELEASES_NAMED]), sum(change.impacts.values())
    # The impacts add up either to the true change or, if they are already rounded, to the printed one.
    unexplained = min(gdp - change.gdp - released, points - released, key=abs)
    rest = {
        "other releases": released - sum(named.values()),
        "changes to earlier data or settings": unexplained,
    }
    return {title: impact for title, impact in round_to_total(named | rest, points).items() if impact}


def _describe_change(summary: Mapping[str, Any], day: date, change: Change) -> list[str]:
    if change.quarter != summary["quarter"]:
        return [f"The quarter is new: {change.quarter} stood at {change.gdp:z.2f}% on {_month_and_day(change.day)}."]
    when = "earlier that day" if change.day == day else f"on {_month_and_day(change.day)}"
    if points := shown_change(change.gdp, summary["gdp"]):
        move = f"That is {'up' if points > 0 else 'down'} {abs(points):.2f} points from {change.gdp:z.2f}% {when}."
    else:
        move = f"That is as it stood {when}."
    causes = [f"{title} {impact:+.2f}" for title, impact in causes_of_change(summary["gdp"], change).items()]
    return [move, f"What moved it, in points: {'; '.join(causes)}."] if causes else [move]


def _month_and_day(day: date) -> str:
    return f"{day:%B} {day.day}"
