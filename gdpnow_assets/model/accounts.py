"""The published national accounts: the 13 components' prices and quantities, and the quarter to forecast."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.schema import Line
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import TimeSeries, overlap
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.readings import Reading

INVENTORIES = "inventories"
MOST_QUARTERS_AHEAD = 2
HOW_TO_GET_DATA = (
    "Run `gdpnow update` to download data or `gdpnow import PATH` to read your own files; `gdpnow demo` needs neither."
)


@dataclass(frozen=True)
class Accounts:
    """Quantities are in chained dollars at annual rates, imports positive, and each price is value over quantity.

    The quantity of inventories is their real change. Its price is the mean of two values of `inventory_deflator`,
    which is dated at the end of the quarter (Higgins 2014, step 8).
    """

    nominal_gdp: TimeSeries
    real_gdp: TimeSeries
    quantities: Mapping[str, TimeSeries]
    prices: Mapping[str, TimeSeries]
    inventory_deflator: TimeSeries
    real_time: bool
    fallbacks: Fallbacks = ()

    def share_of_gdp(self, component: str) -> TimeSeries:
        return self.prices[component] * self.quantities[component] / self.nominal_gdp


@dataclass(frozen=True)
class Horizon:
    """The last published quarter, T, and the one to forecast.

    Each step forecasts every quarter since `first` as it would with today's pattern of missing months, so the
    regressions that follow see a history as uncertain as the present (Higgins 2014, eq. 5). The last of those
    forecasts is the nowcast.
    """

    published: pd.Period
    target: pd.Period
    first: pd.Period

    @cached_property
    def ahead(self) -> int:
        return self.target.ordinal - self.published.ordinal

    @cached_property
    def quarters(self) -> np.ndarray:
        return np.arange(self.first.ordinal, self.target.ordinal + 1)

    @cached_property
    def quarter_stops(self) -> np.ndarray:
        """The ordinal of the month that follows each quarter."""
        return 3 * (self.quarters + 1)

    @cached_property
    def stop(self) -> int:
        """The ordinal of the month that follows the target quarter."""
        return int(self.quarter_stops[-1])

    def last_months(self, series: TimeSeries, width: int) -> np.ndarray:
        """Return a row for each quarter, holding the series' `width` months up to that quarter's end."""
        return series.take(self.quarter_stops[:, None] + np.arange(-width, 0))

    def series(self, values: np.ndarray) -> TimeSeries:
        return TimeSeries("Q", self.first.ordinal, values)

    def of(self, series: TimeSeries) -> float:
        return series.at(self.target.ordinal)


def line_of(code: str, line: Line, data: Mapping[str, Reading]) -> tuple[TimeSeries, TimeSeries]:
    """Return a line's value in dollars and its quantity, on whatever scale its index has."""
    value, index = data[code].values, data[line.index].values
    return value, index if line.quantity else abs(value / index)


def read_accounts(
    catalog: Catalog, data: Mapping[str, Reading], inventory_deflator: Indicator, due: int, spec: Spec
) -> Accounts:
    headline = catalog.headline
    stop = _end_of_accounts(catalog, data, due, spec)
    nominal_gdp, real_gdp = (data[code].values.before(stop) for code in (headline.nominal_gdp, headline.real_gdp))
    notes = [] if stop >= due else [f"national accounts: they end in {real_gdp.last}, though a later quarter is due"]

    quantities, prices = {}, {}
    for name, component in catalog.components.items():
        if component.line:
            value, index = line_of(component.line, catalog.lines[component.line], data)
            # Any scale gives the same growth and weights; this one is close to BEA's chained dollars.
            scale = (value / index * real_gdp / nominal_gdp).at(stop - 1)
            quantities[name] = index.before(stop) * scale
            prices[name] = value / quantities[name]

    deflator = inventory_deflator.values.before(stop).held(stop)
    prices[INVENTORIES] = (deflator + deflator.lag()) / 2
    change = data[headline.real_inventory_change].values.before(stop)
    if change.stop < stop or not change:
        deflated = data[headline.nominal_inventory_change].values / prices[INVENTORIES]
        change = change.followed_by(deflated.window(change.stop, stop)) if change else deflated
        notes.append(f"inventories: {headline.real_inventory_change} lacks {real_gdp.last}; deflated the dollar change")
    quantities[INVENTORIES] = change

    recent = {name: price.log().window(stop - spec.quarterly_lags, stop) for name, price in prices.items()}
    if faulty := [name for name, values in recent.items() if np.isnan(values).any()]:
        raise MissingDataError(f"the national accounts have a recent hole or impossible value in {listed(faulty)}")
    real_time = data[headline.real_gdp].real_time
    return Accounts(nominal_gdp, real_gdp, quantities, prices, deflator, real_time, tuple(notes))


def _end_of_accounts(catalog: Catalog, data: Mapping[str, Reading], due: int, spec: Spec) -> int:
    needed = {code: reading.values for code, reading in data.items() if code != catalog.headline.real_inventory_change}
    if missing := [code for code, series in needed.items() if not series]:
        what = "no national accounts" if len(missing) == len(needed) else f"no {listed(missing)} (BEA's table 1.1)"
        raise MissingDataError(f"the store has {what} for that day. {HOW_TO_GET_DATA}")
    start, stop = overlap(list(needed.values()))
    last = pd.Period(ordinal=stop - 1, freq="Q")
    if stop - start < spec.least_quarters + spec.quarterly_lags or stop <= spec.bridge_start:
        raise MissingDataError(f"the national accounts through {last} are too short to estimate the model")
    if due - stop >= MOST_QUARTERS_AHEAD:
        raise MissingDataError(
            f"stale data: the national accounts end in {last}, but {last + (due - stop)} was out by that day. "
            f"{HOW_TO_GET_DATA} An earlier day can be replayed: `gdpnow nowcast --as-of {(last + 1).end_time.date()}`."
        )
    return stop


def set_horizon(accounts: Accounts, quarter: pd.Period | None, spec: Spec) -> Horizon:
    published = accounts.real_gdp.last
    target = published + 1 if quarter is None else quarter
    if not published < target <= published + MOST_QUARTERS_AHEAD:
        raise InputError(
            f"GDP was published through {published} on that day, so the quarter must be {published + 1} or "
            f"{published + MOST_QUARTERS_AHEAD}, not {target}"
        )
    return Horizon(published, target, accounts.real_gdp.period(spec.bridge_start))
