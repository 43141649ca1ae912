"""What the Atlanta Fed's archive has beyond the components' growth: two more totals, and levels in chained dollars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.timeseries import TimeSeries, stack
from gdpnow_assets.econometrics.index_numbers import fisher_ratio
from gdpnow_assets.model.accounts import INVENTORIES, Accounts
from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys

_BASE_YEAR_TOLERANCE = 1e-3  # of GDP: above BEA's rounding, and below any year's inflation


def investment_and_levels(nowcast: Nowcast) -> dict[str, Any]:
    """The `investment` and `levels` of a nowcast's JSON. `levels` is None if the accounts show no base year."""
    prices, quantities = _through_target(nowcast)
    target, fixed = nowcast.quarter.ordinal, load_catalog().members("fixed_investment")

    def figure(members: Sequence[str]) -> dict[str, float]:
        growth = annualize(_ratios(prices, quantities, members, target - 1, target + 1)[0])
        return {"growth": growth, "contribution": sum(nowcast.growth.components[name].contribution for name in members)}

    investment = {
        "gross_private_domestic_investment": figure([*fixed, INVENTORIES]),
        "business_fixed_investment": figure([name for name in fixed if name != "residential"]),
    }
    year = base_year(nowcast.values[keys.ACCOUNTS])
    if year is None:
        return {"investment": investment, "levels": None}

    def ends(millions: TimeSeries) -> dict[str, float]:
        previous, current = millions.at(target - 1) / 1000, millions.at(target) / 1000
        return {"previous": previous, "current": current, "change": current - previous}

    exports, imports = (_chained(prices, quantities, side, year, target + 1) for side in ("exports", "imports"))
    levels = {"base_year": year, "net_exports": ends(exports - imports), "inventories": ends(quantities[INVENTORIES])}
    return {"investment": investment, "levels": levels}


def base_year(accounts: Accounts) -> int | None:
    """The year in which GDP in chained dollars is GDP in dollars."""
    nominal, real = accounts.nominal_gdp, accounts.real_gdp
    years = range(real.first.year, real.last.year + 1)
    gaps = {year: abs(_sum_in(year, nominal) / _sum_in(year, real) - 1) for year in years}
    return min((year for year in years if gaps[year] < _BASE_YEAR_TOLERANCE), key=gaps.__getitem__, default=None)


def _through_target(nowcast: Nowcast) -> tuple[dict[str, TimeSeries], dict[str, TimeSeries]]:
    """Each component's price and quantity: as published, and then as the nowcast has them."""
    accounts, values = nowcast.values[keys.ACCOUNTS], nowcast.values
    published = nowcast.horizon.published.ordinal
    forecasts = [growth for growth in (values[keys.quarter_before(keys.NOWCAST)], nowcast.growth) if growth]
    known = dict(accounts.quantities)
    if (restated := values[keys.INVENTORY_TOTAL].last_quarter) is not None:
        known[INVENTORIES] = known[INVENTORIES].before(published).followed_by([restated])
    quantities = {
        name: series.followed_by([step.quantities[name] for step in forecasts]) for name, series in known.items()
    }
    prices = {
        name: accounts.prices[name].before(forecast.start).followed_by(forecast.values)
        for name, forecast in values[keys.PRICE_BVAR].prices.items()
    }
    return prices, quantities


def _chained(
    prices: dict[str, TimeSeries], quantities: dict[str, TimeSeries], aggregate: str, year: int, stop: int
) -> TimeSeries:
    """BEA's definition: the aggregate's Fisher index, on the scale that makes it its value in the base year."""
    members, start = load_catalog().members(aggregate), _first_quarter(year)
    index = TimeSeries("Q", start, np.cumprod([1, *_ratios(prices, quantities, members, start, stop)]))
    value = sum(_sum_in(year, prices[name] * quantities[name]) for name in members)
    return index * (value / _sum_in(year, index))


def _ratios(
    prices: dict[str, TimeSeries], quantities: dict[str, TimeSeries], members: Sequence[str], start: int, stop: int
) -> np.ndarray:
    """The members' gross Fisher growth in each quarter after `start`."""
    p, q = (stack([series[name] for name in members], start, stop) for series in (prices, quantities))
    return np.asarray(fisher_ratio(p[:-1], q[:-1], p[1:], q[1:]))


def _sum_in(year: int, series: TimeSeries) -> float:
    return float(series.window(_first_quarter(year), _first_quarter(year + 1)).sum())


def _first_quarter(year: int) -> int:
    return pd.Period(year=year, quarter=1, freq="Q").ordinal
