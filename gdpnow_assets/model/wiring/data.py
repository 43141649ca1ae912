"""The steps from raw series to indicators, prices, the factor and the monthly forecasts."""

from collections.abc import Iterator
from functools import partial

from gdpnow_assets.catalog import Catalog, schema
from gdpnow_assets.catalog.units import GROWTH, Unit, unit_of_formula
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.model import accounts, advance_trade, coherence, factor, indicators, monthly, prices, readings
from gdpnow_assets.model.graph import Input, Step
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, SPEC

_HORIZON_AND_SPEC = {"horizon": HORIZON, "spec": SPEC}


def steps(catalog: Catalog) -> Iterator[Step]:
    yield from _readings(catalog)
    yield from _accounts(catalog)
    yield from _prices(catalog)
    for name, entry in catalog.indicators.items():
        yield _indicator(catalog, keys.indicator(name), "indicators", name, entry)
    yield from _advance_trade(catalog)
    yield from _factor(catalog)
    yield from _monthly_forecasts(catalog)


def _readings(catalog: Catalog) -> Iterator[Step]:
    """The hidden steps that choose between a raw series' true vintage and its revised copy, and then clean it."""
    family_of = {key: keys.family(name) for name, members in catalog.family_members.items() for key in members}
    for name, members in catalog.family_members.items():
        read_family = partial(coherence.read_family, catalog, name)
        yield Step(keys.family(name), None, "", read_family, {"members": {key: keys.raw(key) for key in members}})
    sources = [(keys.raw(key), key, coherence.read_member) for key in catalog.series]
    sources += [(keys.earlier(key), key, coherence.read_earlier_member) for key in catalog.revisable]
    for source, key, read_member in sources:
        observed = source
        if key in family_of:
            observed = keys.as_read(source)
            yield Step(observed, None, "", partial(read_member, key), {"observed": source, "family": family_of[key]})
        clean = partial(readings.clean_series, catalog.series[key])
        yield Step(keys.reading(source), None, "", clean, {"observed": observed, "spec": SPEC})


def _accounts(catalog: Catalog) -> Iterator[Step]:
    lines = [component.line for component in catalog.components.values() if component.line]
    codes = [*catalog.headline.model_dump().values(), *lines, *(catalog.lines[code].index for code in lines)]
    inputs: dict[str, Input] = {
        "data": keys.quarterly(codes),
        "inventory_deflator": keys.indicator(catalog.inventories.deflator),
        "due": keys.due(catalog.series[SeriesKey(catalog.headline.real_gdp, "Q")].release),
        "spec": SPEC,
    }
    function, method = partial(accounts.read_accounts, catalog), "BEA's prices and quantities of GDP's 13 components."
    yield Step(ACCOUNTS, "accounts", "The published national accounts", function, inputs, method, GROWTH)
    inputs = {"accounts": ACCOUNTS, "quarter": keys.QUARTER, "spec": SPEC}
    method = "By default it is the first quarter for which BEA has not published GDP."
    yield Step(HORIZON, "accounts", "The quarter to forecast", accounts.set_horizon, inputs, method)


def _indicator(catalog: Catalog, key: str, group: str, name: str, entry: schema.IndicatorDefinition) -> Step:
    alternatives = entry.alternatives(name)
    data = keys.of_formulas(catalog, [*alternatives, *entry.proxies], forecast_prices=name not in catalog.prices)
    inputs: dict[str, Input] = {"data": data, "spec": SPEC}
    if entry.release:
        inputs["due"] = keys.due(entry.release)
    function = partial(indicators.build_indicator, name, entry, alternatives)
    method = f"Built as `{entry.formula}`{', or else from the best stand-in' * (len(alternatives) > 1)}."
    return Step(key, group, entry.title, function, inputs, method, unit_of_formula(name, entry.formula))


