"""Dollars, their split into price and quantity, and BEA's chain weighting."""

from dataclasses import dataclass

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.econometrics.index_numbers import fisher_ratio
from gdpnow_assets.sources.simulated.estimates import (
    FINAL,
    ahead,
    by_quarter,
    change,
    in_base_year,
    lag,
    quarterly_mean,
    rebased,
    unrevised,
)

MILLIONS_IN_A_BILLION = 1000


@dataclass(frozen=True, eq=False)
class Amount:
    """A flow at an annual rate, or a stock. The quantity is in millions of base-year dollars."""

    quantity: Array
    price: Array

    @property
    def value(self) -> Array:
        return self.quantity * self.price

    @property
    def monthly(self) -> Array:
        """The value at a monthly rate, as Census gives it."""
        return self.value / 12

    def __neg__(self) -> "Amount":
        return Amount(-self.quantity, self.price)


def amount(billions: float, quantity: Array, price: Array) -> Amount:
    """Return an amount worth `billions` in the base year, which moves with the given quantity and price."""
    return Amount(rebased(quantity, MILLIONS_IN_A_BILLION * billions), rebased(price))


def chain(*parts: Amount) -> Amount:
    """The Fisher aggregate. Every estimate of a period is linked to the final one of the period before."""
    prices = np.stack([part.price for part in parts], axis=-1)
    quantities = np.stack([part.quantity for part in parts], axis=-1)
    before = np.maximum(np.arange(prices.shape[1]) - 1, 0)
    links = fisher_ratio(prices[FINAL, before], quantities[FINAL, before], prices, quantities)
    value = (prices * quantities).sum(axis=-1)
    quantity = rebased(lag(unrevised(links[FINAL].cumprod())) * links, in_base_year(value))
    return Amount(quantity, value / quantity)


def quarterly(flow: Amount) -> Amount:
    quantity = quarterly_mean(flow.quantity)
    return Amount(quantity, quarterly_mean(flow.value) / quantity)


def quarter_end(stock: Amount) -> Amount:
    return Amount(by_quarter(stock.quantity)[..., -1], by_quarter(stock.price)[..., -1])


def a_month_later(stock: Amount) -> Amount:
    """Return a stock as published in a table that comes out after its source data's first revision."""
    return Amount(ahead(stock.quantity), ahead(stock.price))


def accumulation(stock: Amount) -> Amount:
    """The change in a quarterly stock at an annual rate, at the mean of its opening and closing prices."""
    return Amount(4 * change(stock.quantity), (stock.price + lag(stock.price)) / 2)
