"""The page as HTML. The templates escape all text; only the charts are marked as safe."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.evaluation.forecaster import TITLES
from gdpnow_assets.explaining.breakdown import ROUNDING, break_down
from gdpnow_assets.explaining.news import ORDERING
from gdpnow_assets.explaining.paragraph import paragraph
from gdpnow_assets.explaining.surprises import REFERENCE
from gdpnow_assets.health import SHOWN_CONCERNS
from gdpnow_assets.model.pooling.wording import which_to_quote
from gdpnow_assets.operations.comparison import comparison_lines
from gdpnow_assets.report import charts, formatting
from gdpnow_assets.report.components import component_details
from gdpnow_assets.report.content import Report
from gdpnow_assets.report.shock_charts import study_charts
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.shocks.published import PERMANENT_SHARE
from gdpnow_assets.shocks.specification import MODEL_TITLES, STUDY_VERSION


def write_page(report: Report, path: Path) -> None:
    write_whole(path, render(report).encode())


def render(report: Report) -> str:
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
        "signed": formatting.signed,
        "day": formatting.short_day,
        "full_day": formatting.full_day,
        "period": formatting.period,
    }
    simulated = report.nowcast.vintage.simulated
    # The replay of the quarter may still be running, so the work that does not need it comes first.
    templates = {name: environment.get_template(name) for name in environment.list_templates()}
    record_chart = report.record and charts.record_chart(report.record)
    shock_charts = study_charts(report.study) if report.study else {}
    shock_figures = {number: chart.for_page() for number, chart in shock_charts.items()}
    return templates["page.html"].render(
        report=report,
        summary=report.summary,
        paragraph=paragraph(report.summary, report.change),
        which_to_quote=which_to_quote(report.summary),
        today=report.nowcast.vintage.day,
        simulated=simulated,
        catalog=load_catalog(),
        components=list(component_details(report.nowcast)),
        path_chart=charts.path_chart(report),
        contributions_chart=charts.contributions_chart(report),
        record_chart=record_chart,
        shock_figures=shock_figures,
        shock_models=MODEL_TITLES,
        study_version=STUDY_VERSION,
        model_titles=TITLES,
        comparisons=comparison_lines(report.summary),
        shown_concerns=SHOWN_CONCERNS,
        break_down=break_down,
        rounding=ROUNDING,
        ordering=ORDERING,
        reference=REFERENCE,
        krane_share=PERMANENT_SHARE,
    )
