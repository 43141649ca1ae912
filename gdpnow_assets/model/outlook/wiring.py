"""How the outlook's steps join the bottom-up model's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.outlook import MonthlyPrice, load_outlook
from gdpnow_assets.model.graph import Graph, Input, Step
from gdpnow_assets.model.outlook import inflation, year
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import per_catalog

GDP_PRICES, PCE_PRICES, CORE_PCE_PRICES = "outlook/gdp_prices", "outlook/pce_prices", "outlook/core_pce_prices"
NOMINAL_GDP, NEXT_QUARTER, YEAR = "outlook/nominal_gdp", "outlook/next_quarter", "outlook/year"
ASSETS = (GDP_PRICES, PCE_PRICES, CORE_PCE_PRICES, NOMINAL_GDP, NEXT_QUARTER, YEAR)

_GROUP = "outlook"
_NOWCASTS = {"nowcast": keys.NOWCAST, "quarter_before": keys.quarter_before(keys.NOWCAST)}
_ACCOUNTS_AND_HORIZON = {"accounts": keys.ACCOUNTS, "horizon": keys.HORIZON}


@per_catalog
def outlook_graph() -> Graph:
    return Graph([*_inflation_steps(), *_next_quarter_steps(), _year_step()])


def _inflation_steps() -> Iterator[Step]:
    catalog, plan = load_catalog(), load_outlook()
    yield _pce_step(PCE_PRICES, plan.pce)
    yield _pce_step(CORE_PCE_PRICES, plan.core_pce)
    drivers = _drivers(formula for formulas in plan.gdp.drivers.values() for formula in formulas)
    prices: dict[str, Input] = {"drivers": drivers, "pce": PCE_PRICES, "bvar": keys.PRICE_BVAR}
    yield Step(
        GDP_PRICES,
        _GROUP,
        f"{plan.gdp.title}: the nowcast",
        partial(inflation.forecast_gdp_prices, catalog, plan),
        {**prices, **_NOWCASTS, "inventories": keys.INVENTORY_TOTAL, **_ACCOUNTS_AND_HORIZON},
        "The components' prices are forecast from monthly prices, and added up by BEA's chain weighting.",
        units.GROWTH,
    )
    yield Step(
        NOMINAL_GDP,
        _GROUP,
        "Nominal GDP: the nowcast",
        inflation.nominal_gdp,
        {"nowcast": keys.NOWCAST, "prices": GDP_PRICES},
        "Real growth is compounded with the change in GDP's price index.",
        units.GROWTH,
    )


def _pce_step(key: str, entry: MonthlyPrice) -> Step:
    prices = load_catalog().prices
    sources = [prices[str(driver)].formula if str(driver) in prices else driver for driver in entry.drivers]
    inputs: dict[str, Input] = {
        "copies": _drivers(map(Formula, entry.series)),
        "drivers": _drivers(entry.drivers),
        "sources": _drivers(sources),
        "horizon": keys.HORIZON,
    }
    function = partial(inflation.forecast_pce_prices, entry, load_outlook().monthly)
    method = "The months that BEA has not published follow the CPI and PPI, and then the price BVAR's forecasts."
    return Step(key, _GROUP, f"{entry.title}: the nowcast", function, inputs, method, units.GROWTH)


def _drivers(formulas: Iterable[Formula]) -> dict[str, str]:
    return {str(reference): key for reference, key in keys.of_formulas(load_catalog(), formulas).items()}


def _next_quarter_steps() -> Iterator[Step]:
    """A hidden copy of each step of the nowcast that depends on its quarter. The copies share all the other steps."""
    graph = model_graph()
    copies = {keys.HORIZON: _copy_key(keys.HORIZON), keys.quarter_before(keys.NOWCAST): keys.NOWCAST}
    yield Step(copies[keys.HORIZON], None, "", year.following, {"horizon": keys.HORIZON})

    def redirect(source: Input) -> Input:
        if isinstance(source, str):
            return copies.get(source, source)
        return {label: copies.get(key, key) for label, key in source.items()}

    for step in (graph.steps[key] for key in graph.upstream([keys.NOWCAST])):
        if not copies.keys().isdisjoint(step.sources):
            inputs = {name: redirect(source) for name, source in step.inputs.items()}
            copies[step.key] = _copy_key(step.key)
            yield replace(step, key=copies[step.key], group=None, inputs=inputs)
    yield Step(
        NEXT_QUARTER,
        _GROUP,
        "Real GDP growth in the next quarter",
        year.name_next_quarter,
        {"growth": copies[keys.NOWCAST], "horizon": keys.HORIZON},
        "The whole model is run again for the next quarter, starting from this quarter's nowcast.",
        units.GROWTH,
    )


def _copy_key(key: str) -> str:
    return f"next_quarter/{key}"


def _year_step() -> Step:
    (gdp_copy,) = keys.quarterly([load_outlook().gdp.real_time_copy]).values()
    return Step(
        YEAR,
        _GROUP,
        "Real GDP growth in the year",
        partial(year.forecast_year, load_catalog()),
        {**_NOWCASTS, "next_quarter": NEXT_QUARTER, "gdp_copy": gdp_copy, **_ACCOUNTS_AND_HORIZON, "spec": keys.SPEC},
        "The published quarters are followed by the nowcast, the next quarter and then the quarterly BVAR's forecasts.",
        units.PERCENT_CHANGE,
    )
