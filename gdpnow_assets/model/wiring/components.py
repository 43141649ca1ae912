"""The steps from the monthly forecasts to each component's blend, and on to GDP."""

from collections.abc import Callable, Iterator
from functools import partial

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.units import GROWTH, REAL_BILLIONS, Unit, unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.model import aggregation, blend, bridges, consumption, quarterly, trade
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.graph import Input, Step
from gdpnow_assets.model.inventories import flows, system, total, valuation
from gdpnow_assets.model.wiring import keys, titles
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, QUANTITY_BVAR, SPEC

_HORIZON_AND_SPEC = {"horizon": HORIZON, "spec": SPEC}
_WITH_ACCOUNTS = {"accounts": ACCOUNTS, **_HORIZON_AND_SPEC}


def steps(catalog: Catalog) -> Iterator[Step]:
    method = "A quarterly BVAR forecasts the 13 components from their own past (Higgins 2014, step 1)."
    for key, title, function in [
        (QUANTITY_BVAR, "Real growth by the quarterly BVAR", quarterly.forecast_quantities),
        (keys.PRICE_BVAR, "Inflation by the quarterly BVAR", quarterly.forecast_prices),
    ]:
        yield Step(key, "accounts", title, function, _WITH_ACCOUNTS, method, GROWTH)
    yield from _consumption(catalog)
    for component in catalog.bridges:
        yield from _bridges(catalog, component)
    yield from _trade(catalog)
    yield from _industries(catalog)
    yield from _inventories(catalog)
    yield from _headlines(catalog)


def _blend(catalog: Catalog, component: str, function: Callable, monthly: str, inputs: dict[str, str]) -> Step:
    title = f"{catalog.titles[component]}: the nowcast"
    method = "The forecast from monthly data is blended with the quarterly BVAR's (Higgins 2014, step 4b)."
    inputs = {"monthly": monthly, "bvar": QUANTITY_BVAR, **inputs}
    unit = REAL_BILLIONS if component == INVENTORIES else GROWTH
    return Step(keys.blend(component), "nowcast", title, function, inputs, method, unit)


def _consumption(catalog: Catalog) -> Iterator[Step]:
    for component, plan in catalog.consumption.items():
        key, title = keys.bottom_up(component), f"{catalog.titles[component]}: the forecast from monthly data"
        inputs: dict[str, Input] = {
            "forecasts": {name: keys.monthly_forecast(group.real) for name, group in plan.parts.items()},
            "spending": {name: keys.indicator(group.nominal) for name, group in plan.parts.items()},
            **_HORIZON_AND_SPEC,
        }
        add_up = partial(consumption.add_up_consumption, component, plan)
        method = (
            "The groups' real growth is weighted by their shares of last quarter's spending (Higgins 2014, step 6)."
        )
        yield Step(key, "consumption", title, add_up, inputs, method, GROWTH)
        yield _blend(catalog, component, partial(blend.blend_consumption, component), key, {"horizon": HORIZON})


def _bridges(catalog: Catalog, component: str) -> Iterator[Step]:
    plan, title, split = catalog.bridges[component], catalog.titles[component], keys.subcomponents(component)
    lines = [str(catalog.components[component].line)]
    lines += [code for part in plan.parts.values() for code in (*part.lines, *part.weights)]
    inputs: dict[str, Input] = {"data": keys.quarterly([*lines, *(catalog.lines[code].index for code in lines)])}
    function = partial(bridges.split_component, catalog, component)
    method = "The published growth and shares of the finest parts that the accounts have."
    yield Step(split, component, f"{title}: its parts", function, inputs | _HORIZON_AND_SPEC, method, GROWTH)

    equations = {name: keys.bridge(component, name) for name in plan.parts}
    for name, part in plan.parts.items():
        regressors = {label: catalog.regressor(label) for label in part.regressors}
        formulas = [formula for regressor in regressors.values() for formula in regressor.formulas]
        forecasts = {read.name: keys.monthly_forecast(read.name) for formula in formulas for read in formula}
        inputs = {"subcomponents": split, "forecasts": forecasts, **_HORIZON_AND_SPEC}
        own = catalog.added.regressors.get((component, name), ())
        fit = partial(bridges.fit_bridge, component, name, regressors, own=own)
        drivers = "; ".join(map(titles.regressor, regressors)) or "its own past growth"
        method = f"Real growth is forecast by a regression (Higgins 2014, step 4a) on: {drivers}."
        part_title = f"{title}: {titles.part(component, name)}"
        yield Step(equations[name], component, part_title, fit, inputs, method, GROWTH)

    key, inputs = keys.bottom_up(component), {"subcomponents": split, "bridges": equations, "horizon": HORIZON}
    method = "The parts' real growth is weighted by their shares in the quarter before (Higgins 2014, eq. 7)."
    yield Step(key, component, f"{title}: the forecast from monthly data", bridges.add_up, inputs, method, GROWTH)
    yield _blend(catalog, component, partial(blend.blend_bridges, component), key, _WITH_ACCOUNTS)


