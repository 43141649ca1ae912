"""The shape of every simulated figure: a row for each of its three estimates, and a column for each period.

The last estimate is the truth. The errors of the earlier ones are in levels and do not carry over to later periods,
so a vintage that mixes first, second and final estimates is still consistent.
"""

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array, Frequency, TimeSeries, dates_of, ordinals_of

ESTIMATES, FINAL = 3, 2
FIRST_YEAR, BASE_YEAR, LAST_YEAR = 1980, 2017, 2030

# The simulation starts a year before the first published period, so that lags have values.
_SPAN = np.array([f"{FIRST_YEAR - 1}-01-07", f"{LAST_YEAR + 1}-01-01"], dtype="datetime64[D]")
PERIODS = {frequency: np.arange(*ordinals_of(frequency, _SPAN)) for frequency in ("W", "M", "Q")}
MONTHS = PERIODS["M"]


def month_of(year: int, month: int = 1) -> int:
    return 12 * (year - 1970) + month - 1


def published(frequency: Frequency, values: Array) -> TimeSeries:
    """Return one estimate as a series, without the year that precedes publication."""
    first = ordinals_of(frequency, dates_of("M", np.array([month_of(FIRST_YEAR)])))[0]
    return TimeSeries(frequency, PERIODS[frequency][0], values).since(first)


def unrevised(values: Array) -> Array:
    return np.tile(values, (ESTIMATES, 1))


def first(figures: Array) -> Array:
    """The first estimate, never revised."""
    return unrevised(figures[0])


def final(figures: Array) -> Array:
    return unrevised(figures[FINAL])


def ahead(figures: Array) -> Array:
    """Shift the estimates for a later release, whose first print is the second estimate."""
    return figures[[1, FINAL, FINAL]]


def lag(figures: Array, periods: int = 1) -> Array:
    """The final values of `periods` before, held at the ends."""
    return unrevised(figures[FINAL].take(np.arange(figures.shape[1]) - periods, mode="clip"))


def change(figures: Array) -> Array:
    return figures - lag(figures)


def spread(figures: Array, *weights: float) -> Array:
    """Return the weighted average of each month's value and those of the months before."""
    return np.average([lag(figures, age) for age in range(len(weights))], axis=0, weights=weights)


def in_base_year(figures: Array) -> float:
    """Return a monthly or quarterly figure's mean over the base year."""
    return float(figures[FINAL].reshape(MONTHS.size // 12, -1)[BASE_YEAR - FIRST_YEAR + 1].mean())


def rebased(figures: Array, level: float = 1.0) -> Array:
    return figures * (level / in_base_year(figures))


def by_quarter(monthly: Array) -> Array:
    """Each quarter's three months as they stand at each estimate of GDP, which has the last month's first print."""
    ages = np.minimum(np.arange(ESTIMATES)[:, None] + 2 - MONTHS % 3, FINAL)
    return np.take_along_axis(monthly, ages, axis=0).reshape(ESTIMATES, -1, 3)


def quarterly_mean(monthly: Array) -> Array:
    return by_quarter(monthly).mean(axis=-1)
