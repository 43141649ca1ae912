"""The forecast from monthly data of consumption, investment and government: the parts and their equations."""

import re
from collections.abc import Mapping

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.detail.months import MonthlyInputs, means_of
from gdpnow_assets.detail.tables import LOG_SCALE, Cell, Line, Table, as_percent, sum_of
from gdpnow_assets.model.bridges import BottomUp, Bridge, Subcomponent, regressor_growth
from gdpnow_assets.model.display import describe_step
from gdpnow_assets.model.display.rows import annual_rate, counted, period_label
from gdpnow_assets.model.quarterly import fit_own_past
from gdpnow_assets.model.wiring import keys, titles

_NAME = re.compile(r"\b[A-Za-z_][\w.]*")
_EQUATION_COLUMNS = {"kind": "Kind", "coefficient": "Coefficient", "log_growth": "Log growth", "term": "Product"}


def consumption_parts(component: str, inputs: MonthlyInputs) -> tuple[str, list[Table]]:
    """The formula for the component's log growth from monthly data, and the tables that lead to it."""
    result, groups = inputs.nowcast.values[keys.bottom_up(component)], load_catalog().consumption[component].parts
    growth = {name: _log_growth(Formula(groups[name].real), inputs) for name in result.shares}
    total, table = _parts(component, result, growth, dict.fromkeys(growth, "its own months"), inputs)
    return str(total), [table]


def bridged_parts(component: str, inputs: MonthlyInputs) -> tuple[str, list[Table]]:
    """As `consumption_parts`, with a table of the parts' equations."""
    values, split = inputs.nowcast.values, keys.subcomponents(component)
    result, growth, methods, lines = values[keys.bottom_up(component)], {}, {}, []
    definitions: dict[str, Formula] = {}
    for name, part in values[split].parts.items():
        bridge, title = values[keys.bridge(component, name)], titles.part(component, name)
        definitions |= {label: formula for label, formula in bridge.formulas.items() if str(formula) != label}
        terms = _bridge_terms(bridge, part, inputs) if bridge.coefficients else _own_past_terms(part, inputs)
        methods[name] = "bridge equation" if bridge.coefficients else "autoregression"
        products = [line.cells["term"] for line in terms if "term" in line.cells]
        forecast = Cell(LOG_SCALE * result.growth[name], 2, sum_of(products) or None)
        growth[name] = Cell(forecast.value, 2, str(forecast))
        for line in [Line(title, {"kind": methods[name], "term": forecast}, bold=True), *terms]:
            line.fields["part"] = name
            lines.append(line)
    total, table = _parts(component, result, growth, methods, inputs)
    table.note = f"{describe_step(split, inputs.nowcast).sentence} {table.note}"
    notes = [f"{titles.regressor(label)} = {_in_words(formula)}" for label, formula in definitions.items()]
    note = "\n".join(["A part's log growth is the sum of the products under it.", *notes])
    return str(total), [table, Table("equations", "Equations", _EQUATION_COLUMNS, lines, note)]


def _parts(
    component: str, result: BottomUp, growth: Mapping[str, Cell], methods: Mapping[str, str], inputs: MonthlyInputs
) -> tuple[Cell, Table]:
    lines = []
    for name, log_growth in growth.items():
        share, percent = Cell(100 * result.shares[name], 1), annual_rate(result.growth[name])
        term = Cell(LOG_SCALE * result.shares[name] * result.growth[name], 2, f"{share}/100*{log_growth}")
        cells = {"share": share, "growth": Cell(percent, 1, as_percent(log_growth)), "log_growth": log_growth}
        lines.append(Line(titles.part(component, name), {"method": methods[name], **cells, "term": term}))
        lines[-1].fields["part"] = name
    shares, terms = ([line.cells[key] for line in lines] for key in ("share", "term"))
    fitted = inputs.nowcast.horizon.of(result.fitted)
    total = Cell(LOG_SCALE * fitted, 2, f"SUM({terms[0]}:{terms[-1]})")
    sums = {"share": Cell(100.0, 1, f"SUM({shares[0]}:{shares[-1]})"), "term": total}
    lines.append(Line("All parts", sums | {"growth": Cell(annual_rate(fitted), 1, as_percent(total))}, bold=True))
    columns = {"method": "Forecast by", "share": "Share, %", "growth": "Growth, %", "log_growth": "Log growth"}
    note = f"Shares are of spending in {inputs.nowcast.quarter - 1}."
    note += " A part with a negative share is subtracted." * any(share.value < 0 for share in shares)
    return total, Table("parts", "Parts", columns | {"term": "Times share"}, lines, note)


