"""What the Dagster UI shows of each materialization. Its keys are short, since long ones print over their values."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import Any

from dagster import MetadataValue

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.units import ARBITRARY_SCALE
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.health import SHOWN_CONCERNS
from gdpnow_assets.model.additions import additions_note
from gdpnow_assets.model.aggregation import shown_contributions
from gdpnow_assets.model.display import Row, describe_raw, describe_step
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.judgment.wiring import HOUSE
from gdpnow_assets.model.judgment.wording import house_sentence, shown_views, view_state
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.outlook import wiring as outlook
from gdpnow_assets.model.pooling.wiring import NAIVE, TOP_DOWN, top_down_graph, whole_graph
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.report.thumbnail import bar_chart
from gdpnow_assets.runtime.additions import per_catalog


def raw_metadata(series: Series, observed: Observed) -> dict[str, Any]:
    description = describe_raw(series, observed)
    return _page(description.sentence, _table(description.rows))


def step_metadata(key: str, nowcast: Nowcast) -> dict[str, Any]:
    description = describe_step(key, nowcast)
    return _page(
        f"{description.sentence} Data: {_data_kind(key, nowcast)}.",
        _table(description.rows),
        _bullets("Fallbacks", getattr(nowcast.values[key], "fallbacks", ())),
        _bullets("Read", _releases_read(key, nowcast)),
    )


def headline_metadata(summary: Mapping[str, Any]) -> dict[str, Any]:
    health, titles, gdp, quarter = summary["health"], load_catalog().titles, summary["gdp"], summary["quarter"]
    caption = f"Contributions to {gdp:z.1f}% growth in {quarter}, points ({summary['data']})"
    contributions = {titles[name]: figure["contribution"] for name, figure in summary["components"].items()}
    return {
        "summary": f"Real GDP grows {gdp:z.1f} percent at an annual rate in {quarter}, as of {summary['vintage']}.",
        # The UI plots each number over recent partitions, and prints it with every digit that it has.
        "Nowcast (%)": round(gdp, 2),
        **({"Model": note} if (note := additions_note(summary)) else {}),
        **({"Pooled (%)": round(summary["pooled"]["gdp"], 2)} if summary.get("pooled") else {}),
        **(
            {"House (%)": round(summary["house"]["gdp"], 2), "house": house_page(summary)}
            if summary.get("house")
            else {}
        ),
        **{field: summary[field] for field in ("gdp", "quarter", "data")},
        "grade": health["grade"],
        "health": MetadataValue.md(health_markdown(health)),
        "table": MetadataValue.md(components_markdown(summary)),
        "chart": picture(caption, bar_chart(caption, contributions)),
        "fallbacks": f"{len(summary['fallbacks'])} taken. Each step lists its own, and `gdpnow nowcast --json` all.",
    }


def bands_text(forecast: Mapping[str, Any]) -> str:
    """The bands of a nowcast's JSON or of its `pooled` part, and what they rest on."""
    bands = (f"{percent}% band {low:z.1f}% to {high:z.1f}%" for percent, (low, high) in forecast["bands"].items())
    return f"{'; '.join(bands)}. {forecast['bands_note']}"


def picture(caption: str, png: bytes) -> MetadataValue:
    return MetadataValue.md(f"![{caption}](data:image/png;base64,{base64.b64encode(png).decode()})")


def health_markdown(health: Mapping[str, Any]) -> str:
    """The grade and the largest concerns, as a list, since a table does not fit the UI's narrow column."""
    concerns = [
        f"- {concern['what']}, which could be worth {concern['points']:.2f} points. {concern['advice']}"
        for concern in health["concerns"][:SHOWN_CONCERNS]
    ]
    return "\n".join([f"**{health['grade']}**: {health['reason']}.", "", *concerns])


def house_page(summary: Mapping[str, Any]) -> MetadataValue:
    lines = [house_sentence(summary), "", "| View | Impact | Why | Sets | Notes |", "|---|--:|---|---|---|"]
    for view in shown_views(summary):
        cells = view["name"], view_state(view), view["why"], ", ".join(view["settings"]), " ".join(view["notes"])
        lines.append(f"| {' | '.join(map(_escaped, cells))} |")
    return MetadataValue.md("\n".join(lines))


def _escaped(text: str) -> str:
    """Text for a cell of a Markdown table, in which nothing is read as markup."""
    return re.sub(r"[\\`*_\[\]<>|&~]", r"\\\g<0>", " ".join(text.split()))


