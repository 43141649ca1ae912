"""Joining series end to end, and putting one on another's scale."""

import numpy as np

from gdpnow_assets.datatypes.timeseries import TimeSeries


def chain(growth: TimeSeries) -> TimeSeries:
    """The index with these log differences, 1 in the period before the first, from after the last hole."""
    holes = np.flatnonzero(np.isnan(growth.values))
    growth = growth.since(growth.start + holes[-1] + 1) if holes.size else growth
    return growth.with_values(np.exp(np.append(0.0, growth.values).cumsum())).lag(-1) if growth else growth


def extend(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Carried on past its end by the other's growth."""
    link = other.at(series.stop - 1)
    if not (series and other.stop > series.stop and link and np.isfinite(link)):
        return series
    return series.followed_by(other.since(series.stop).values * (series.values[-1] / link))


def extend_less_drift(series: TimeSeries, other: TimeSeries, months: int) -> TimeSeries:
    """Carried on by the other's growth, less the mean by which that exceeded its own in its last `months`."""
    gap = (other.growth() - series.growth()).since(series.stop - months)
    drift = float(np.nanmean(gap.values)) if gap else 0.0
    return extend(series, other / other.with_values(np.exp(drift * np.arange(len(other)))))


def splice(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """Lengthened at both ends by the other's growth; the other itself if the series is missing."""
    if not series:
        return other
    link = other.at(series.start)
    if other.start < series.start and link and np.isfinite(link):
        series = fill(series, other.before(series.start) * (series.values[0] / link))
    return extend(series, other)


def fill(series: TimeSeries, other: TimeSeries) -> TimeSeries:
    """With the other's values, as they are, wherever it has none. Nothing if the series itself is missing."""
    if not (series and other):
        return series
    start, stop = min(series.start, other.start), max(series.stop, other.stop)
    own = series.window(start, stop)
    return TimeSeries(series.frequency, start, np.where(np.isnan(own), other.window(start, stop), own))


def relink(series: TimeSeries, other: TimeSeries, start: int) -> TimeSeries:
    """With the other's growth in place of its own from the period `start`."""
    return extend(extend(series.before(start), other), series)


def scale_to(series: TimeSeries, level: TimeSeries) -> TimeSeries:
    """Scaled so as to match another series on average."""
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
