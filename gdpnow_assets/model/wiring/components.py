"""The steps from the monthly forecasts to each component's blend, and on to GDP."""

from collections.abc import Iterator
from functools import partial

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.model import aggregation, blend, bridges, consumption, quarterly, trade
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.graph import Input, Step
from gdpnow_assets.model.inventories import flows, system, total, valuation
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, QUANTITY_BVAR, SPEC

_WHEN = {"horizon": HORIZON, "spec": SPEC}
_PUBLISHED = {"accounts": ACCOUNTS, **_WHEN}


def steps(catalog: Catalog) -> Iterator[Step]:
    yield Step(
        QUANTITY_BVAR,
        "accounts",
        "The quarterly BVAR of quantities (step 1)",
        quarterly.forecast_quantities,
        _PUBLISHED,
    )
    yield Step(
        keys.PRICE_BVAR, "accounts", "The quarterly BVAR of prices (step 1)", quarterly.forecast_prices, _PUBLISHED
    )
    yield from _consumption(catalog)
    for component in catalog.bridges:
        yield from _bridges(catalog, component)
    yield from _trade(catalog)
    yield from _inventories(catalog)
    yield from _headlines(catalog)


def _blend(catalog: Catalog, component: str, function: partial, monthly: str, inputs: dict[str, str]) -> Step:
    description = f"{catalog.components[component].title}: the monthly data's forecast blended with the BVAR's"
    return Step(
        keys.blend(component), "nowcast", description, function, {"monthly": monthly, "bvar": QUANTITY_BVAR, **inputs}
    )


def _consumption(catalog: Catalog) -> Iterator[Step]:
    for component, plan in catalog.consumption.items():
        yield Step(
            keys.bottom_up(component),
            "consumption",
            f"{catalog.components[component].title}, added up from its groups (step 6)",
            partial(consumption.add_up_consumption, component, plan),
            {
                "forecasts": {name: keys.monthly_forecast(group.real) for name, group in plan.parts.items()},
                "spending": {name: keys.indicator(group.nominal) for name, group in plan.parts.items()},
                **_WHEN,
            },
        )
        function = partial(blend.blend_consumption, component)
        yield _blend(catalog, component, function, keys.bottom_up(component), {"horizon": HORIZON})


def _bridges(catalog: Catalog, component: str) -> Iterator[Step]:
    plan, entry = catalog.bridges[component], catalog.components[component]
    lines = [str(entry.line), *(code for part in plan.parts.values() for code in (*part.lines, *part.weights))]
    split = keys.subcomponents(component)
    yield Step(
        split,
        component,
        f"{entry.title}, in the finest parts that the accounts have",
        partial(bridges.split_component, catalog, component),
        {"data": keys.quarterly([*lines, *(catalog.lines[code].index for code in lines)]), **_WHEN},
    )
    equations = {name: f"bridge/{component}/{name}" for name in plan.parts}
    for name, part in plan.parts.items():
        regressors = {label: catalog.regressor(label) for label in part.regressors}
        names = [one.name for regressor in regressors.values() for formula in regressor.formulas for one in formula]
        how = f"bridged from {', '.join(regressors)}" if regressors else "by an autoregression"
        yield Step(
            equations[name],
            component,
            f"{entry.title}: {name.replace('_', ' ')}, {how} (step 4a)",
            partial(bridges.fit_bridge, component, name, regressors),
            {"subcomponents": split, "forecasts": {one: keys.monthly_forecast(one) for one in names}, **_WHEN},
        )
    yield Step(
        keys.bottom_up(component),
        component,
        f"{entry.title}, added up from its parts (eq. 7)",
        bridges.add_up,
        {"subcomponents": split, "bridges": equations, "horizon": HORIZON},
    )
    yield _blend(catalog, component, partial(blend.blend_bridges, component), keys.bottom_up(component), _PUBLISHED)


