"""The random part: three shocks that all series share, and each series' own. Sizes are in percent."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from gdpnow_assets.datatypes.timeseries import Array, dates_of, ordinals_of
from gdpnow_assets.sources.simulated.accounting import Amount, amount
from gdpnow_assets.sources.simulated.estimates import (
    ESTIMATES,
    MONTHS,
    PERIODS,
    month_of,
    quarterly_mean,
    rebased,
    unrevised,
)

FACTOR_RHO = (0.5, 0.2, 0.15)
# Levels return slowly to their trends, which keeps shares of GDP plausible over fifty years.
_REVERSION = 0.98
_INFLATION_PERSISTENCE, _INFLATION_SHOCK = 0.9, 0.025
_COMMODITY_MOMENTUM = 0.3
_SURVEY_PERSISTENCE = 0.5
# As multiples of a series' persistent shocks: its transitory ones, and the errors of its three estimates.
_TRANSITORY, _ERRORS = 0.6, np.array([[0.45], [0.2], [0.0]])


@dataclass(frozen=True, eq=False)
class CommonShocks:
    """The AR(3) `factor`, with unit variance, and the log levels that it and two price shocks add up to."""

    factor: Array
    cycle: Array
    price_level: Array
    commodities: Array


def draw_common(seed: int) -> CommonShocks:
    activity, inflation, commodities = _generator(seed, "common").standard_normal((3, MONTHS.size))
    factor = _autoregress(activity, *FACTOR_RHO)
    factor = (factor - factor.mean()) / factor.std()
    return CommonShocks(
        factor,
        _autoregress(factor, _REVERSION),
        _autoregress(_autoregress(_INFLATION_SHOCK * inflation, _INFLATION_PERSISTENCE), _REVERSION),
        _autoregress(_autoregress(commodities, _COMMODITY_MOMENTUM), _REVERSION),
    )


class SeriesShocks:
    """One series' draws. They depend on its name, so adding a series changes no other.

    Every public method is a function that the series' formula may call.
    """

    def __init__(self, common: CommonShocks, seed: int, name: str) -> None:
        self._common, self._random = common, _generator(seed, name)

    def multiplier(self, noise: float) -> Array:
        """A multiplier near one, with persistent shocks of the size `noise`, transitory ones and revisions."""
        return self._multiplier(noise, MONTHS.size)

    def path(self, level: float, growth: float, cycle: float, noise: float) -> Array:
        """Draw a series at `level` in the base year, growing by `growth` a year plus `cycle` times the factor."""
        return rebased(trend(growth) * np.exp(cycle * self._common.cycle / 100) * self.multiplier(noise), level)

    def like(self, level: float, other: Array, noise: float) -> Array:
        """Draw a series at `level` in the base year that moves roughly as the other does."""
        return rebased(other * self.multiplier(noise), level)

    def flow(self, billions: float, growth: float, cycle: float, noise: float, price: Array) -> Amount:
        """Monthly spending whose quantity is a `path`."""
        return amount(billions, self.path(1, growth, cycle, noise), price)

    def line(self, billions: float, source: Array, price: Array, noise: float) -> Amount:
        """A line of the quarterly accounts, whose quantity follows its monthly source data with some `noise`."""
        quantity = quarterly_mean(source) * self._multiplier(noise, PERIODS["Q"].size)
        return amount(billions, quantity, quarterly_mean(price))

    def price(self, inflation: float, commodities: float, noise: float) -> Array:
        """Draw a price of 1 in the base year, with `inflation` a year and a loading on commodity prices."""
        common = self._common.price_level + commodities * self._common.commodities
        return self.quote(1, trend(inflation) * np.exp(common / 100), noise)

    def quote(self, level: float, price: Array, noise: float) -> Array:
        """A price index, never revised, that is at `level` in the base year and strays a little from the price."""
        return rebased(price * np.exp(self.error(noise, _REVERSION) / 100), level)

    def survey(self, mean: float, cycle: float, noise: float) -> Array:
        """A balance of opinion, which moves with the factor itself."""
        return mean + cycle * self._common.factor + self.error(noise, _SURVEY_PERSISTENCE)

    def error(self, size: float, persistence: float) -> Array:
        """Draw an AR(1) error that is never revised."""
        return unrevised(_autoregress(size * self._random.standard_normal(MONTHS.size), persistence))

    def seasons(self, size: float) -> Array:
        """A multiplier that repeats every year."""
        pattern = self._random.standard_normal(12)
        return np.exp(size / 100 * (pattern - pattern.mean()) / pattern.std())[MONTHS % 12]

    def weekly(self, monthly: Array, noise: float) -> Array:
        months = ordinals_of("M", dates_of("W", PERIODS["W"])) - MONTHS[0]
        return monthly[:, months] * np.exp(noise / 100 * self._random.standard_normal(months.size))

    def _multiplier(self, noise: float, periods: int) -> Array:
        persistent, transitory, *errors = self._random.standard_normal((2 + ESTIMATES, periods))
        return np.exp(
            noise / 100 * (_autoregress(persistent, _REVERSION) + _TRANSITORY * transitory + _ERRORS * errors)
        )


def trend(growth: float) -> Array:
    return rebased(unrevised(np.exp(growth / 1200 * MONTHS)))


def pulse(year: int, month: int, *values: float) -> Array:
    """These values from that month on, and zero in all others."""
    return unrevised(np.pad(values, (month_of(year, month) - MONTHS[0], MONTHS.size))[: MONTHS.size])


def _generator(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])


def _autoregress(shocks: Array, *coefficients: float) -> Array:
    return lfilter([1.0], [1.0, *(-coefficient for coefficient in coefficients)], shocks)