def _prices(catalog: Catalog) -> Iterator[Step]:
    for name, entry in catalog.prices.items():
        yield _indicator(catalog, keys.price(name), "prices", name, entry)
    modelled = {name: entry for name, entry in catalog.prices.items() if entry.in_bvar}
    bvar, function = keys.MONTHLY_PRICE_BVAR, partial(prices.forecast_monthly_prices, modelled)
    inputs: dict[str, Input] = {"prices": {name: keys.price(name) for name in modelled}, **_HORIZON_AND_SPEC}
    method = "The missing months are forecast together, given the prices that are out (Higgins 2014, step 2a)."
    yield Step(bvar, "prices", "Inflation by the monthly price BVAR", function, inputs, method, GROWTH)
    method = "The price is carried through the quarter by the monthly price BVAR."
    for name, entry in modelled.items():
        complete, inputs = partial(prices.complete_price, name), {"price": keys.price(name), "bvar": bvar}
        unit = unit_of_formula(name, entry.formula)
        yield Step(keys.deflator(name), "deflators", entry.title, complete, inputs, method, unit)


def _advance_trade(catalog: Catalog) -> Iterator[Step]:
    plan, unit = catalog.advance, Unit("millions of dollars", "percent")
    capital, goods, totals = [], [], []
    for flow in plan.flows.values():
        capital += [flow.computers, flow.aircraft, flow.noncore, flow.capital.full, flow.capital.advance]
        goods += [formula for kind in (flow.supplies, flow.capital, *flow.others) for formula in kind]
        totals += [flow.total, flow.with_gold, flow.price, flow.gold]

    inputs: dict[str, Input] = {"data": keys.of_formulas(catalog, [*capital, *plan.shipments.values()]), "spec": SPEC}
    title, function = "Trade in capital goods, by kind", partial(advance_trade.split_capital_goods, plan)
    method = "A BVAR splits the advance report's total into computers, aircraft and core capital goods."
    yield Step(keys.advance("capital_goods"), "trade", title, function, inputs, method, unit)

    data = keys.of_formulas(catalog, [*goods, *totals, plan.activity])
    inputs = {"data": data, "due": keys.due(plan.release), "spec": SPEC}
    title, function = "Trade in goods, with the advance report", partial(advance_trade.advance_goods, plan)
    method = "The advance report adds a month, in which a BVAR estimates industrial supplies less gold."
    yield Step(keys.advance("advance_goods"), "trade", title, function, inputs, method, unit)


def _factor(catalog: Catalog) -> Iterator[Step]:
    data = keys.of_formulas(catalog, [formula for formulas in catalog.factor.values() for formula in formulas])
    inputs: dict[str, Input] = {"data": data, "due": keys.due(catalog.spec().factor_release), "spec": SPEC}
    yield Step(keys.FACTOR_PANEL, None, "", partial(factor.factor_panel, catalog.factor, catalog.surveys), inputs)
    title, inputs = "The common factor of monthly activity", {"panel": keys.FACTOR_PANEL, **_HORIZON_AND_SPEC}
    method = "It is estimated from a large monthly panel, and helps to forecast missing months (Higgins 2014, step 2b)."
    yield Step(FACTOR, "factor", title, factor.estimate_factor, inputs, method, Unit("index, 0 is average", decimals=2))


def _monthly_forecasts(catalog: Catalog) -> Iterator[Step]:
    consumption = [group.real for plan in catalog.consumption.values() for group in plan.parts.values()]
    parts = [part for plan in catalog.bridges.values() for part in plan.parts.values()]
    formulas = [formula for part in parts for name in part.regressors for formula in catalog.regressor(name).formulas]
    in_bridges = [reference.name for formula in formulas for reference in formula]
    references = [reference for entry in catalog.indicators.values() for reference in entry.formula]
    in_indicators = [reference.name for reference in references if reference.scope == "forecast"]
    own_regressors = {
        catalog.consumption[component].parts[part].real: names
        for (component, part), names in catalog.added.regressors.items()
        if component in catalog.consumption
    }
    method = "Its missing months are forecast from its own past and the common factor (Higgins 2014, step 3)."
    for name in dict.fromkeys([*consumption, *in_bridges, *in_indicators]):
        entry = catalog.indicators[name]
        function = partial(monthly.forecast_indicator, name, entry.transform, name in consumption)
        inputs: dict[str, Input] = {"indicator": keys.indicator(name), "factor": FACTOR, **_HORIZON_AND_SPEC}
        if own := own_regressors.get(name):
            inputs["own"] = {(label, catalog.indicators[label].transform): keys.indicator(label) for label in own}
        unit = unit_of_formula(name, entry.formula)
        yield Step(keys.monthly_forecast(name), "monthly_forecasts", entry.title, function, inputs, method, unit)