def _trade(catalog: Catalog) -> Iterator[Step]:
    gdp = "monthly_nominal_gdp"
    yield Step(gdp, "trade", "Nominal GDP, interpolated to months", trade.interpolate_gdp, _PUBLISHED)
    for kind, plan in catalog.trade.items():
        key, sides = keys.bottom_up(f"{kind}_trade"), (plan.exports, plan.imports)
        yield Step(
            key,
            "trade",
            f"Exports and imports of {kind}, consistent with the forecast of their net contribution (step 5)",
            partial(trade.forecast_trade, kind, plan),
            {
                "real": {side.component: keys.indicator(side.real) for side in sides},
                "prices": {side.component: keys.deflator(side.price) for side in sides},
                "gdp": gdp,
                "factor": FACTOR,
                **_PUBLISHED,
            },
        )
        for side in sides:
            yield _blend(catalog, side.component, partial(blend.blend_trade, side.component, plan), key, _PUBLISHED)


def _inventories(catalog: Catalog) -> Iterator[Step]:
    plan, core, joint = catalog.inventories, keys.INVENTORY_CORE, "inventories/system"
    published = {name: keys.published_inventories(name) for name in plan.industries}
    valuations = {name: f"inventories/valuation/{name}" for name, one in plan.industries.items() if one.book}
    forecasts = {name: keys.inventory_forecast(name) for name in plan.industries}
    monthly = {name: key for name, key in published.items() if plan.industries[name].drivers}

    for name, industry in plan.industries.items():
        label = f"Inventories, {name.replace('_', ' ')}"
        read: dict[str, Input] = {"data": keys.of_formulas(catalog, industry.formulas), **_WHEN}
        yield Step(
            published[name], INVENTORIES, f"{label}: published investment", partial(flows.read_flows, industry), read
        )
        inputs: dict[str, Input] = {"flows": published[name], **_WHEN}
        if name in monthly:
            inputs["system"] = joint
        if name in valuations:
            inputs["valuation"] = valuations[name]
            description = f"{label}: the valuation adjustment from producer prices (step 7e)"
            yield Step(
                valuations[name],
                INVENTORIES,
                description,
                valuation.fit_valuation,
                {"flows": published[name], "spec": SPEC},
            )
        yield Step(
            forecasts[name], INVENTORIES, f"{label}: the forecast", partial(total.forecast_industry, name), inputs
        )

    yield Step(
        core,
        INVENTORIES,
        "The core BVAR of sales, output and employment (step 7b)",
        partial(system.fit_core, plan),
        {"data": keys.of_formulas(catalog, [one for group in plan.core.values() for one in group]), **_WHEN},
    )
    yield Step(
        joint,
        INVENTORIES,
        "The most likely valuation adjustments and the industries' conditional forecasts (steps 7c to 7g)",
        partial(system.forecast_system, plan),
        {"core": core, "flows": monthly, "valuations": valuations, **_WHEN},
    )
    yield Step(
        keys.INVENTORY_TOTAL,
        INVENTORIES,
        "The change in inventories, chain-weighted from the industries' stocks (step 7i)",
        total.add_up_industries,
        {"industries": forecasts, "final_due": keys.due(plan.final_release), **_PUBLISHED},
    )
    yield _blend(catalog, INVENTORIES, partial(blend.blend_inventories), keys.INVENTORY_TOTAL, _PUBLISHED)


def _headlines(catalog: Catalog) -> Iterator[Step]:
    models: list[tuple[str, aggregation.Variant, str]] = [
        ("gdpnow", "blended", "The nowcast: real GDP growth at an annual rate, and each component's part in it"),
        ("monthly_only", "monthly", "GDP growth with no weight on the quarterly BVAR"),
        ("quarterly_bvar", "bvar", "GDP growth by the quarterly BVARs alone"),
    ]
    for name, model, description in models:
        key = keys.HEADLINES[name]
        inputs: dict[str, Input] = {
            "blends": {component: keys.blend(component) for component in catalog.components},
            "prices": keys.PRICE_BVAR,
            "accounts": ACCOUNTS,
            "horizon": HORIZON,
            "quarter_before": keys.quarter_before(key),
        }
        if model != "bvar":
            inputs["inventories"] = keys.INVENTORY_TOTAL
        yield Step(key, "nowcast", description, partial(aggregation.aggregate_forecast, catalog, model), inputs)
