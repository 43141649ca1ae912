"""The Atlanta Fed's published nowcast beside ours. It is for the reader, and never an input to `gdp`."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.store import Store

ATLANTA_FED = "atlanta_fed"
_CONTRIBUTION = "contribution."
_LARGEST = 3


def published_beside(store: Store, summary: Mapping[str, Any]) -> dict[str, Any]:
    """The `published` of a nowcast's JSON: their last nowcast of the same quarter that was out by our day."""
    rows = store.query(
        "SELECT vintage, measure, value FROM forecasts WHERE forecaster = ? AND quarter = ? AND vintage <= ? "
        "ORDER BY vintage",
        [ATLANTA_FED, pd.Period(summary["quarter"], "Q").start_time.date(), date.fromisoformat(summary["vintage"])],
    )
    latest = rows.drop_duplicates("measure", keep="last").set_index("measure")
    if "gdp" not in latest.index:
        return {}
    day = latest.loc["gdp", "vintage"]
    # Contributions from before that nowcast would not add up to it.
    theirs = {
        measure.removeprefix(_CONTRIBUTION): float(value)
        for measure, value in latest.loc[latest["vintage"] >= day, "value"].items()
        if measure.startswith(_CONTRIBUTION)
    }
    ours = summary["components"] | summary["aggregates"]
    differences = {name: ours[name]["contribution"] - points for name, points in theirs.items() if name in ours}
    return {
        ATLANTA_FED: {
            "vintage": day.date().isoformat(),
            "gdp": float(latest.loc["gdp", "value"]),
            "contributions": theirs,
            "differences": dict(sorted(differences.items(), key=lambda item: -abs(item[1]))),
        }
    }


def comparison_lines(summary: Mapping[str, Any]) -> list[str]:
    """A sentence or two for each forecaster in a nowcast's `published`."""
    titles, lines = load_catalog().titles, []
    for forecaster, theirs in summary["published"].items():
        line = (
            f"{settings().forecasters[forecaster].title}, as of {theirs['vintage']}: {theirs['gdp']:z.2f}%. "
            f"Ours less theirs: {summary['gdp'] - theirs['gdp']:+z.2f}"
        )
        largest = [f"{titles[name]} {gap:+z.2f}" for name, gap in theirs["differences"].items()][:_LARGEST]
        lines.append(f"{line} ({'; '.join(largest)})." if largest else f"{line}.")
    return lines
