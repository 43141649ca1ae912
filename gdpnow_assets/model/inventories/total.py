"""Forecast each industry's investment by the best model that its data allow, and add them up (steps 7h and 7i)."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries, stack
from gdpnow_assets.econometrics.autoregression import fit_autoregression
from gdpnow_assets.econometrics.index_numbers import fisher_ratio
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.fallback import Fallbacks, choose, lacks, listed
from gdpnow_assets.model.inventories.flows import Flows
from gdpnow_assets.model.inventories.system import Investment, System
from gdpnow_assets.model.inventories.valuation import Valuation
from gdpnow_assets.model.quarterly import autoregress
from gdpnow_assets.model.samples import too_short, without_short

SYSTEM, OWN_MONTHS, QUARTERLY = "the inventory BVAR", "its own months", "a quarterly autoregression"


@dataclass(frozen=True)
class IndustryForecast:
    """An industry's quarterly investment in its own real dollars, which is empty if it has no data.

    `actual` is its investment through T, with the valuation adjustments that BEA has not published estimated. It
    ends before T if a month of T has no figure at all, so that a forecast is never set against BEA's total.
    `months` is its monthly investment through the target quarter, if its model is monthly.
    """

    fitted: TimeSeries = NOTHING
    model: str | None = None
    actual: TimeSeries = field(default=NOTHING, repr=False)
    stock: TimeSeries = field(default=NOTHING, repr=False)
    price: TimeSeries = field(default=NOTHING, repr=False)
    fallbacks: Fallbacks = ()
    revised: bool = field(default=False, repr=False)
    months: TimeSeries = field(default=NOTHING, repr=False)


@dataclass(frozen=True)
class InventoryForecast:
    """The real change in inventories at an annual rate.

    Attributes:
        last_quarter: The model's estimate for T, given only while BEA's does not yet reflect the revised book values.
        industries: Roughly what each adds to the target quarter's change.
    """

    fitted: TimeSeries = NOTHING
    last_quarter: float | None = None
    industries: Mapping[str, float] = field(default_factory=dict)
    fallbacks: Fallbacks = ()


def forecast_industry(
    name: str,
    flows: Flows,
    horizon: Horizon,
    spec: Spec,
    system: System | None = None,
    valuation: Valuation | None = None,
) -> IndustryForecast:
    published, stop = horizon.published.ordinal + 1, horizon.target.ordinal + 1
    models: dict[str, Callable[[], Investment]] = {}
    if system is not None:
        models[SYSTEM] = lambda: system.investment.get(name, Investment())
        models[OWN_MONTHS] = lambda: _from_own_months(flows, valuation or Valuation(), horizon, spec)
    models[QUARTERLY] = lambda: Investment(autoregress(flows.stock.change(), spec.industry_lags, horizon, spec))
    results = functools.cache(lambda model: models[model]())

    def why_unusable(model: str) -> str | None:
        fitted = results(model).fitted
        if not (flows.stock and flows.price and np.isfinite(horizon.of(fitted))):
            return lacks(flows.lacking) or "has too little history"
        others = (results(other).fitted for other in models)
        return "has too little history" if too_short(fitted, others, spec) else None

    choice = choose(f"inventories ({name})", list(models), why_unusable, otherwise="left to the remainder")
    if choice.chosen is None:
        return IndustryForecast(fallbacks=choice.fallbacks)
    investment = results(choice.chosen)
    observed = max(flows.investment.stop, flows.book.stop)
    months = NOTHING if choice.chosen == QUARTERLY else flows.investment.followed_by(investment.forecast.values)
    actual = 3 * months.before(observed).quarterly_mean() if months else flows.stock.change()
    price = flows.price.quarter_end() if flows.price.frequency == "M" else _at_recent_inflation(flows.price, stop, spec)
    stock = flows.stock.before(published).held(stop)
    return IndustryForecast(
        investment.fitted,
        choice.chosen,
        actual.before(published),
        stock,
        price,
        choice.fallbacks,
        flows.revised,
        months,
    )


def _from_own_months(flows: Flows, valuation: Valuation, horizon: Horizon, spec: Spec) -> Investment:
    """Use published investment, then book values with the predicted IVA, and an autoregression for the rest."""
    published, lags = flows.investment, spec.inventory_lags
    if len(published) < 4 * lags:
        return Investment()
    implied = (flows.book.change() + valuation.predicted) / flows.price if flows.book else NOTHING
    unpublished, missing = horizon.stop - published.stop, horizon.stop - max(published.stop, implied.stop)
    width = unpublished + lags
    months = horizon.last_months(published, width)
    months[:, lags:] = horizon.last_months(implied, unpublished)
    if missing:
        known = width - missing
        model = fit_autoregression(published.values, (1, lags))
        months[:, known:] = model.forecast(months[:, :known].ravel(), known * np.arange(1, len(months) + 1), missing)
    return Investment(horizon.series(months[:, -3:].sum(axis=1)), TimeSeries("M", published.stop, months[-1, lags:]))


def _at_recent_inflation(price: TimeSeries, stop: int, spec: Spec) -> TimeSeries:
    inflation = np.nanmean(price.growth().values[-spec.industry_price_quarters :]) if len(price) > 1 else 0.0
    return price.followed_by(price.values[-1] * np.exp(inflation * np.arange(1, stop - price.stop + 1)))


def add_up_industries(
    industries: Mapping[str, IndustryForecast], accounts: Accounts, final_due: int, horizon: Horizon, spec: Spec
) -> InventoryForecast:
    """Chain-weight the industries' forecasts. `final_due` is the first quarter whose third estimate is not out."""
    stocks = {name: industry.stock * industry.price for name, industry in industries.items() if industry.fitted}
    present = {name: industries[name] for name in without_short(stocks, spec)}
    if not present:
        return InventoryForecast()
    deflator = accounts.inventory_deflator.held(horizon.target.ordinal).lag()
    members = list(present.values())
    fitted = _chain_weighted_change(members, [industry.fitted for industry in members], horizon) / deflator
    actual = _chain_weighted_change(members, [industry.actual for industry in members], horizon) / deflator
    shares = {
        name: 4 * horizon.of(industry.fitted * industry.price.lag() / deflator) for name, industry in present.items()
    }

    if absent := [name for name in industries if name not in present]:
        rest = autoregress(accounts.quantities[INVENTORIES] - actual, spec.industry_lags, horizon, spec)
        note = f"inventories: the remainder ({listed(absent)}) is forecast as one autoregression"
        return InventoryForecast(fitted + rest, None, shares | {"remainder": horizon.of(rest)}, (note,))
    # A revised copy of the accounts already holds the revisions that this estimate anticipates. True accounts beside
    # revised book values lack later years' revisions too, which would otherwise count as a change in investment.
    superseded = final_due <= horizon.published.ordinal or any(industry.revised for industry in members)
    estimate = actual.at(horizon.published.ordinal)
    provisional = accounts.real_time and superseded and np.isfinite(estimate)
    return InventoryForecast(fitted, estimate if provisional else None, shares)


def _chain_weighted_change(
    industries: list[IndustryForecast], changes: list[TimeSeries], horizon: Horizon
) -> TimeSeries:
    """The Fisher growth of the stocks, as dollars a year at the prices that each quarter began with."""
    span = horizon.first.ordinal, horizon.target.ordinal + 1
    old_prices, new_prices = (stack([industry.price.lag(lag) for industry in industries], *span) for lag in (1, 0))
    old_stocks = stack([industry.stock.lag() for industry in industries], *span)
    new_stocks = old_stocks + stack(changes, *span)
    growth = fisher_ratio(old_prices, old_stocks, new_prices, new_stocks) - 1
    return horizon.series(4 * growth * (old_prices * old_stocks).sum(axis=1))
