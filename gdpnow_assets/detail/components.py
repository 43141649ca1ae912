"""A component's section: its blend, and under it what the forecast from monthly data is made of."""

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.detail.inventories import inventory_parts
from gdpnow_assets.detail.months import MonthlyInputs
from gdpnow_assets.detail.parts import bridged_parts, consumption_parts
from gdpnow_assets.detail.tables import LOG_SCALE, Cell, Line, Section, Table, as_percent
from gdpnow_assets.detail.trade import trade_parts
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.aggregation import shown_contributions
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.display.rows import annual_rate
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys


def component_section(component: str, nowcast: Nowcast, calendar: Calendar) -> tuple[Section, Cell]:
    """The section, and the cell of the blend: log growth or, for inventories, billions of chained dollars."""
    catalog, inputs = load_catalog(), MonthlyInputs(nowcast, calendar)
    blend = nowcast.values[keys.blend(component)]
    points = {name: figure.contribution for name, figure in nowcast.growth.components.items()}
    sentence = describe_step(keys.blend(component), nowcast).sentence
    if component == INVENTORIES:
        sentence += f" {_quarter_before(nowcast)}"
        parts = inventory_parts
    elif component in catalog.consumption:
        parts = consumption_parts
    else:
        parts = bridged_parts if component in catalog.bridges else trade_parts
    sentence += (
        f" The contribution to GDP growth is {shown_contributions(nowcast.growth.gdp, points)[component]:z.2f} points."
    )
    # A blend falls back only when there is no forecast from monthly data.
    formula, tables = (None, []) if blend.fallbacks else parts(component, inputs)
    blended, table = _blend(component, blend, formula)
    return Section(component, catalog.titles[component], sentence, [table, *tables, *inputs.tables()]), blended


def _quarter_before(nowcast: Nowcast) -> str:
    """Last quarter's change in inventories, from which their contribution is measured."""
    published = nowcast.values[keys.ACCOUNTS].quantities[INVENTORIES].at(nowcast.quarter.ordinal - 1) / 1000
    restated = nowcast.values[keys.INVENTORY_TOTAL].last_quarter
    revision = "" if restated is None else f", which the model restates as {restated / 1000:z,.1f}"
    return f"In {nowcast.quarter - 1} they changed by {published:z,.1f} billion{revision}."


def _blend(component: str, blend: Blend, from_months: str | None) -> tuple[Cell, Table]:
    in_dollars = component == INVENTORIES
    scale, decimals, key = (1 / 1000, 1, "change") if in_dollars else (LOG_SCALE, 2, "log_growth")

    def line(name: str, method: str, weight: Cell | None, cell: Cell | None) -> Line:
        cells = {"method": method, "weight": weight, key: cell}
        if cell and not in_dollars:
            cells["growth"] = Cell(annual_rate(cell.value / scale), 1, as_percent(cell))
        return Line(name, cells, bold=weight is None)

    weight, bvar = Cell(blend.weight), Cell(scale * blend.bvar, decimals)
    rest = Cell(1 - blend.weight, 2, f"1-{weight}")
    monthly = Cell(scale * blend.monthly, decimals, from_months) if from_months else None
    formula = f"{weight}*{monthly}+{rest}*{bvar}" if monthly else str(bvar)
    blended = Cell(scale * blend.blended, decimals, formula)
    lines = [
        line("Monthly data", "the tables below" if monthly else "none: the store lacks them", weight, monthly),
        line("Quarterly BVAR", "past quarters alone", rest, bvar),
        line("Blend", "", None, blended),
    ]
    figures = {"change": "Billions"} if in_dollars else {"growth": "Growth, %", "log_growth": "Log growth"}
    return blended, Table("blend", "Blend", {"method": "From", "weight": "Weight", **figures}, lines)
