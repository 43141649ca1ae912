"""The steps from raw series to indicators, prices, the factor and the monthly forecasts."""

from collections.abc import Iterator
from functools import partial

from gdpnow_assets.catalog import Catalog, schema
from gdpnow_assets.model import accounts, advance_trade, coherence, factor, indicators, monthly, prices, readings
from gdpnow_assets.model.graph import Input, Step
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.model.wiring.keys import ACCOUNTS, FACTOR, HORIZON, SPEC


def steps(catalog: Catalog) -> Iterator[Step]:
    yield from _readings(catalog)
    yield from _accounts(catalog)
    yield from _prices(catalog)
    for name, entry in catalog.indicators.items():
        yield _built(catalog, keys.indicator(name), "indicators", name, entry)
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
    lines = [one.line for one in catalog.components.values() if one.line]
    codes = [*catalog.headline.model_dump().values(), *lines, *(catalog.lines[code].index for code in lines)]
    yield Step(
        ACCOUNTS,
        "accounts",
        "The published prices and quantities of GDP's 13 components",
        partial(accounts.read_accounts, catalog),
        {
            "data": keys.quarterly(codes),
            "inventory_deflator": keys.indicator(catalog.inventories.deflator),
            "due": keys.due(catalog.series[catalog.headline.real_gdp, "Q"].release),  # type: ignore[index]
            "spec": SPEC,
        },
    )
    yield Step(
        HORIZON,
        "accounts",
        "The last published quarter and the one to forecast",
        accounts.set_horizon,
        {"accounts": ACCOUNTS, "quarter": keys.QUARTER, "spec": SPEC},
    )


def _built(catalog: Catalog, key: str, group: str, name: str, entry: schema.IndicatorDefinition) -> Step:
    alternatives = entry.alternatives(name)
    data = keys.of_formulas(catalog, [*alternatives, *entry.proxies], forecast_prices=name not in catalog.prices)
    inputs: dict[str, Input] = {"data": data, "spec": SPEC}
    if entry.release:
        inputs["due"] = keys.due(entry.release)
    description = f"{entry.title}\n\n`{entry.formula}`"
    return Step(key, group, description, partial(indicators.build_indicator, name, entry, alternatives), inputs)


def _prices(catalog: Catalog) -> Iterator[Step]:
    modelled = {name: entry for name, entry in catalog.prices.items() if entry.in_bvar}
    for name, entry in catalog.prices.items():
        yield _built(catalog, keys.price(name), "prices", name, entry)
    yield Step(
        keys.MONTHLY_PRICE_BVAR,
        "prices",
        "The monthly price BVAR's forecasts, conditional on the prices already out (step 2a)",
        partial(prices.forecast_monthly_prices, modelled),
        {"prices": {name: keys.price(name) for name in modelled}, "horizon": HORIZON, "spec": SPEC},
    )
    for name, entry in modelled.items():
        yield Step(
            keys.deflator(name),
            "deflators",
            f"{entry.title}, forecast through the quarter",
            partial(prices.complete_price, name),
            {"price": keys.price(name), "bvar": keys.MONTHLY_PRICE_BVAR},
        )


def _advance_trade(catalog: Catalog) -> Iterator[Step]:
    plan, flows = catalog.advance, catalog.advance.flows.values()
    capital = [one for flow in flows for one in (flow.computers, flow.aircraft, flow.noncore, *flow.capital[:2])]
    goods = [one for flow in flows for kind in (flow.supplies, flow.capital, *flow.others) for one in kind]
    totals = [one for flow in flows for one in (flow.total, flow.with_gold, flow.price, flow.gold)]
    yield Step(
        keys.advance("capital_goods"),
        "trade",
        "Trade in computers, aircraft and core capital goods, split by a BVAR after the advance report",
        partial(advance_trade.split_capital_goods, plan),
        {"data": keys.of_formulas(catalog, [*capital, *plan.shipments.values()]), "spec": SPEC},
    )
    data = keys.of_formulas(catalog, [*goods, *totals, plan.activity])
    yield Step(
        keys.advance("advance_goods"),
        "trade",
        "Goods trade through the advance report's month, with industrial supplies less gold by a BVAR",
        partial(advance_trade.advance_goods, plan),
        {"data": data, "due": keys.due(plan.release), "spec": SPEC},
    )


def _factor(catalog: Catalog) -> Iterator[Step]:
    data = keys.of_formulas(catalog, [one for formulas in catalog.factor.values() for one in formulas])
    yield Step(
        keys.FACTOR_PANEL,
        None,
        "The factor's series, made stationary",
        partial(factor.factor_panel, catalog.factor),
        {"data": data, "due": keys.due(catalog.spec().factor_release), "spec": SPEC},
    )
    yield Step(
        FACTOR,
        "factor",
        "The common factor of the monthly panel, smoothed and forecast (step 2b)",
        factor.estimate_factor,
        {"panel": keys.FACTOR_PANEL, "horizon": HORIZON, "spec": SPEC},
    )


def _monthly_forecasts(catalog: Catalog) -> Iterator[Step]:
    consumption = [group.real for plan in catalog.consumption.values() for group in plan.parts.values()]
    parts = [part for plan in catalog.bridges.values() for part in plan.parts.values()]
    formulas = [one for part in parts for name in part.regressors for one in catalog.regressor(name).formulas]
    wanted = [one.name for entry in catalog.indicators.values() for one in entry.formula if one.scope == "forecast"]
    for name in dict.fromkeys([*consumption, *(one.name for formula in formulas for one in formula), *wanted]):
        entry = catalog.indicators[name]
        yield Step(
            keys.monthly_forecast(name),
            "monthly_forecasts",
            f"{entry.title}: its missing months, by a factor-augmented autoregression (step 3)",
            partial(monthly.forecast_indicator, name, entry.transform, name in consumption),
            {"indicator": keys.indicator(name), "factor": FACTOR, "horizon": HORIZON, "spec": SPEC},
        )
