"""The page as HTML. The templates escape all text; only the charts are marked as safe."""

import base64
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation.forecaster import ALL_TITLES
from gdpnow_assets.explaining import paragraph
from gdpnow_assets.explaining.breakdown import ROUNDING, break_down
from gdpnow_assets.explaining.news import ORDERING
from gdpnow_assets.explaining.surprises import REFERENCE
from gdpnow_assets.health import SHOWN_CONCERNS
from gdpnow_assets.health.wording import grade_sentence
from gdpnow_assets.model.judgment.wording import house_sentence, shown_views, view_state
from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows
from gdpnow_assets.operations.comparison import ATLANTA_FED, IMPLIED, shown_gaps
from gdpnow_assets.report import charts, formatting
from gdpnow_assets.report.components import change_table, component_details
from gdpnow_assets.report.content import Report
from gdpnow_assets.report.drawing import Chart
from gdpnow_assets.report.shock_charts import study_charts
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.shocks.published import PERMANENT_SHARE
from gdpnow_assets.shocks.specification import MODEL_TITLES, STUDY_VERSION

_MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml"}


class DrawnChart(NamedTuple):
    """A chart with its inline drawings by size, and its files by name."""

    chart: Chart
    drawings: dict[str, Markup]
    files: dict[str, bytes]


def write_page(report: Report, path: Path, charts_folder: Path | None = None) -> list[Path]:
    """Write the page and, given a folder, each of its charts as PNG and SVG. Returns the charts' paths."""
    drawn = draw_charts(report)
    write_whole(path, render(report, drawn).encode())
    if charts_folder is None:
        return []
    files = {charts_folder / name: content for chart in drawn.values() for name, content in chart.files.items()}
    for file, content in files.items():
        write_whole(file, content)
    return list(files)


def draw_charts(report: Report) -> dict[str, DrawnChart]:
    summary = report.summary
    source = " ".join([f"As of {summary['vintage']}.", *paragraph.model_caveats(summary), paragraph.NOT_THEIRS])
    found = {"path": (charts.path_chart(report), source), "contributions": (charts.contributions_chart(report), source)}
    if report.record:
        found["record"] = charts.record_chart(report.record), source
    if study := report.study:
        found |= {f"shocks-{key}": (chart.chart(), study["source"]) for key, chart in study_charts(study).items()}

    def draw(name: str, chart: Chart, source: str) -> DrawnChart:
        files = {f"{summary['vintage']}-{name}.{ending}": content for ending, content in chart.files(source).items()}
        return DrawnChart(chart, chart.drawings(), files)

    return {name: draw(name, *entry) for name, entry in found.items()}


def render(report: Report, drawn: dict[str, DrawnChart] | None = None) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": formatting.number,
        "minus": formatting.with_minus,
        "code": formatting.with_code,
        "signed": formatting.signed,
        "day": formatting.short_day,
        "full_day": formatting.full_day,
        "period": formatting.period,
        "date": date.fromisoformat,
        "data_url": _data_url,
    }
    return environment.get_template("page.html").render(_context(report), charts=drawn or draw_charts(report))


def _context(report: Report) -> dict[str, Any]:
    summary, change = report.summary, report.change
    return {
        "report": report,
        "summary": summary,
        "today": report.nowcast.vintage.day,
        "simulated": report.nowcast.vintage.simulated,
        "catalog": load_catalog(),
        "change": change,
        "causes": paragraph.causes_of_change(summary["gdp"], change) if change else {},
        "caveats": paragraph.model_caveats(summary),
        "not_theirs": paragraph.NOT_THEIRS,
        "pool_sentence": paragraph.pool_sentence(summary) if paragraph.is_pooled(summary) else None,
        "grade_sentence": grade_sentence(summary["health"]),
        "table": change_table(report.path[change.day] if change else None, report.nowcast.growth),
        "components": list(component_details(report.nowcast)),
        "views": shown_views(summary),
        "house_sentence": house_sentence,
        "view_state": view_state,
        "outlook_rows": outlook_rows(summary),
        "outlook_notes": outlook_notes(summary),
        "gaps": shown_gaps(summary, ATLANTA_FED) if ATLANTA_FED in summary["published"] else {},
        "implied": IMPLIED,
        "shock_models": MODEL_TITLES,
        "study_version": STUDY_VERSION,
        "model_titles": ALL_TITLES,
        "shown_concerns": SHOWN_CONCERNS,
        "break_down": break_down,
        "rounding": ROUNDING,
        "ordering": ORDERING,
        "reference": REFERENCE,
        "krane_share": PERMANENT_SHARE,
    }


def _data_url(content: bytes, name: str) -> str:
    return f"data:{_MEDIA_TYPES[name.rpartition('.')[2]]};base64,{base64.b64encode(content).decode()}"
