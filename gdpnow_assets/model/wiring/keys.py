"""The keys of the graph's nodes. A raw series or a step that is not hidden has the same key in Dagster."""

from collections.abc import Iterable

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.datatypes.delivery import SeriesKey

SPEC, QUARTER = "given/spec", "given/quarter"

ACCOUNTS, HORIZON, FACTOR = "accounts", "horizon", "factor"
FACTOR_PANEL = "factor_panel"
QUANTITY_BVAR, PRICE_BVAR, MONTHLY_PRICE_BVAR = "bvar/quantities", "bvar/prices", "bvar/monthly_prices"
INVENTORY_CORE, INVENTORY_SYSTEM, INVENTORY_TOTAL = (
    "inventories/core_bvar",
    "inventories/system",
    "bottom_up/inventories",
)
NOWCAST = "gdp_nowcast"
# The headline's key for each model that adds up components.
HEADLINES = {"gdpnow": NOWCAST, "monthly_only": "rival/monthly_only", "quarterly_bvar": "rival/quarterly_bvar"}

FREQUENCY_NAMES = {"W": "weekly", "M": "monthly", "Q": "quarterly"}


def raw(key: SeriesKey) -> str:
    return f"raw/{FREQUENCY_NAMES[key.frequency]}/{key.series_id}"


def earlier(key: SeriesKey) -> str:
    return f"earlier/{key.series_id}"


def family(name: str) -> str:
    return f"family/{name}"


def as_read(source: str) -> str:
    return f"as_read/{source}"


def reading(source: str) -> str:
    return f"reading/{source}"


def due(release: str) -> str:
    return f"due/{release}"


def quarter_before(headline: str) -> str:
    return f"given/quarter_before/{headline}"


def indicator(name: str) -> str:
    return f"indicator/{name}"


def price(name: str) -> str:
    return f"price/{name}"


def deflator(name: str) -> str:
    return f"deflator/{name}"


def advance(name: str) -> str:
    return f"advance_trade/{name}"


def monthly_forecast(name: str) -> str:
    return f"monthly_forecast/{name}"


def bottom_up(name: str) -> str:
    return f"bottom_up/{name}"


def bridge(component: str, part: str) -> str:
    return f"bridge/{component}/{part}"


def subcomponents(component: str) -> str:
    return f"subcomponents/{component}"


def published_inventories(industry: str) -> str:
    return f"inventories/published/{industry}"


def inventory_valuation(industry: str) -> str:
    return f"inventories/valuation/{industry}"


def inventory_forecast(industry: str) -> str:
    return f"inventories/industry/{industry}"


def blend(component: str) -> str:
    return f"blend/{component}"


def quarterly(codes: Iterable[str]) -> dict[str, str]:
    return {code: reading(raw(SeriesKey(code, "Q"))) for code in codes}


def of_formulas(catalog: Catalog, formulas: Iterable[Formula], *, forecast_prices: bool = True) -> dict[Reference, str]:
    """The key of the node that each name in some formulas stands for."""

    def node(reference: Reference) -> str:
        if key := reference.raw:
            return reading(earlier(key) if reference.scope == "earlier" else raw(key))
        if reference.scope:
            return monthly_forecast(reference.name) if reference.scope == "forecast" else advance(reference.scope)
        if reference.name in catalog.prices:
            return deflator(reference.name) if forecast_prices else price(reference.name)
        return indicator(reference.name)

    return {reference: node(reference) for formula in formulas for reference in formula if reference.scope != "spec"}
