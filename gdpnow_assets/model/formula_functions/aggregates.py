"""Add series up, or take one out of another. A part is a pair of its value in dollars and its index."""

import numpy as np

from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, overlap, stack, total
from gdpnow_assets.econometrics.index_numbers import fisher_ratio, fisher_remainder, tornqvist_growth
from gdpnow_assets.model.formula_functions.frequency import last_quarter
from gdpnow_assets.model.formula_functions.linking import chain, extend, fill

ValueAndIndex = tuple[TimeSeries, TimeSeries]

_TYPICAL_MONTHS = 36


def weighted(*parts: ValueAndIndex) -> TimeSeries:
    """The index whose growth is the parts', weighted by the last period's values (Higgins 2014, eq. A1).

    Weights that end early are held. Before a part begins, the others share its weight.
    """
    if not all(value and index for value, index in parts):
        return NOTHING
    growth = [index.growth() for _, index in parts]
    start, stop = min(rate.start for rate in growth), min(rate.stop for rate in growth)
    weights = [(last_quarter(value) if value.frequency == "Q" else value.lag()).held(stop) for value, _ in parts]
    rates, shares = stack(growth, start, stop), stack(weights, start, stop)
    shares = np.nan_to_num(shares) * np.isfinite(rates)
    covered = shares.sum(axis=1)
    mean = (shares * np.nan_to_num(rates)).sum(axis=1) / np.where(covered > 0, covered, np.nan)
    return chain(TimeSeries("M", start, mean))


def tornqvist(*parts: ValueAndIndex) -> TimeSeries:
    """The index whose growth is the parts', weighted by their mean shares. Values that end early are held."""
    stop = min(index.stop for _, index in parts)
    start, values, indexes = _aligned([(value.held(stop), index) for value, index in parts])
    return chain(TimeSeries("M", start + 1, tornqvist_growth(values, np.diff(np.log(indexes), axis=0))))


def geometric_mean(*series: TimeSeries) -> TimeSeries:
    return (total([member.log() for member in series]) / len(series)).exp()


def fisher_sum(*parts: ValueAndIndex) -> TimeSeries:
    """The Fisher quantity index of some parts."""
    start, values, quantities = _aligned(list(parts))
    prices = values / quantities
    ratios = fisher_ratio(prices[:-1], quantities[:-1], prices[1:], quantities[1:])
    return chain(TimeSeries(parts[0][0].frequency, start + 1, ratios).log())


def fisher_less(whole: ValueAndIndex, *parts: ValueAndIndex) -> TimeSeries:
    """The Fisher quantity index of an aggregate without some of its parts."""
    if not parts:
        return whole[1]
    start, values, quantities = _aligned([whole, *parts])
    ratios = fisher_remainder(values[:, 0], quantities[:, 0], values[:, 1:], quantities[:, 1:])
    return chain(TimeSeries(whole[0].frequency, start + 1, ratios).log())


def less(whole: TimeSeries, part: TimeSeries) -> TimeSeries:
    """Subtract a part from the whole. Before the part's data begin, it takes its median share of their first years."""
    share = part / whole
    if not share:
        return whole
    return fill(whole - part, whole.before(share.start) * (1 - float(np.nanmedian(share.values[:_TYPICAL_MONTHS]))))


def at_usual_share(rest: TimeSeries, whole: TimeSeries) -> TimeSeries:
    """Extend a series at its recent median share of the whole. This is a guess, which the caller must report."""
    share = float(np.nanmedian((rest / whole).values[-_TYPICAL_MONTHS:]))
    return rest.followed_by(share * whole.window(rest.stop, whole.stop))


def remainder(whole: TimeSeries, *parts: TimeSeries) -> TimeSeries:
    """Subtract the parts from the whole.

    If the whole has a month that no part has, as in a scenario, the remainder grows with it. If only some parts
    lack that month, the remainder stops, since the whole may have moved because of a part that is out.
    """
    rest = whole - total(parts)
    return extend(rest, whole) if all(part.stop == rest.stop for part in parts) else rest


def _aligned(parts: list[ValueAndIndex]) -> tuple[int, Array, Array]:
    start, stop = overlap([series for part in parts for series in part])
    values, indexes = zip(*parts, strict=True)
    return start, stack(values, start, stop), stack(indexes, start, stop)
