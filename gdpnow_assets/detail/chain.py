"""GDP from the 13 blends, by the chain weighting of `model.aggregation`, laid out so that formulas can follow it."""

from collections.abc import Mapping

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.detail.tables import LOG_SCALE, Cell, Line, Section, Table, sum_of
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.aggregation import Figure
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

GDP, GDP_TITLE = "gdp", "Real GDP"
# Spending at each quarter's prices and quantities: 0 is the quarter before, and 1 the quarter.
_VALUES = ("p0q0", "p0q1", "p1q0", "p1q1")


def chain_section(nowcast: Nowcast, blends: Mapping[str, Cell]) -> tuple[Section, dict[str, Line]]:
    """The section, and the lines that hold the `growth` and `contribution` of GDP, each component and each sum."""
    catalog, growth, before, quarter = load_catalog(), nowcast.growth, nowcast.quarter - 1, nowcast.quarter
    lines = {name: _component(name, nowcast, blend) for name, blend in blends.items()}
    components = list(lines.values())
    lines[GDP] = whole = _sum(GDP_TITLE, components, Figure(growth.gdp, growth.gdp))
    weights = _weights(whole, growth.gdp)
    prices, scale = (line.cells["value"] for line in weights[1:])
    for name, figure in growth.components.items():
        p0q0, p0q1, p1q0, p1q1 = (lines[name].cells[key] for key in _VALUES)
        formula = f"(({p1q1}-{p1q0})/{prices}+{p0q1}-{p0q0})*{scale}"
        lines[name].cells["contribution"] = Cell(figure.contribution, 2, formula)
    members = {GDP: list(blends), **{name: catalog.members(name) for name in growth.aggregates}}
    for name, figure in growth.aggregates.items():
        lines[name] = _sum(catalog.titles[name], [lines[member] for member in members[name]], figure)
    for name, names in members.items():
        lines[name].cells["contribution"].formula = sum_of([lines[member].cells["contribution"] for member in names])
    whole.bold = True

    columns = {
        "enters": "Enters GDP as",
        "q0": f"Quantity, {before}",
        "q1": f"Quantity, {quarter}",
        "p0": f"Price, {before}",
        "p1": f"Price, {quarter}",
        "p0q0": "Old price, old quantity",
        "p0q1": "Old price, new quantity",
        "p1q0": "New price, old quantity",
        "p1q1": "New price, new quantity",
        "growth": "Growth, %",
        "contribution": "Contribution, points",
    }
    note = (
        f"Quantities are billions at an annual rate, scaled so that each price in {before} is GDP's deflator; those of "
        f"inventories are BEA's chained dollars. The prices of {quarter} are the quarterly BVAR's, and serve only as "
        "weights: the forecast of inflation is in the Outlook."
    )
    tables = [
        Table("chain", "Prices and quantities", columns, list(lines.values()), note),
        Table("chain_terms", "Terms of the contributions", {"meaning": "", "value": "Value"}, weights),
    ]
    sentence = "The 13 blends are added up by BEA's Fisher formula (Higgins 2014, equations A3 to A5)."
    return Section("chain", "GDP by chain weighting", sentence, tables), lines


def _component(name: str, nowcast: Nowcast, blend: Cell) -> Line:
    entry, before = load_catalog().components[name], nowcast.quarter.ordinal - 1
    old, price = nowcast.values[keys.ACCOUNTS].quantities[name].at(before), nowcast.values[keys.PRICE_BVAR].prices[name]
    restated = nowcast.values[keys.INVENTORY_TOTAL].last_quarter
    q0 = Cell((restated if name == INVENTORIES and restated is not None else old) / 1000, 1)
    q1 = Cell(
        nowcast.growth.quantities[name] / 1000,
        1,
        str(blend) if name == INVENTORIES else f"{q0}*EXP({blend}/{LOG_SCALE})",
    )
    levels = {"q0": q0, "q1": q1, "p0": Cell(price.at(before), 4), "p1": Cell(price.at(before + 1), 4)}
    line = Line(entry.title, {"enters": "added" if entry.sign > 0 else "subtracted", **levels})
    for key in _VALUES:
        p, q = levels[key[:2]], levels[key[2:]]
        line.cells[key] = Cell(entry.sign * p.value * q.value, 1, f"{'-' * (entry.sign < 0)}{p}*{q}")
    if (growth := nowcast.growth.components[name].growth) is not None:
        line.cells["growth"] = Cell(growth, 2, f"100*(({q1}/{q0})^4-1)")
    return line


def _sum(title: str, members: list[Line], figure: Figure) -> Line:
    line = Line(title, {"contribution": Cell(figure.contribution)})
    for key in _VALUES:
        cells = [member.cells[key] for member in members]
        line.cells[key] = Cell(sum(cell.value for cell in cells), 1, sum_of(cells))
    if figure.growth is not None:
        p0q0, p0q1, p1q0, p1q1 = (line.cells[key] for key in _VALUES)
        line.cells["growth"] = Cell(figure.growth, 2, f"100*(SQRT({p0q1}/{p0q0}*{p1q1}/{p1q0})^4-1)")
    return line


def _weights(whole: Line, gdp: float) -> list[Line]:
    """GDP's quarterly growth, its price ratio, and the points that a billion dollars of real change are worth."""
    p0q0, p0q1, p1q0, p1q1 = (whole.cells[key] for key in _VALUES)
    g = Cell((1 + gdp / 100) ** 0.25 - 1, 6, f"SQRT({p0q1}/{p0q0}*{p1q1}/{p1q0})-1")
    prices = Cell(p1q1.value / p0q0.value / (1 + g.value), 6, f"SQRT({p1q0}/{p0q0}*{p1q1}/{p0q1})")
    points = 100 * (4 + 6 * g.value + 4 * g.value**2 + g.value**3) / (p1q0.value / prices.value + p0q0.value)
    scale = Cell(points, 6, f"100*(4+6*{g}+4*{g}^2+{g}^3)/({p1q0}/{prices}+{p0q0})")
    return [
        Line("Real GDP's growth in the quarter", {"meaning": "a fraction, not annualized", "value": g}),
        Line("GDP's prices over those of the quarter before", {"meaning": "Fisher ratio", "value": prices}),
        Line("Points of growth for each weighted billion", {"meaning": "annualized", "value": scale}),
    ]