def _trade(catalog: Catalog) -> Iterator[Step]:
    gdp, unit = "monthly_nominal_gdp", unit_of_series(catalog.series[SeriesKey(catalog.headline.nominal_gdp, "Q")])
    method = "Quarterly GDP is interpolated, to give trade's monthly share of it."
    yield Step(gdp, "trade", "Nominal GDP by month", trade.interpolate_gdp, _WITH_ACCOUNTS, method, unit)
    for kind, plan in catalog.trade.items():
        key, sides = keys.bottom_up(f"{kind}_trade"), (plan.exports, plan.imports)
        inputs: dict[str, Input] = {
            "real": {side.component: keys.indicator(side.real) for side in sides},
            "prices": {side.component: keys.deflator(side.price) for side in sides},
            "gdp": gdp,
            "factor": FACTOR,
            **_WITH_ACCOUNTS,
        }
        title = f"Exports and imports of {kind}: the forecast from monthly data"
        method = (
            "The missing months are made to agree with a forecast of their net contribution (Higgins 2014, step 5)."
        )
        yield Step(key, "trade", title, partial(trade.forecast_trade, kind, plan), inputs, method, GROWTH)
        for side in sides:
            yield _blend(catalog, side.component, partial(blend.blend_trade, side.component, plan), key, _WITH_ACCOUNTS)


def _industries(catalog: Catalog) -> Iterator[Step]:
    for name, industry in catalog.inventories.industries.items():
        title, published = f"Inventories: {titles.industry(name)}", keys.published_inventories(name)
        inputs: dict[str, Input] = {"data": keys.of_formulas(catalog, industry.formulas), **_HORIZON_AND_SPEC}
        function = partial(flows.read_flows, industry)
        method = "The real change in stocks, as far as it is published."
        yield Step(published, INVENTORIES, f"{title}, published", function, inputs, method, REAL_BILLIONS)

        inputs = {"flows": published, **_HORIZON_AND_SPEC}
        if industry.drivers:
            inputs["system"] = keys.INVENTORY_SYSTEM
        if industry.book:
            inputs["valuation"] = key = keys.inventory_valuation(name)
            method = "Producer prices give the adjustment that BEA has not yet published (Higgins 2014, step 7e)."
            read, unit = {"flows": published, "spec": SPEC}, Unit("millions of dollars", decimals=0)
            yield Step(key, INVENTORIES, f"{title}, valuation adjustment", valuation.fit_valuation, read, method, unit)
        key, forecast = keys.inventory_forecast(name), partial(total.forecast_industry, name)
        method = "The real change in stocks, by the best model that the industry's data allow (Higgins 2014, step 7h)."
        yield Step(key, INVENTORIES, f"{title}, forecast", forecast, inputs, method, REAL_BILLIONS)


def _inventories(catalog: Catalog) -> Iterator[Step]:
    plan, industries = catalog.inventories, catalog.inventories.industries
    data = keys.of_formulas(catalog, [formula for formulas in plan.core.values() for formula in formulas])
    inputs: dict[str, Input] = {"data": data, **_HORIZON_AND_SPEC}
    title, method = (
        "Inventories: the core BVAR",
        "A monthly BVAR of sales, output and employment (Higgins 2014, step 7b).",
    )
    yield Step(keys.INVENTORY_CORE, INVENTORIES, title, partial(system.fit_core, plan), inputs, method)

    inputs = {
        "core": keys.INVENTORY_CORE,
        "flows": {name: keys.published_inventories(name) for name, entry in industries.items() if entry.drivers},
        "valuations": {name: keys.inventory_valuation(name) for name, entry in industries.items() if entry.book},
        **_HORIZON_AND_SPEC,
    }
    title, function = "Inventories: the industries' missing months", partial(system.forecast_system, plan)
    method = "They are forecast together, given the core BVAR and the book values (Higgins 2014, steps 7c to 7g)."
    yield Step(keys.INVENTORY_SYSTEM, INVENTORIES, title, function, inputs, method, REAL_BILLIONS)

    forecasts = {name: keys.inventory_forecast(name) for name in industries}
    inputs = {"industries": forecasts, "final_due": keys.due(plan.final_release), **_WITH_ACCOUNTS}
    title = f"{catalog.titles[INVENTORIES]}: the forecast from monthly data"
    method = "The industries' stocks are added up by chain weighting (Higgins 2014, step 7i)."
    yield Step(keys.INVENTORY_TOTAL, INVENTORIES, title, total.add_up_industries, inputs, method, REAL_BILLIONS)
    yield _blend(catalog, INVENTORIES, blend.blend_inventories, keys.INVENTORY_TOTAL, _WITH_ACCOUNTS)


def _headlines(catalog: Catalog) -> Iterator[Step]:
    models: list[tuple[str, aggregation.Variant, str]] = [
        ("gdpnow", "blended", "The nowcast of real GDP growth"),
        ("monthly_only", "monthly", "Real GDP growth from the monthly data alone"),
        ("quarterly_bvar", "bvar", "Real GDP growth by the quarterly BVARs alone"),
    ]
    method = "The 13 components' forecasts are added up by BEA's chain weighting (Higgins 2014, step 8)."
    for name, variant, title in models:
        key = keys.HEADLINES[name]
        inputs: dict[str, Input] = {
            "blends": {component: keys.blend(component) for component in catalog.components},
            "prices": keys.PRICE_BVAR,
            "accounts": ACCOUNTS,
            "horizon": HORIZON,
            "quarter_before": keys.quarter_before(key),
        }
        if variant != "bvar":
            inputs["inventories"] = keys.INVENTORY_TOTAL
        function = partial(aggregation.aggregate_forecast, catalog, variant)
        yield Step(key, "nowcast", title, function, inputs, method, GROWTH)
