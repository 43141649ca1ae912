"""A nowcast as a table for the terminal. The headline comes last, where a long list cannot scroll it away."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.cli.terminal import print_table, say

_GRADE_STYLES = {"good": "bold green", "degraded": "bold yellow", "unfit": "bold red"}


def print_nowcast(summary: Mapping[str, Any], details: bool = False) -> None:
    from gdpnow_assets.catalog import load_catalog
    from gdpnow_assets.operations.comparison import comparison_lines

    titles = load_catalog().titles
    if details and (fallbacks := summary["fallbacks"]):
        say(f"Fallbacks ({len(fallbacks)}), where the finest data are not in the store:")
        for fallback in fallbacks:
            say(f"  {fallback}", style="dim")
    for section in ("components", "aggregates"):
        rows = [
            (titles[name], one["growth"], one["contribution"], summary["pooled"][section][name]["contribution"])
            for name, one in summary[section].items()
        ]
        print_table([section.capitalize(), "Growth, %", "Contribution", "Pooled"], rows)

    _print_headline(summary)
    _print_pooled(summary, details)
    for line in comparison_lines(summary):
        say(line)
    _print_health(summary, details)


def _print_headline(summary: Mapping[str, Any]) -> None:
    from gdpnow_assets.datatypes.vintage import DATA_KINDS

    headline = f"Real GDP growth in {summary['quarter']}, as of {summary['vintage']}: {summary['gdp']:z.2f}%"
    say(f"{headline} at an annual rate", style="bold")
    if bands := summary.get("bands"):
        say(_bands(bands))
    if note := summary.get("bands_note"):
        say(note)
    share = summary["real_time_share"]
    shares = f"{share:.0%} of the series and {summary['real_time_gdp_share']:.0%} of the forecast"
    partly = f" ({shares} are real-time)" if 0 < share < 1 else ""
    say(f"The data are {summary['data']}: {DATA_KINDS[summary['data']]}{partly}. Specification: {summary['spec']}.")


def _print_pooled(summary: Mapping[str, Any], details: bool) -> None:
    pooled, top_down = summary["pooled"], summary["pooled"]["top_down"]
    if top_down["gdp"] is not None:
        member = (
            f"{pooled['weights']['top_down']:.0%} on the top-down model's {top_down['gdp']:z.2f}%, {top_down['data']}"
        )
        say(f"Pooled, the figure to quote: {pooled['gdp']:z.2f}% ({member})", style="bold")
        say(f"{_bands(pooled['bands'])}; chance of growth below zero: {pooled['chance_below_zero']:.0%}")
    say(" ".join(pooled["notes"]), style="dim")
    if fallbacks := top_down["fallbacks"]:
        more = "" if details or len(fallbacks) == 1 else f" (and {len(fallbacks) - 1} more, with --details)"
        say(f"Top-down: {'; '.join(fallbacks if details else fallbacks[:1])}{more}.", style="dim")


def _bands(bands: Mapping[str, Any]) -> str:
    return "; ".join(f"{percent}% band: {low:z.1f} to {high:z.1f}" for percent, (low, high) in bands.items())


def _print_health(summary: Mapping[str, Any], details: bool) -> None:
    from gdpnow_assets.health import SHOWN_CONCERNS

    health, concerns = summary["health"], summary["health"]["concerns"]
    say(f"Health: {health['grade']}; {health['reason']}.", style=_GRADE_STYLES[health["grade"]])
    for one in concerns if details else concerns[:SHOWN_CONCERNS]:
        say(f"  {one['points']:.2f}  {one['what']}.")
        say(f"        {one['advice']}", style="dim")
    if not details and (len(concerns) > SHOWN_CONCERNS or summary["fallbacks"]):
        say(f"--details lists the concerns ({len(concerns)}) and fallbacks ({len(summary['fallbacks'])}).", style="dim")
