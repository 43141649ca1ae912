"""The figures that stand beside the nowcast: pooled, the house view, inflation, the next quarter and the year."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.detail.chain import GDP, GDP_TITLE
from gdpnow_assets.detail.tables import Cell, Line, Section, Table
from gdpnow_assets.explaining.paragraph import is_pooled, pool_sentence
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.judgment.wording import house_lines
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.outlook.figures import outlook_notes, outlook_rows
from gdpnow_assets.model.pooling.wiring import whole_graph

_RATE = "percent at an annual rate"


def headlines_table(summary: Mapping[str, Any], gdp: Cell) -> Table:
    quarter = summary["quarter"]
    figures = []
    if is_pooled(summary):
        figures.append(("pooled", "Real GDP, pooled", quarter, summary["pooled"]["gdp"], _RATE))
    if summary["house"]:
        figures.append(("house", "Real GDP, the house view", quarter, summary["house"]["gdp"], _RATE))
    figures += [(row.measure, row.title, row.period, row.value, row.unit) for row in outlook_rows(summary)]
    own = {"period": quarter, "value": Cell(gdp.value, 2, str(gdp)), "unit": _RATE}
    lines = [Line(GDP_TITLE, own, {"id": GDP}, bold=True)]
    for key, title, period, value, unit in figures:
        cell = None if value is None else Cell(value)
        lines.append(Line(title, {"period": period, "value": cell, "unit": unit}, {"id": key}))
    note = "\n".join(
        [*([pool_sentence(summary)] if is_pooled(summary) else []), *outlook_notes(summary), *house_lines(summary)]
    )
    return Table("headlines", "Forecasts", {"period": "Period", "value": "Value", "unit": "Unit"}, lines, note)


def outlook_section(key: str, nowcast: Nowcast) -> Section:
    """One of the outlook's steps as it describes itself, with a table for each unit."""
    description, step = describe_step(key, nowcast), whole_graph().steps[key]
    by_unit: dict[str, list[Line]] = {}
    for row in description.rows:
        cells = {"period": row.period, "status": row.status, "value": Cell(row.value, row.unit.decimals)}
        by_unit.setdefault(row.unit.label, []).append(
            Line(row.name or step.title.partition(":")[0], cells, {"unit": row.unit.label})
        )
    columns = {"period": "Period", "status": "Status", "value": "Value"}
    tables = [Table("outlook", f"{unit[0].upper()}{unit[1:]}", columns, lines) for unit, lines in by_unit.items()]
    return Section(key, step.title, f"{description.sentence} {step.method}", tables)
