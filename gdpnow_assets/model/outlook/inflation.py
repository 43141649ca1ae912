"""The quarter's inflation: the PCE price indexes from their months, and GDP's from its components."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog import Catalog, load_catalog
from gdpnow_assets.catalog.outlook import MonthlyPrice, OutlookPlan, PriceRegression
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, stack
from gdpnow_assets.econometrics.index_numbers import fisher_ratio
from gdpnow_assets.econometrics.regression import lag_matrix, ols
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.aggregation import Growth, annualize, starting_quantities
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.inventories.total import InventoryForecast
from gdpnow_assets.model.prices import Deflator
from gdpnow_assets.model.quarterly import PriceForecast
from gdpnow_assets.model.readings import Reading

Drivers = Mapping[str, Deflator | Reading]


@dataclass(frozen=True)
class PcePrices:
    """
    Attributes:
        inflation: In the target quarter, percent at an annual rate. None if the store has no such index.
        forecast: The index in the months that are not published.
        drivers_stop: The ordinal of the first month for which no driver is published.
        values: The index, published and forecast.
    """

    inflation: float | None = None
    series_id: str | None = None
    real_time: bool = False
    forecast: TimeSeries = NOTHING
    fallbacks: Fallbacks = ()
    drivers_stop: int = field(default=0, repr=False)
    values: TimeSeries = field(default=NOTHING, repr=False)


@dataclass(frozen=True)
class GdpInflation:
    """The `inflation` of GDP and of each component but inventories, in percent at an annual rate."""

    inflation: float
    by_component: Mapping[str, float]
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class NominalGdp:
    growth: float


def carry_on(price: TimeSeries, drivers: Sequence[TimeSeries], stop: int, plan: PriceRegression) -> TimeSeries:
    """Extend a price to `stop` at its recent mean inflation, plus what its drivers' departures from theirs imply.

        p(t) - mean of earlier p = b' (x(t) - mean of earlier x) + e(t)

    p and x are the log changes of the price and of those drivers that have period t.
    """
    start = price.stop - plan.sample_periods - plan.trend_periods
    rates = stack([series.growth() for series in (price, *drivers)], start, max(stop, price.stop))
    past, future = np.split(rates, [price.stop - start])
    trends = lag_matrix(past, plan.trend_periods).reshape(-1, plan.trend_periods, past.shape[1]).mean(axis=1)
    gaps, trend = past[plan.trend_periods :] - trends[:-1], trends[-1]
    is_long_enough = np.isfinite(gaps[:, 1:] + gaps[:, :1]).sum(axis=0) >= plan.least_periods
    inflation = []
    for gap in future - trend:
        used = 1 + np.flatnonzero(is_long_enough & np.isfinite(gap[1:]))
        inflation.append(trend[0] + (gap[used] @ ols(gaps[:, 0], gaps[:, used]) if used.size else 0))
    return price.followed_by(price.values[-1] * np.exp(np.cumsum(inflation)))


def forecast_pce_prices(
    entry: MonthlyPrice,
    plan: PriceRegression,
    copies: Mapping[str, Reading],
    drivers: Drivers,
    sources: Mapping[str, Reading],
    horizon: Horizon,
) -> PcePrices:
    """`copies` are the index under its several ids, and `sources` the raw series behind the drivers."""
    usable = [copy for copy in copies.values() if len(copy.values) > plan.trend_periods]
    if not usable:
        note = f"{entry.title} ({entry.series[0]}) have no forecast, as the store lacks them; `gdpnow fetch` gets them"
        return PcePrices(fallbacks=(note,))
    index = max(usable, key=lambda copy: (not copy.late, copy.real_time and not copy.late, copy.values.stop))
    values = carry_on(index.values, [driver.values for driver in drivers.values()], horizon.stop, plan)
    notes = [note for reading in (index, *sources.values()) for note in _titled_notes(reading)]
    if not any(driver.values.stop >= horizon.stop for driver in drivers.values()):
        notes.append(f"{entry.title} go on at their recent mean rate, as the store lacks {listed(sources)}")
    return PcePrices(
        annualize(_change(values.quarterly_mean(), horizon)),
        index.series_id,
        all(reading.real_time for reading in (index, *sources.values()) if reading.values),
        values.since(index.values.stop),
        tuple(notes),
        max(reading.values.stop for reading in sources.values()),
        values,
    )


def forecast_gdp_prices(
    catalog: Catalog,
    plan: OutlookPlan,
    drivers: Drivers,
    pce: PcePrices,
    bvar: PriceForecast,
    nowcast: Growth,
    quarter_before: Growth | None,
    inventories: InventoryForecast,
    accounts: Accounts,
    horizon: Horizon,
) -> GdpInflation:
    """The Fisher index of the components' prices, weighted by the nowcast's quantities."""
    prices, target, notes = dict(bvar.prices), horizon.target.ordinal, []
    for name, formulas in plan.gdp.drivers.items():
        quarterly = [drivers[str(formula)].values.quarterly_mean() for formula in formulas]
        published = accounts.prices[name].before(horizon.published.ordinal + 1)
        if any(driver.stop > target for driver in quarterly):
            prices[name] = carry_on(published, quarterly, target + 1, plan.quarterly)
        else:
            notes.append(catalog.titles[name].lower())
    old = starting_quantities(accounts, horizon, quarter_before, inventories)

    def price_ratio(names: Sequence[str]) -> float:
        signs = np.array([catalog.components[name].sign for name in names])
        q0, q1 = (signs * _array(quantities, names) for quantities in (old, nowcast.quantities))
        p0, p1 = stack([prices[name] for name in names], target - 1, target + 1)
        return float(fisher_ratio(q0, p0, q1, p1))

    consumption = catalog.members(plan.gdp.consumption)
    if pce.inflation is None:
        notes.append(catalog.titles[plan.gdp.consumption].lower())
    else:
        scale = _change(pce.values.quarterly_mean(), horizon) / price_ratio(consumption)
        prices |= {
            name: prices[name].before(target).followed_by([scale * prices[name].at(target)]) for name in consumption
        }
    parts = [plan.gdp.consumption, *(name for name in catalog.components if name not in (*consumption, INVENTORIES))]
    note = f"{plan.gdp.title}: for lack of monthly prices, the quarterly BVAR forecasts those of {listed(notes)}"
    return GdpInflation(
        annualize(price_ratio(list(catalog.components))),
        {name: annualize(price_ratio(catalog.members(name))) for name in parts},
        (note,) if notes else (),
    )


def nominal_gdp(nowcast: Growth, prices: GdpInflation) -> NominalGdp:
    """Fisher's indexes of quantity and of price multiply to the change in value."""
    return NominalGdp(100 * ((1 + nowcast.gdp / 100) * (1 + prices.inflation / 100) - 1))


def _titled_notes(reading: Reading) -> list[str]:
    """A monthly series' notes, each of which begins with its id."""
    name = reading.series_id
    title = load_catalog().series[SeriesKey(name, "M")].title
    return [f"{title} ({name}){note.removeprefix(name)}" for note in (*reading.late, *reading.notes)]


def _change(quarterly: TimeSeries, horizon: Horizon) -> float:
    """The target quarter's level over that of the quarter before."""
    return horizon.of(quarterly) / horizon.of(quarterly.lag())


def _array(levels: Mapping[str, float], names: Sequence[str]) -> Array:
    return np.array([levels[name] for name in names])
