"""The grade in one sentence, for a reader who does not run the model: it has no series codes and no commands."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.health.concerns import ConcernKind, would_be

_GRADES = {"good": "good", "degraded": "degraded", "unfit": "unfit to use"}
_CAUSES: dict[ConcernKind, str] = {
    "missing": "missing data on {subject}",
    "late": "late data on {subject}",
    "invalid_values": "holes or impossible values in {subject}",
    "too_short": "too short a history of {subject}",
    "unusual_value": "an improbable figure for {subject}",
    "mismatch": "a mismatch with BEA's history of {subject}",
    "no_x13": "a cruder seasonal adjustment than X-13",
    "mixed_vintages": "a mix of real-time and revised data",
    "unknown_revisions": "revisions to {subject} that the data do not show",
    "first_quarter": "in the nowcast of the quarter before, which this one builds on",
}


def grade_sentence(health: Mapping[str, Any]) -> str:
    """From the `health` of a nowcast's JSON. Good data need no cause."""
    sentence = f"The data's grade is {_GRADES[health['grade']]}"
    if health["grade"] == "good":
        return f"{sentence}."
    sentence = f"{sentence}: {health['reason']}"
    worst = health["concerns"][0] if health.get("concerns") else {}
    if worst.get("kind") not in _CAUSES:  # an earlier release stored no kind
        return f"{sentence}."
    cause = _CAUSES[worst["kind"]].format(subject=f"“{_subject(worst)}”")
    if without := worst.get("without"):
        cause += f", without which {would_be(without)}"
    return f"{sentence}, and the largest fault is {cause}."


def _subject(concern: Mapping[str, Any]) -> str:
    """The title of the series that matters most, or else of the component."""
    catalog = load_catalog()
    titles = {series.series_id: series.title for series in catalog.series.values()} | catalog.titles
    return next((titles[name] for name in (*concern["series"], *concern["components"]) if name in titles), "GDP")
