"""Joining series end to end, and putting one on another's scale."""

import numpy as np

from gdpnow_assets.datatypes.timeseries import TimeSeries, overlap, stack


def after_last_hole(series: TimeSeries) -> TimeSeries:
    holes = np.flatnonzero(np.isnan(series.values))
    return series.since(series.start + holes[-1] + 1) if holes.size else series


def chain(growth: TimeSeries) -> TimeSeries:
    """Cumulate the log differences since the last hole into an index that starts at 1."""
    growth = after_last_hole(growth)
    return growth.with_values(np.exp(np.append(0.0, growth.values).cumsum())).lag(-1) if growth else growth


def extend(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Extend a series past its end by the other's growth."""
    link = other.at(series.stop - 1)
    if not (series and other.stop > series.stop and link and np.isfinite(link)):
        return series
    return series.followed_by(other.since(series.stop).values * (series.values[-1] / link))


def extend_less_drift(series: TimeSeries, other: TimeSeries, months: int) -> TimeSeries:
    """Extend a series by the other's growth, less the other's mean excess growth over the last `months`."""
    gap = (other.growth() - series.growth()).since(series.stop - months)
    drift = float(np.nanmean(gap.values)) if gap else 0.0
    return extend(series, other / other.with_values(np.exp(drift * np.arange(len(other)))))


def splice(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Extend a series at both ends by the other's growth. If the series is missing, return the other."""
    if not series:
        return other
    link = other.at(series.start)
    if other.start < series.start and link and np.isfinite(link):
        series = fill(series, other.before(series.start) * (series.values[0] / link))
    return extend(series, other)


def fill(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Fill the periods that a series lacks with the other's values. A missing series stays missing."""
    if not (series and other):
        return series
    start, stop = min(series.start, other.start), max(series.stop, other.stop)
    own = series.window(start, stop)
    return TimeSeries(series.frequency, start, np.where(np.isnan(own), other.window(start, stop), own))


def backcast(series: TimeSeries, other: TimeSeries, least_overlap: int) -> TimeSeries:
    """Extend a series backwards by the other, given the series' mean and standard deviation where they overlap."""
    both = stack([series, other], *overlap([series, other]))
    both = both[np.isfinite(both).all(axis=1)]
    if len(both) < least_overlap or not both[:, 1].std():
        return series
    (mean, other_mean), (deviation, other_deviation) = both.mean(axis=0), both.std(axis=0)
    return fill(series, mean + deviation / other_deviation * (other.before(series.start) - other_mean))


def relink(series: TimeSeries, other: TimeSeries, start: int) -> TimeSeries:
    """Replace a series' growth with the other's from the period `start` on."""
    return extend(extend(series.before(start), other), series)


def scale_to(series: TimeSeries, level: TimeSeries) -> TimeSeries:
    """Scale a series so that it matches `level` on average."""
    ratio = level / series
    return series * float(np.nanmean(ratio.values)) if ratio else ratio


def in_base_year(price: TimeSeries, deflator: TimeSeries) -> TimeSeries:
    """A quarterly price scaled to average 1 in the base year, the year in which the deflator does."""
    first = -(-deflator.start // 4)
    years = deflator.window(4 * first, 4 * (deflator.stop // 4)).reshape(-1, 4).mean(axis=1)
    if not np.isfinite(years).any():
        return TimeSeries("Q")
    nearest = int(np.nanargmin(np.abs(years - 1)))
    # A replay of a day before the base year does not reach it; the deflator bridges the years between.
    start = 4 * (first + nearest)
    return price * (years[nearest] / price.window(start, start + 4).mean())
