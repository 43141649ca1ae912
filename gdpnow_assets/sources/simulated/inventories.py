"""Book values kept first in, first out, and the valuation adjustment that turns their change into investment."""

from dataclasses import dataclass

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.sources.simulated.accounting import MILLIONS_IN_A_BILLION, Amount
from gdpnow_assets.sources.simulated.estimates import FINAL, change, final, lag, rebased


@dataclass(frozen=True, eq=False)
class Holdings:
    """The change in BEA's book value plus the `iva`, at a monthly rate, is the change in the real `stock` at its price.

    `book` is Census's, which strays from BEA's.
    """

    book: Array
    iva: Array
    stock: Amount
    turnover: tuple[float, ...]


def fifo(
    billions: float, goods: Array, discrepancy: Array, coverage: Array, *costs: tuple[Array, tuple[float, ...]]
) -> Holdings:
    """An industry's inventories (Higgins 2014, step 7e).

    Args:
        billions: Their worth in the base year.
        goods: How the real stock moves, but for the discrepancy.
        discrepancy: The part of the valuation adjustment that prices do not explain, in percent of the stock.
        coverage: How far Census's book value is above BEA's, in percent.
        costs: A mid-month price, and the shares of the book value bought at it 0, 1, ... months ago.
    """
    lots = [(_over_the_month(cost), age, share) for cost, shares in costs for age, share in enumerate(shares)]
    price = rebased(np.exp(sum(share * np.log(cost) for cost, _, share in lots)))
    goods = rebased(goods, MILLIONS_IN_A_BILLION * billions)
    book = goods / sum(share / lag(cost, age) for cost, age, share in lots)

    investment = sum(share * cost * change(final(book) / lag(cost, age)) for cost, age, share in lots)
    investment = investment + discrepancy / 100 * final(goods) * price
    stock = goods[FINAL, 0] + (investment / price).cumsum(axis=1) + (book - final(book)) / price
    turnover = tuple(float(share) for _, _, share in lots)
    return Holdings(book * np.exp(coverage / 100), investment - change(final(book)), Amount(stock, price), turnover)


def _over_the_month(price: Array) -> Array:
    return (lag(price) + 2 * price + lag(price, -1)) / 4
