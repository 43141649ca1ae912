"""What the Dagster UI shows of each materialization."""

import base64
from typing import Any

from dagster import MetadataValue

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.report.thumbnail import bar_chart
from gdpnow_assets.store.results import flatten
from gdpnow_assets.vintage import Observed

_MOST_FIELDS = 14


def describe(key: str, nowcast: Nowcast) -> dict[str, Any]:
    if key == keys.NOWCAST:
        return _headline(nowcast)
    series, facts = flatten(nowcast.values[key])
    shown = facts | {name: f"{one.first} to {one.last}, ending at {one.values[-1]:.6g}" for name, one in series.items()}
    metadata = {"data": nowcast.vintage.kind, **dict(list(shown.items())[:_MOST_FIELDS])}
    if fallbacks := facts.get("fallbacks"):
        metadata["fallbacks"] = fallbacks
    if read := _releases_read(key, nowcast):
        metadata["read"] = read
    return metadata


def _releases_read(key: str, nowcast: Nowcast) -> dict[str, str]:
    inputs = {source: nowcast.values[source] for source in model_graph().dependencies(key)}
    return {
        source: f"through {one.values.last}, " + (f"as of {one.known_on}" if one.known_on else "from a revised copy")
        for source, one in inputs.items()
        if isinstance(one, Observed) and one.values
    }


def _headline(nowcast: Nowcast) -> dict[str, Any]:
    catalog, growth = load_catalog(), nowcast.growth
    titles = {name: one.title for name, one in (catalog.components | catalog.aggregates).items()}
    rows = [
        f"| {titles[name]} | {'' if figure.growth is None else f'{figure.growth:z.1f}'} | {figure.contribution:z.2f} |"
        for name, figure in {**growth.components, **growth.aggregates}.items()
    ]
    header = [f"| {nowcast.quarter}, {nowcast.vintage.kind} | Growth | Contribution |", "|---|--:|--:|"]
    caption = f"Contributions to {growth.gdp:z.1f}% growth in {nowcast.quarter}, points ({nowcast.vintage.kind})"
    chart = bar_chart(caption, {titles[name]: figure.contribution for name, figure in growth.components.items()})
    return {
        "gdp": growth.gdp,
        "quarter": str(nowcast.quarter),
        "data": nowcast.vintage.kind,
        "table": MetadataValue.md("\n".join([*header, f"| **GDP** | **{growth.gdp:z.1f}** | |", *rows])),
        "chart": MetadataValue.md(f"![{caption}](data:image/png;base64,{base64.b64encode(chart).decode()})"),
        "fallbacks": nowcast.fallbacks,
    }
