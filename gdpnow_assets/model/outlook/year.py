"""Real growth in the next quarter, and in the year of the quarter that is being nowcast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.aggregation import Growth, annualize, chain_weight
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.quarterly import forecast_prices, forecast_quantities
from gdpnow_assets.model.readings import Reading

Source = Literal["published", "nowcast", "next_quarter", "quarterly_bvar"]


@dataclass(frozen=True)
class NextQuarter(Growth):
    quarter: str


@dataclass(frozen=True)
class QuarterGrowth:
    gdp: float
    source: Source


@dataclass(frozen=True)
class Year:
    """Percent growth from the fourth quarter to the fourth, and of the four quarters' mean over the year before's.

    `published` has the levels of real GDP since the year before began.
    """

    year: int
    q4_over_q4: float
    annual_average: float
    quarters: Mapping[str, QuarterGrowth]
    published: tuple[float, ...] = field(repr=False)
    fallbacks: Fallbacks = ()


def following(horizon: Horizon) -> Horizon:
    return replace(horizon, target=horizon.target + 1)


def name_next_quarter(growth: Growth, horizon: Horizon) -> NextQuarter:
    return NextQuarter(**vars(growth), quarter=str(horizon.target + 1))


def forecast_year(
    catalog: Catalog,
    quarter_before: Growth | None,
    nowcast: Growth,
    next_quarter: Growth,
    gdp_copy: Reading,
    accounts: Accounts,
    horizon: Horizon,
    spec: Spec,
) -> Year:
    """The quarterly BVARs give the quarters after the next, taking the forecasts before them as published.

    The published quarters are those of `gdp_copy` if it is a true vintage and the accounts are not.
    """
    year, notes = horizon.target.year, []
    quarters = pd.period_range(f"{year - 1}Q1", f"{year}Q4", freq="Q")
    start, stop = quarters[0].ordinal, accounts.real_gdp.stop
    published, vintage = (gdp.window(start, stop) for gdp in (accounts.real_gdp, gdp_copy.values))
    if gdp_copy.real_time and not accounts.real_time and np.isfinite(vintage).all():
        published = vintage
        notes.append(
            f"The year's published quarters are from the day's true vintage of real GDP ({gdp_copy.series_id})"
        )

    for forecast in filter(None, (quarter_before, nowcast, next_quarter)):
        accounts = _followed_by(accounts, forecast)
    while accounts.real_gdp.last < quarters[-1]:
        accounts = _followed_by(accounts, _bvar_forecast(catalog, accounts, horizon, spec))
    later = accounts.real_gdp.window(stop, quarters[-1].ordinal + 1) / accounts.real_gdp.at(stop - 1)
    levels = np.concatenate([published, published[-1] * later])
    growth = zip(quarters[4:], levels[4:] / levels[3:-1], strict=True)
    return Year(
        year,
        **year_growth(levels.tolist()),
        quarters={
            str(quarter): QuarterGrowth(annualize(ratio), _source(quarter, horizon)) for quarter, ratio in growth
        },
        published=tuple(published.tolist()),
        fallbacks=tuple(notes),
    )


def year_growth(levels: Sequence[float], growth: Sequence[float] = ()) -> dict[str, float]:
    """A year's two figures, from the levels since the year before began and the annualized growth of the rest."""
    later = levels[-1] * np.cumprod((1 + np.array(growth) / 100) ** 0.25)
    before, now = np.concatenate([levels, later]).reshape(2, 4)
    ratios = {"q4_over_q4": now[-1] / before[-1], "annual_average": now.sum() / before.sum()}
    return {name: float(100 * (ratio - 1)) for name, ratio in ratios.items()}


def _followed_by(accounts: Accounts, forecast: Growth) -> Accounts:
    """The accounts with one more quarter of real GDP and of the components' quantities."""
    gdp = accounts.real_gdp
    quantities = {
        name: quantity.before(gdp.stop).followed_by([forecast.quantities[name]])
        for name, quantity in accounts.quantities.items()
    }
    level = gdp.values[-1] * (1 + forecast.gdp / 100) ** 0.25
    return replace(accounts, real_gdp=gdp.followed_by([level]), quantities=quantities)


def _bvar_forecast(catalog: Catalog, accounts: Accounts, horizon: Horizon, spec: Spec) -> Growth:
    """The quarter after the last that the accounts have quantities of. Their prices end with the published quarter."""
    last = accounts.real_gdp.last
    one_ahead = replace(horizon, published=last, target=last + 1)
    prices = forecast_prices(accounts, replace(horizon, target=last + 1), spec).prices
    forecasts = forecast_quantities(accounts, one_ahead, spec).forecasts
    old = {name: quantity.at(last.ordinal) for name, quantity in accounts.quantities.items()}
    new = {name: old[name] * np.exp(one_ahead.of(forecasts[name])) for name in old if name != INVENTORIES}
    new[INVENTORIES] = one_ahead.of(forecasts[INVENTORIES])
    old_prices, new_prices = (
        {name: price.at(last.ordinal + step) for name, price in prices.items()} for step in (0, 1)
    )
    return chain_weight(catalog, old_prices, old, new_prices, new)


def _source(quarter: pd.Period, horizon: Horizon) -> Source:
    if quarter <= horizon.target:
        return "published" if quarter <= horizon.published else "nowcast"
    return "next_quarter" if quarter == horizon.target + 1 else "quarterly_bvar"
