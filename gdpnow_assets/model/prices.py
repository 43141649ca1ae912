"""The monthly price BVAR, which carries every deflator through the quarter (Higgins 2014, step 2a)."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.fallback import Fallbacks, lacks
from gdpnow_assets.model.formulas import stationary
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.ragged_edge import fill_ragged_edge
from gdpnow_assets.model.samples import without_short


@dataclass(frozen=True)
class MonthlyPriceBvar:
    """The forecasts of each price's missing months."""

    forecasts: Mapping[str, TimeSeries]
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class Deflator:
    """A price with its `forecast` months added. The published ones are stored once, under the price's own name."""

    values: TimeSeries = field(repr=False)
    forecast: TimeSeries = NOTHING
    lacking: tuple[str, ...] = ()


def forecast_monthly_prices(
    entries: Mapping[str, schema.IndicatorDefinition], prices: Mapping[str, Indicator], horizon: Horizon, spec: Spec
) -> MonthlyPriceBvar:
    """Forecast inflation rates with a white-noise prior, to a month past the quarter for end-of-month prices."""
    rates = {
        name: stationary(price.values, entries[name].transform).since(spec.monthly_price_start)
        for name, price in prices.items()
    }
    rates = {name: rate for name, rate in rates.items() if len(rate) > spec.least_months + spec.monthly_price_lags}
    rates = without_short(rates, spec)
    absent = lacks(
        code for name in prices if name not in rates for code in prices[name].lacking or [f"enough of {name}"]
    )
    notes = (f"price BVAR: {absent}; estimated on {len(rates)} of {len(prices)} prices",) if absent else ()
    if not rates:
        return MonthlyPriceBvar({}, notes)

    stop = max(horizon.stop, *(rate.stop for rate in rates.values())) + 1
    paths = fill_ragged_edge(list(rates.values()), stop, spec.monthly_price_lags, spec.monthly_price_tightness, False)
    forecasts = {}
    for name, path in zip(rates, paths, strict=True):
        published = prices[name].values
        ahead = path.since(published.stop)
        is_level = entries[name].transform == "level"
        forecasts[name] = ahead if is_level else ahead.with_values(published.values[-1] * np.exp(ahead.values.cumsum()))
    return MonthlyPriceBvar(forecasts, notes)


def complete_price(name: str, price: Indicator, bvar: MonthlyPriceBvar) -> Deflator:
    forecast = bvar.forecasts.get(name, NOTHING)
    return Deflator(price.values.followed_by(forecast.values), forecast, price.lacking)