def _data_kind(key: str, nowcast: Nowcast) -> str:
    """The models read different series, and a step is real-time only if all that it rests on are."""
    bottom_up = nowcast.as_read.kind
    if key in model_graph().steps or key == HOUSE:
        return bottom_up
    if key in outlook.ASSETS:
        price_steps = {outlook.PCE_PRICES, outlook.CORE_PCE_PRICES}.intersection(whole_graph().upstream([key]))
        prices = (nowcast.values[step] for step in price_steps)
        reads_revised_prices = any(price.series_id and not price.real_time for price in prices)
        return "pseudo-real-time" if bottom_up == "real-time" and reads_revised_prices else bottom_up
    top_down, naive = (nowcast.values[member].kind(nowcast.vintage.simulated) for member in (TOP_DOWN, NAIVE))
    if key == NAIVE:
        return naive
    if nowcast.values[TOP_DOWN].gdp is None:
        return bottom_up
    if key in top_down_graph().steps:
        return top_down
    return bottom_up if bottom_up == top_down == naive else "pseudo-real-time"


def _page(sentence: str, *sections: str) -> dict[str, Any]:
    """The sections share one entry, since each entry adds over a hundred bytes to every copy that Dagster keeps."""
    details = "\n\n".join(filter(None, sections))
    return {"summary": sentence, **({"details": MetadataValue.md(details)} if details else {})}


def _table(rows: Sequence[Row]) -> str:
    """A Markdown table with a line for each name and period, and a column for each unit that has a meaning."""
    growth_only = [row for row in rows if row.unit.label != ARBITRARY_SCALE.label]
    if not (rows := growth_only or rows):
        return ""
    columns = list(dict.fromkeys(row.unit.label for row in rows))
    lines: dict[tuple[str, str, str], dict[str, str]] = {}
    for row in rows:
        lines.setdefault((row.name, row.period, row.status), {})[row.unit.label] = row.unit.format(row.value)
    periods = {row.period for row in rows}
    shared_period = periods.pop() if len(periods) == 1 and rows[0].name else ""
    text = [f"|{shared_period}|{'|'.join(columns)}||", f"|-|{'-:|' * len(columns)}-|"]
    for (name, period, status), cells in lines.items():
        label = ", ".join(filter(None, [_escaped(name), "" if shared_period else period]))
        text.append(f"|{label}|{'|'.join(cells.get(column, '') for column in columns)}|{status}|")
    return "\n".join(text)


def components_markdown(summary: Mapping[str, Any]) -> str:
    titles = load_catalog().titles
    exact = {name: figure["contribution"] for name, figure in summary["components"].items()}
    points = shown_contributions(summary["gdp"], exact)
    lines = [
        f"| {summary['quarter']}, {summary['data']} | Growth, percent at an annual rate | Contribution, points |",
        "|---|--:|--:|",
        f"| **GDP** | **{summary['gdp']:z.1f}** | **{summary['gdp']:z.2f}** |",
    ]
    for name, figure in (summary["components"] | summary["aggregates"]).items():
        growth = "" if figure["growth"] is None else f"{figure['growth']:z.1f}"
        lines.append(f"| {titles[name]} | {growth} | {points[name]:z.2f} |")
    return "\n".join(lines)


def _bullets(heading: str, lines: Sequence[str]) -> str:
    return "\n- ".join([f"{heading}:", *lines]) if lines else ""


def _releases_read(key: str, nowcast: Nowcast) -> list[str]:
    """A line for each release that the step read, with the ids of its series."""
    # The top-down model and the naive rule read the raw series as they are, without the families' substitutions.
    vintage = nowcast.vintage if key in top_down_graph().steps or key == NAIVE else nowcast.as_read
    releases: dict[str, list[str]] = {}
    for series, is_earlier in _raw_inputs(key):
        observed = (vintage.earlier if is_earlier else vintage.series)[series]
        if values := observed.values:
            source = f"As of {observed.known_on}" if observed.known_on else "Revised copy"
            release = f"{source}, through {period_label(values.frequency, values.stop - 1)}"
            releases.setdefault(release, []).append(series.series_id)
    return [f"{release}: {', '.join(dict.fromkeys(ids))}" for release, ids in sorted(releases.items())]


@per_catalog
def _raw_inputs(key: str) -> list[tuple[SeriesKey, bool]]:
    return [_raw_nodes()[source] for source in whole_graph().dependencies(key) if source in _raw_nodes()]


@per_catalog
def _raw_nodes() -> dict[str, tuple[SeriesKey, bool]]:
    """Each raw node's series, and whether it is that series as it stood when PCE last came out."""
    catalog = load_catalog()
    earlier = {keys.earlier(series): (series, True) for series in catalog.revisable}
    return {keys.raw(series): (series, False) for series in catalog.series} | earlier
