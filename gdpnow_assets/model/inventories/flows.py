"""Read one industry's published stocks, book values and inventory investment."""

from dataclasses import dataclass, field

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.schema import Industry
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.fallback import Fallbacks, lacks
from gdpnow_assets.model.formula_functions.linking import fill
from gdpnow_assets.model.formulas import Data, evaluate
from gdpnow_assets.model.samples import too_short


@dataclass(frozen=True)
class Flows:
    """
    Attributes:
        investment: The real change in each month; empty for an industry with quarterly figures only.
        stock: The real stock at the end of each quarter.
        price: The stock's deflator. A monthly one runs through the target quarter.
        book: The Census book value, which runs ahead of the valuation adjustment `iva`.
        costs: The prices at which the stock is bought.
        unit: The scale by which real investment is divided before it enters the BVAR.
        revised: Whether the book value is a revised copy.
    """

    investment: TimeSeries
    stock: TimeSeries = field(repr=False)
    price: TimeSeries = field(repr=False)
    book: TimeSeries = field(repr=False)
    iva: TimeSeries = field(repr=False)
    costs: tuple[TimeSeries, ...] = field(repr=False)
    unit: TimeSeries = field(repr=False)
    lacking: tuple[str, ...] = ()
    fallbacks: Fallbacks = ()
    revised: bool = field(default=False, repr=False)


def read_flows(industry: Industry, data: Data, horizon: Horizon, spec: Spec) -> Flows:
    """Where Census has book values, investment is their change plus the valuation adjustment (eq. 17)."""
    lacking: list[str] = []
    notes: list[str] = []

    def read(formula: Formula | None) -> TimeSeries:
        if formula is None:
            return NOTHING
        found = evaluate(formula, data, spec)
        lacking.extend(found.lacking)
        notes.extend(found.remarks("inventories"))
        return found.values

    stock, price, book, iva = read(industry.stock), read(industry.price), read(industry.book), read(industry.iva)
    monthly_price = price.held(horizon.stop) if price.frequency == "M" else NOTHING
    unit = read(industry.scale).lag(spec.inventory_sales_lag).held(horizon.stop)
    if industry.book:
        unit = unit / monthly_price
    investment = (book.change() + iva) / monthly_price or read(industry.change)
    if stock.frequency == "M":
        if stock and industry.book and not investment:
            notes.append(f"inventories: {lacks(lacking) or 'no valuation'}; used the change in {industry.stock}")
        if investment and too_short(investment, [stock], spec):
            investment = fill(investment, stock.change().before(investment.start))
        investment, stock = investment or stock.change(), stock.quarter_end()
    costs = tuple(cost for cost in map(read, industry.costs) if cost)
    return Flows(
        investment.before(horizon.stop),
        stock,
        monthly_price or price,
        book.before(horizon.stop),
        iva,
        costs,
        unit,
        tuple(lacking),
        tuple(notes),
        revised=any(data[name].values and not data[name].real_time for name in industry.book or ()),
    )
