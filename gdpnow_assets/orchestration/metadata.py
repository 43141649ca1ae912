"""What the Dagster UI shows of each materialization."""

import base64
from collections.abc import Mapping
from typing import Any

from dagster import MetadataValue

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.operations.comparison import comparison_lines
from gdpnow_assets.report.path_thumbnail import line_chart
from gdpnow_assets.report.thumbnail import bar_chart
from gdpnow_assets.store.results import flatten

_MOST_FIELDS = 14


def describe(key: str, nowcast: Nowcast) -> dict[str, Any]:
    series, facts = flatten(nowcast.values[key])
    shown = facts | {name: f"{one.first} to {one.last}, ending at {one.values[-1]:.6g}" for name, one in series.items()}
    metadata = {"data": nowcast.vintage.kind, **dict(list(shown.items())[:_MOST_FIELDS])}
    if fallbacks := facts.get("fallbacks"):
        metadata["fallbacks"] = fallbacks
    if read := _releases_read(key, nowcast):
        metadata["read"] = read
    return metadata


def _releases_read(key: str, nowcast: Nowcast) -> dict[str, str]:
    inputs = {source: nowcast.values[source] for source in whole_graph().dependencies(key)}
    return {
        source: f"through {one.values.last}, " + (f"as of {one.known_on}" if one.known_on else "from a revised copy")
        for source, one in inputs.items()
        if isinstance(one, Observed) and one.values
    }


def describe_headline(summary: Mapping[str, Any]) -> dict[str, Any]:
    health, titles = summary["health"], load_catalog().titles
    caption = f"Contributions to {summary['gdp']:z.1f}% growth in {summary['quarter']}, points ({summary['data']})"
    chart = bar_chart(caption, {titles[name]: one["contribution"] for name, one in summary["components"].items()})
    metadata = {
        # The UI plots each number over recent partitions, and prints it with every digit that it has.
        "Nowcast (%)": round(summary["gdp"], 2),
        **({"Pooled (%)": round(summary["pooled"]["gdp"], 2)} if summary.get("pooled") else {}),
        **{field: summary[field] for field in ("gdp", "quarter", "data")},
        "grade": health["grade"],
        "health": MetadataValue.md(health_markdown(health)),
        "table": MetadataValue.md(_table(summary)),
        "chart": _picture(caption, chart),
        "fallbacks": summary["fallbacks"],
    }
    if len(path := summary.get("path", {})) > 1:
        caption = f"Nowcasts of {summary['quarter']} stored so far, percent ({summary['data']})"
        metadata["path"] = _picture(caption, line_chart(caption, path))
    if others := comparison_lines(summary):
        metadata["published"] = MetadataValue.md("\n\n".join(others))
    return metadata | {name: one["gdp"] for name, one in summary["published"].items()}


def _picture(caption: str, png: bytes) -> MetadataValue:
    return MetadataValue.md(f"![{caption}](data:image/png;base64,{base64.b64encode(png).decode()})")


def health_markdown(health: Mapping[str, Any]) -> str:
    rows = [f"| {one['points']:.2f} | {one['what']} | {one['advice']} |" for one in health["concerns"]]
    header = ["", "| Could be worth | Concern | What to do |", "|--:|---|---|"] if rows else []
    return "\n".join([f"**{health['grade']}**: {health['reason']}.", *header, *rows])


def _table(summary: Mapping[str, Any]) -> str:
    titles = load_catalog().titles
    lines = [
        f"| {summary['quarter']}, {summary['data']} | Growth | Contribution |",
        "|---|--:|--:|",
        f"| **GDP** | **{summary['gdp']:z.1f}** | |",
    ]
    for name, one in (summary["components"] | summary["aggregates"]).items():
        growth = "" if one["growth"] is None else f"{one['growth']:z.1f}"
        lines.append(f"| {titles[name]} | {growth} | {one['contribution']:z.2f} |")
    return "\n".join(lines)
