"""The inventory valuation adjustment (IVA) from producer prices (Higgins 2014, step 7e)."""

from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries, overlap, stack
from gdpnow_assets.econometrics.regression import complete_rows, ols, simplex_weights, with_constant
from gdpnow_assets.model.inventories.flows import Flows


@dataclass(frozen=True)
class Valuation:
    """
    Attributes:
        predicted: The IVA that prices imply, in dollars, for every month with a book value.
        turnover: The shares of the book value bought 0, 1, ... months ago, for each price in turn.
        intercept, persistence, deviation: The AR(1) of (IVA - predicted) / price. Without a published IVA to
            fit, the shares are equal and the deviation is None.
    """

    predicted: TimeSeries = field(default=NOTHING, repr=False)
    unpublished: TimeSeries = NOTHING
    turnover: tuple[float, ...] = ()
    intercept: float = 0.0
    persistence: float = 0.0
    deviation: float | None = None


def fit_valuation(flows: Flows, spec: Spec) -> Valuation:
    """First in, first out: a share w(k) of the book value B was bought k months ago, at the price p(t-k).

    Investment at today's price is then p(t) sum(w(k) (B(t) / p(t-k) - B(t-1) / p(t-1-k))), and the IVA is what
    that adds to the change in B. It is linear in the shares, which are non-negative and sum to one.
    """
    book = flows.book
    prices = [_monthly_average(cost) for cost in flows.costs]
    ages = range(spec.turnover_months)
    candidates = [(book / price.lag(age)).change() * price - book.change() for price in prices for age in ages]
    if not (candidates and all(candidates) and flows.price):
        return Valuation()
    start, stop = overlap([*candidates, flows.price])
    price = flows.price.window(start, stop)
    regressors, actual = stack(candidates, start, stop) / price[:, None], flows.iva.window(start, stop) / price
    can_fit = complete_rows(actual, regressors).sum() >= spec.least_months
    turnover = simplex_weights(actual, regressors) if can_fit else np.full(len(candidates), 1 / len(candidates))
    predicted = TimeSeries("M", start, regressors @ turnover * price)
    fields = predicted, predicted.since(flows.iva.stop), tuple(turnover.tolist())
    if not can_fit:
        return Valuation(*fields)
    discrepancy = actual - regressors @ turnover
    past = with_constant(discrepancy[:-1])
    coefficients = ols(discrepancy[1:], past)
    deviation = max(float(np.nanstd(discrepancy[1:] - past @ coefficients)), 1e-6 * float(np.nanstd(actual)), 1e-12)
    return Valuation(*fields, float(coefficients[0]), float(coefficients[1]), deviation)


def _monthly_average(price: TimeSeries) -> TimeSeries:
    """A PPI is for mid-month. BEA averages it to the month's end, and then averages two month ends."""
    month_end = (price + price.lag(-1)) / 2
    return (month_end + month_end.lag()) / 2
