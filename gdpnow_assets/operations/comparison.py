"""Others' published forecasts beside ours. They are for the reader, and never an input to `gdp`."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.rounding import round_to_total, shown_change
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.store import Store

ATLANTA_FED, SPF = "atlanta_fed", "spf"
IMPLIED = "Their contributions are estimated from their growth rates at our weights, with inventories as the rest."
_CONTRIBUTION = "contribution."
_LARGEST = 3


def published_beside(store: Store, summary: Mapping[str, Any]) -> dict[str, Any]:
    """The `published` of a nowcast's JSON: each forecaster's last forecast of the quarter that was out by our day."""
    rows = store.query(
        "SELECT forecaster, vintage, measure, value FROM forecasts "
        "WHERE forecaster IN (?, ?) AND quarter = ? AND vintage <= ? ORDER BY forecaster, vintage",
        [ATLANTA_FED, SPF, pd.Period(summary["quarter"]).start_time.date(), date.fromisoformat(summary["vintage"])],
    )
    # Until a quarter's own survey is out, the survey before it has the latest forecast.
    rows["measure"] = rows["measure"].replace("gdp_quarter_ahead", "gdp")
    found = {}
    for forecaster, day in rows[rows["measure"] == "gdp"].groupby("forecaster")["vintage"].max().items():
        # Components from before that forecast would not add up to it.
        own = rows[(rows["forecaster"] == forecaster) & (rows["vintage"] >= day)]
        values = dict(zip(own["measure"], own["value"].tolist(), strict=True))
        found[str(forecaster)] = {"vintage": day.date().isoformat(), **_compare(summary, values)}
    return found


def _compare(summary: Mapping[str, Any], values: Mapping[str, float]) -> dict[str, Any]:
    theirs = {
        measure.removeprefix(_CONTRIBUTION): value
        for measure, value in values.items()
        if measure.startswith(_CONTRIBUTION)
    }
    implied = {} if theirs else implied_contributions(summary, values)
    ours = summary["components"] | summary["aggregates"]
    gaps = {name: ours[name]["contribution"] - points for name, points in (theirs or implied).items() if name in ours}
    return {
        "gdp": values["gdp"],
        "contributions": theirs,
        "implied_contributions": implied,
        "differences": dict(sorted(gaps.items(), key=lambda item: -abs(item[1]))),
    }


def implied_contributions(summary: Mapping[str, Any], growth: Mapping[str, float]) -> dict[str, float]:
    """Another forecaster's contributions, from their growth rates of GDP and of every component but inventories.

    A contribution is the component's growth over the quarter, times its weight in GDP, times a factor that
    annualizes GDP's growth (Higgins 2014, footnote 66 and eq. A5). Our own figures give the weights.
    """
    ours = {name: figure for name, figure in summary["components"].items() if name != INVENTORIES}
    if not all(name in growth and growth[name] > -100 and figure["growth"] for name, figure in ours.items()):
        return {}
    scale = _annualizing_factor(growth["gdp"]) / _annualizing_factor(summary["gdp"])
    points = {
        name: scale * figure["contribution"] * _over_quarter(growth[name]) / _over_quarter(figure["growth"])
        for name, figure in ours.items()
    }
    return points | {INVENTORIES: growth["gdp"] - sum(points.values())}


def _over_quarter(annualized: float) -> float:
    return (1 + annualized / 100) ** 0.25 - 1


def _annualizing_factor(annualized: float) -> float:
    growth = _over_quarter(annualized)
    return 4 + 6 * growth + 4 * growth**2 + growth**3


def shown_gaps(summary: Mapping[str, Any], forecaster: str) -> dict[str, float]:
    """Our contributions less theirs, by title and largest first, so that they add up to the gap as it is printed."""
    theirs, titles = summary["published"][forecaster], load_catalog().titles
    gaps = {titles[name]: gap for name, gap in theirs["differences"].items()}
    if not gaps:
        return {}
    # Their parts may be rounded, or some may be missing.
    if abs(rest := summary["gdp"] - theirs["gdp"] - sum(gaps.values())) >= 0.01:
        gaps["Not accounted for"] = rest
    return round_to_total(gaps, shown_change(theirs["gdp"], summary["gdp"]))


def comparison_lines(summary: Mapping[str, Any]) -> list[str]:
    """A sentence or two for each forecaster in a nowcast's `published`."""
    lines = []
    for forecaster, theirs in summary["published"].items():
        gap = shown_change(theirs["gdp"], summary["gdp"])
        when = f"of {date.fromisoformat(theirs['vintage']):%B %Y}" if forecaster == SPF else f"on {theirs['vintage']}"
        line = (
            f"{settings().forecasters[forecaster].title} {when}: {theirs['gdp']:z.2f}%. "
            f"Ours less theirs: {gap:+z.2f} points"
        )
        if largest := list(shown_gaps(summary, forecaster).items())[:_LARGEST]:
            parts = [*largest, ("the rest", gap - sum(points for _, points in largest))]
            basis = "estimated from their growth rates: " if theirs["implied_contributions"] else ""
            line += f" ({basis}{'; '.join(f'{title} {points:+z.2f}' for title, points in parts)})"
        lines.append(f"{line}.")
    return lines
