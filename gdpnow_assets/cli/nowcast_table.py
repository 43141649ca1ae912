"""A nowcast as a table for the terminal. The headline comes last, where a long list cannot scroll it away."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.cli.terminal import print_table, say


def print_nowcast(summary: Mapping[str, Any]) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.vintage import DATA_KINDS

    catalog = load_catalog()
    if fallbacks := summary["fallbacks"]:
        say(f"Fallbacks ({len(fallbacks)}), where the finest data are not in the store:")
        for fallback in fallbacks:
            say(f"  {fallback}", style="dim")
    titles = catalog.components | catalog.aggregates
    for section in ("components", "aggregates"):
        rows = [(titles[name].title, one["growth"], one["contribution"]) for name, one in summary[section].items()]
        print_table([section.capitalize(), "Growth, %", "Contribution"], rows)

    headline = f"Real GDP growth in {summary['quarter']}, as of {summary['vintage']}: {summary['gdp']:z.2f}%"
    say(f"{headline} at an annual rate", style="bold")
    if bands := summary.get("bands"):
        say("; ".join(f"{percent}% band: {low:z.1f} to {high:z.1f}" for percent, (low, high) in bands.items()))
    if note := summary.get("bands_note"):
        say(note)
    share = summary["real_time_share"]
    partly = f" ({share:.0%} of the series are real-time)" if 0 < share < 1 else ""
    say(f"The data are {summary['data']}: {DATA_KINDS[summary['data']]}{partly}.")
    say(f"Specification: {summary['spec']}. Fallbacks: {len(fallbacks) or 'none'}.")
