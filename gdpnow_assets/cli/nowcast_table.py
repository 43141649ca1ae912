"""A nowcast as a table for the terminal. The headline comes last, where a long list cannot scroll it away."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.cli.terminal import console, print_table, say

_KINDS = {
    "real-time": "real-time: every series as it was known on that day",
    "pseudo-real-time": "pseudo-real-time: revised data, cut off by the release calendar",
    "simulated": "simulated: not the US economy",
}


def print_nowcast(summary: Mapping[str, Any]) -> None:
    from gdpnow_assets.catalog import load_catalog

    catalog = load_catalog()
    if fallbacks := summary["fallbacks"]:
        say(f"Fallbacks ({len(fallbacks)}), where the finest data are not in the store:")
        for fallback in fallbacks:
            console().print(f"  {fallback}", style="dim", soft_wrap=True)
    titles = catalog.components | catalog.aggregates
    for section in ("components", "aggregates"):
        rows = [(titles[name].title, one["growth"], one["contribution"]) for name, one in summary[section].items()]
        print_table([section.capitalize(), "Growth, %", "Contribution"], rows)

    headline = f"Real GDP growth in {summary['quarter']}, as of {summary['vintage']}: {summary['gdp']:z.2f}%"
    console().print(f"{headline} at an annual rate", style="bold", soft_wrap=True)
    if bands := summary.get("bands"):
        say("; ".join(f"{percent}% band: {low:z.1f} to {high:z.1f}" for percent, (low, high) in bands.items()))
    if note := summary.get("bands_note"):
        say(note)
    share = summary["real_time_share"]
    partly = f" ({share:.0%} of the series are real-time)" if 0 < share < 1 else ""
    say(f"The data are {_KINDS[summary['data']]}{partly}.")
    say(f"Specification: {summary['spec']}. Fallbacks: {len(fallbacks) or 'none'}.")
