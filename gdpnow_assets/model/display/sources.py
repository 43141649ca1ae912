"""What a monthly series rests on in a nowcast: which of its periods are published data, and what unit it is in."""

import ast
import functools
from collections.abc import Iterator

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.units import Unit
from gdpnow_assets.datatypes.timeseries import MONTHS_IN
from gdpnow_assets.model.display.rows import Coverage
from gdpnow_assets.model.fallback import brief
from gdpnow_assets.model.formulas import SeriesGroup
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.monthly import MonthlyForecast
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.prices import Deflator
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import per_catalog

# The first take (weight, index) pairs. The others carry on or amend their first argument.
_WEIGHTING_FUNCTIONS = ("weighted", "tornqvist")
_EXTENDING_FUNCTIONS = ("extend", "revise", "predict_revisions")


def built_key(key: str) -> str:
    """The key of the indicator or price that a monthly forecast or a deflator extends, or else the key itself."""
    inputs = model_graph().steps[key].inputs
    return str(inputs.get("indicator") or inputs.get("price") or key)


def coverage_of(key: str, nowcast: Nowcast) -> Coverage:
    """Which periods of a reading, indicator, price, monthly forecast or deflator are data.

    An indicator's data end where its shortest main input's do, and it is anticipated for as long as any input goes on.
    A published dollar figure is data even while its deflator is a forecast.
    """
    result = nowcast.values[key]
    if isinstance(result, MonthlyForecast | Deflator):
        return coverage_of(built_key(key), nowcast)
    stop = result.values.stop
    if not isinstance(result, Indicator) or result.values.frequency != "M" or not result.values:
        return Coverage(stop, stop, result.filled)
    main_inputs = _main_inputs(_formula_used(key, result.built_from))
    data_stops, known_stops = [], []
    for reference, source in _inputs_read(key, result).items():
        if stops := _months_covered(reference, source, nowcast):
            known_stops.append(stops[1])
            if reference in main_inputs and not isinstance(nowcast.values[source], MonthlyForecast | Deflator):
                data_stops.append(stops[0])
    return Coverage(min([stop, *data_stops]), min(stop, max(known_stops, default=stop)), result.filled)


def advance_coverage(name: str, group: SeriesGroup, nowcast: Nowcast) -> Coverage:
    """The month that the advance trade report adds to the full report's is anticipated."""
    catalog = load_catalog()
    flow = catalog.advance.flows[name.rpartition("_")[2]]
    full_report = flow.total if name in catalog.advance.flows else flow.computers
    stop = group.series[name].stop
    stops = [nowcast.values[key].values.stop for key in keys.of_formulas(catalog, [full_report]).values()]
    return Coverage(min([stop, *stops]), stop)


def inputs_behind(key: str, nowcast: Nowcast) -> list[str]:
    """The keys of the readings and deflators that a monthly series was built from, through any indicators between."""
    key = built_key(key)
    result = nowcast.values[key]
    if not isinstance(result, Indicator):
        return [key] if result.values else []
    found = []
    for reference, source in _inputs_read(key, result).items():
        if isinstance(nowcast.values[source], SeriesGroup):
            sources = keys.of_formulas(load_catalog(), _advance_formulas(reference.name)).values()
            found += [behind for source in sources for behind in inputs_behind(source, nowcast)]
        else:
            found += [source] if isinstance(nowcast.values[source], Deflator) else inputs_behind(source, nowcast)
    return [source for source in dict.fromkeys(found) if nowcast.values[source].values]


def _advance_formulas(name: str) -> list[Formula]:
    """The full and advance reports' figures behind a series of a `SeriesGroup`, such as `core_imports`."""
    kind, _, side = name.rpartition("_")
    flow = load_catalog().advance.flows[side]
    if not kind:
        return [flow.total, *(goods.advance for goods in (flow.supplies, flow.capital, *flow.others))]
    own = {"computer": [flow.computers], "aircraft": [flow.aircraft]}
    return [*own.get(kind, [flow.capital.full, flow.computers, flow.aircraft, flow.noncore]), flow.capital.advance]


def unit_of(key: str, nowcast: Nowcast) -> Unit:
    """The unit of an indicator or price as it was built. A fallback's need not be the one that the step declares."""
    formula = _formula_used(key, nowcast.values[key].built_from)
    return units.unit_of_formula(key.rpartition("/")[2], formula, as_declared=_is_as_declared(key, nowcast))


def by_own_formula(key: str, indicator: Indicator) -> bool:
    return _formula_used(key, indicator.built_from) is _alternatives(key)[0]


def _is_as_declared(key: str, nowcast: Nowcast) -> bool:
    """Whether an indicator and all the indicators that it read were built by their own formulas."""
    result = nowcast.values[key]
    if not isinstance(result, Indicator) or not result.values:
        return True
    sources = _inputs_read(key, result).values()
    return by_own_formula(key, result) and all(_is_as_declared(source, nowcast) for source in sources)


def _months_covered(reference: Reference, source: str, nowcast: Nowcast) -> tuple[int, int] | None:
    """The `data_stop` and `anticipated_stop` of an input, in months; None if it is empty or weekly."""
    result = nowcast.values[source]
    if isinstance(result, SeriesGroup):
        return advance_coverage(reference.name, result, nowcast)[:2] if result.series.get(reference.name) else None
    if not result.values or result.values.frequency not in MONTHS_IN:
        return None
    coverage, months = coverage_of(source, nowcast), MONTHS_IN[result.values.frequency]
    return months * coverage.data_stop, months * coverage.anticipated_stop


def _inputs_read(key: str, indicator: Indicator) -> dict[Reference, str]:
    sources = model_graph().steps[key].keys_of("data")
    return {reference: sources[reference] for reference in indicator.read if reference.scope != "earlier"}


@per_catalog
def _alternatives(key: str) -> tuple[Formula, ...]:
    catalog, name = load_catalog(), key.rpartition("/")[2]
    return (catalog.prices if key == keys.price(name) else catalog.indicators)[name].alternatives(name)


@per_catalog
def _formula_used(key: str, built_from: str | None) -> Formula:
    return next((formula for formula in _alternatives(key) if brief(formula) == built_from), _alternatives(key)[0])


@functools.cache
def _main_inputs(formula: Formula) -> frozenset[Reference]:
    """The names in a formula that give its published figures, and that neither weight nor extend them."""

    def names(node: ast.AST) -> Iterator[Reference]:
        if isinstance(node, ast.Name | ast.Attribute):
            yield from Formula(ast.unparse(node))
            return
        children = list(node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node))
        function = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        if function.startswith(_EXTENDING_FUNCTIONS):
            children = children[:1]
        elif function in _WEIGHTING_FUNCTIONS:
            children = [pair.elts[1] for pair in children if isinstance(pair, ast.Tuple)]
        for child in children:
            yield from names(child)

    return frozenset(names(ast.parse(str(formula), mode="eval")))