def _bridge_terms(bridge: Bridge, part: Subcomponent, inputs: MonthlyInputs) -> list[Line]:
    lines = [_constant(bridge.coefficients["constant"])]
    for label, value in bridge.regressors.items():
        if label in bridge.formulas:
            growth = _log_growth(bridge.formulas[label], inputs)
            lines.append(_term(titles.regressor(label), "regressor", bridge.coefficients[label], growth))
            continue
        members = []
        for member, share in part.regressor_shares.items():
            weight, growth = Cell(inputs.nowcast.horizon.of(share)), _log_growth(bridge.formulas[member], inputs)
            cells = {"kind": "share of the above", "coefficient": weight, "log_growth": growth}
            members.append(Line(titles.regressor(member), cells, indent=2))
        formula = "+".join(f"{line.cells['coefficient']}*{line.cells['log_growth']}" for line in members)
        joined = Cell(LOG_SCALE * value, 2, formula)
        lines += [_term(titles.regressor(label), "regressor", bridge.coefficients[label], joined), *members]
    return lines


def _own_past_terms(part: Subcomponent, inputs: MonthlyInputs) -> list[Line]:
    spec, quarter = inputs.nowcast.values[keys.SPEC], inputs.nowcast.quarter.ordinal
    if part.growth.stop != quarter:  # the forecast is then of several steps, and not one line of arithmetic
        return []
    model = fit_own_past(part.growth, spec.subcomponent_lags, spec)
    lines = [_constant(model.alpha)]
    for lag, coefficient in enumerate(model.gamma.tolist(), start=1):
        growth, name = Cell(LOG_SCALE * part.growth.at(quarter - lag)), period_label("Q", quarter - lag)
        lines.append(_term(f"Its growth in {name}", f"lag of {counted(lag, 'quarter')}", coefficient, growth))
    return lines


def _in_words(formula: Formula) -> str:
    return _NAME.sub(lambda name: f"[{titles.regressor(name[0])}]", str(formula))


def _constant(value: float) -> Line:
    return Line("Constant", {"kind": "constant", "term": Cell(LOG_SCALE * value)}, indent=1)


def _term(name: str, kind: str, coefficient: float, growth: Cell) -> Line:
    factor = Cell(coefficient, 3)
    product = Cell(coefficient * growth.value, 2, f"{factor}*{growth}")
    return Line(name, {"kind": kind, "coefficient": factor, "log_growth": growth, "term": product}, indent=1)


def _log_growth(formula: Formula, inputs: MonthlyInputs) -> Cell:
    """Add the indicators of a formula to the monthly inputs, and give its growth from their means."""
    steps = {reference.name: keys.monthly_forecast(reference.name) for reference in formula}
    means = {name: means_of(inputs.add_step(key)) for name, key in steps.items()}
    previous = _NAME.sub(lambda name: str(means[name[0]].previous), str(formula))
    current = _NAME.sub(lambda name: str(means[name[0]].current), str(formula))
    ratio = f"{current}/{previous}" if str(formula) in means else f"({current})/({previous})"
    growth = regressor_growth({name: inputs.nowcast.values[key] for name, key in steps.items()}, formula)
    return Cell(LOG_SCALE * inputs.nowcast.horizon.of(growth), 2, f"{LOG_SCALE}*LN({ratio})")
