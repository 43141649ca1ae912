"""The months of exports and imports, in dollars where the store has them, and the balance of trade."""

from collections.abc import Mapping

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.units import Unit
from gdpnow_assets.detail.months import PERIODS, MonthlyInputs, means_of, sum_of_months
from gdpnow_assets.detail.tables import LOG_SCALE, Line, Section, Table
from gdpnow_assets.model.display.components import trade_months
from gdpnow_assets.model.display.rows import series_rows
from gdpnow_assets.model.display.sources import by_own_formula, inputs_behind, unit_of
from gdpnow_assets.model.wiring import keys

DOLLARS = Unit("millions of dollars", "percent", 0)


def trade_parts(component: str, inputs: MonthlyInputs) -> tuple[str, list[Table]]:
    """The formula for the component's log growth from its months, which are added to the inputs."""
    nowcast, catalog = inputs.nowcast, load_catalog()
    flows = {
        flow.component: (kind, flow) for kind, plan in catalog.trade.items() for flow in (plan.exports, plan.imports)
    }
    (kind, flow), title = flows[component], catalog.titles[component]
    key, source = keys.bottom_up(f"{kind}_trade"), keys.indicator(flow.real)
    real, coverage = trade_months(nowcast.values[key], component, source, nowcast)
    price = nowcast.values[keys.deflator(flow.price)].values
    note = "Exports and imports are forecast together." * (coverage.anticipated_stop < real.stop)

    if by_own_formula(source, nowcast.values[source]) and price.stop >= real.stop:
        gold = _on_gold(source, inputs) if kind == "goods" else ""
        rows = series_rows("", real * price, DOLLARS, coverage, PERIODS)
        dollars = inputs.add(title, _dollars_id(component), rows, [source], f"{note} {gold}".strip())
        dollars.bold = True
        prices = inputs.add_step(keys.deflator(flow.price))
        base, unit = means_of(prices).previous, DOLLARS._replace(label=f"millions of {nowcast.quarter - 1} dollars")
        rows = series_rows("", real * price.quarterly_mean().at(nowcast.quarter.ordinal - 1), unit, coverage, PERIODS)
        level = inputs.add(f"{title}, real", source, rows, [source])
        for month in inputs.months:
            level.cells[month].formula = f"{dollars.cells[month]}/{prices.cells[month]}*{base}"
    else:
        rows = series_rows("", real, unit_of(source, nowcast), coverage, PERIODS)
        level = inputs.add(f"{title}, real", source, rows, [source], f"{note} The store lacks it in dollars.".strip())
        level.bold = True
    previous, current = means_of(level)
    return f"{LOG_SCALE}*LN({current}/{previous})", []


def balance_of_trade(sections: Mapping[str, Section]) -> Section | None:
    """Exports less imports by month, if all four of them are there in dollars."""
    catalog = load_catalog()
    tables = [table for name in catalog.members("net_exports") for table in sections[name].tables if table.months]
    found = {line.fields["id"]: line for table in tables for line in table.lines if not line.indent}
    if any(_dollars_id(name) not in found for name in catalog.members("net_exports")):
        return None
    months = tables[0].months

    def balance(title: str, members: list[str]) -> Line:
        terms = [(catalog.components[name].sign, found[_dollars_id(name)]) for name in members]
        return sum_of_months(title, "trade_balance", terms, months)

    lines = [
        balance(f"Balance on {kind}", [plan.exports.component, plan.imports.component])
        for kind, plan in catalog.trade.items()
    ]
    lines.append(balance("Balance on goods and services", catalog.members("net_exports")))
    last = lines[-1].cells[months[-1]]
    sentence = (
        f"The {'deficit' if last.value < 0 else 'surplus'} is {abs(last.value) / 1000:,.1f} billion dollars in "
        f"{months[-1]} ({last.status}). It is the sum of the monthly inputs, so it leaves out gold where they do."
    )
    columns = {"unit": "Unit", **{month: month for month in months}}
    table = Table("months", "Exports less imports", columns, lines, months=months)
    return Section("trade_balance", "The balance of trade", sentence, [table])


def _on_gold(source: str, inputs: MonthlyInputs) -> str:
    catalog = load_catalog()
    gold = keys.of_formulas(catalog, [flow.gold for flow in catalog.advance.flows.values()]).values()
    is_left_out = not set(gold).isdisjoint(inputs_behind(source, inputs.nowcast))
    return "Gold is left out." if is_left_out else "Gold is included."


def _dollars_id(component: str) -> str:
    return f"dollars/{component}"
