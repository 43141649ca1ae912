"""The change in inventories from monthly data, industry by industry."""

from itertools import groupby

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.detail.months import PERIODS, MonthlyInputs, means_of
from gdpnow_assets.detail.tables import Cell, Line, Table
from gdpnow_assets.model.display.inventories import industry_months
from gdpnow_assets.model.display.rows import StepView
from gdpnow_assets.model.display.sources import by_own_formula
from gdpnow_assets.model.wiring import keys, titles


def inventory_parts(component: str, inputs: MonthlyInputs) -> tuple[str, list[Table]]:
    """The formula for the change in billions of chained dollars at an annual rate, and the table that leads to it."""
    nowcast = inputs.nowcast
    result, lines = nowcast.values[keys.INVENTORY_TOTAL], []
    modelled = (name for name in result.industries if name in load_catalog().inventories.industries)
    monthly = {
        name: _add_months(name, inputs) for name in modelled if nowcast.values[keys.inventory_forecast(name)].months
    }
    if len(monthly) > 1:
        inputs.add_total(
            f"Sum of these {len(monthly)} industries: real change", "inventories/sum", list(monthly.values())
        )
    for name, millions in result.industries.items():
        forecast = nowcast.values.get(keys.inventory_forecast(name))
        formula = str(means_of(monthly[name]).current) if name in monthly else None
        title, method = (titles.industry(name), forecast.model) if forecast else _remainder(inputs)
        lines.append(Line(title, {"method": method, "change": Cell(millions / 1000, 1, formula)}, {"part": name}))
    billions = nowcast.horizon.of(result.fitted) / 1000
    residual = Cell(billions - sum(result.industries.values()) / 1000, 1)
    lines.append(Line("Residual of chain weighting", {"change": residual}, {"part": "residual"}))
    total = Cell(billions, 1, f"SUM({lines[0].cells['change']}:{residual})")
    lines.append(Line("All industries", {"change": total}, bold=True))
    note = "The real change in stocks, in billions of chained dollars at an annual rate."
    return str(total), [Table("parts", "Industries", {"method": "Forecast by", "change": "Billions"}, lines, note)]


def _remainder(inputs: MonthlyInputs) -> tuple[str, str]:
    present = inputs.nowcast.values[keys.INVENTORY_TOTAL].industries
    absent = [titles.industry(name).lower() for name in load_catalog().inventories.industries if name not in present]
    return f"The rest: {'; '.join(absent)}", "a quarterly autoregression"


def _add_months(name: str, inputs: MonthlyInputs) -> Line:
    """Add an industry's months to the inputs, and return the line of its real change."""
    catalog, nowcast, key = load_catalog(), inputs.nowcast, keys.inventory_forecast(name)
    industry = catalog.inventories.industries[name]
    book = list(keys.of_formulas(catalog, filter(None, [industry.book])).values())
    every = keys.of_formulas(catalog, filter(None, [industry.stock, industry.book, industry.iva, industry.change]))
    stock = keys.indicator(str(industry.stock))
    note = (
        ""
        if by_own_formula(stock, nowcast.values[stock])
        else "The store lacks BEA's real stock, so a stand-in is used."
    )
    lines: list[Line] = []
    for title, described in groupby(industry_months(StepView(key, nowcast, PERIODS)), key=lambda row: row.name):
        sources = book if len(lines) == 1 else every.values()
        lines.append(inputs.add(title, key, list(described), sources, "" if lines else note))
    lines[0].bold = True
    return lines[0]
