"""Monthly series from quarterly and weekly ones."""

from collections.abc import Callable

import numpy as np

from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, dates_of, ordinals_of, overlap, stack, total
from gdpnow_assets.econometrics import denton as interpolation
from gdpnow_assets.econometrics.regression import complete_rows, ols, with_constant
from gdpnow_assets.model.formula_functions.linking import after_last_hole, chain, extend, splice

_MIN_QUARTERS = 12
_QUARTERS_HELD = 2  # as far past its data as a nowcast can reach


def last_quarter(quarterly: TimeSeries) -> TimeSeries:
    """For each month, the value of the quarter before its own."""
    return _in_each_month(quarterly.held(quarterly.stop + _QUARTERS_HELD).lag())


def through(monthly: TimeSeries, quarterly: TimeSeries) -> TimeSeries:
    """Cut a monthly series off where a quarterly one ends."""
    return monthly.before(3 * quarterly.stop)


def atkeson_ohanian(deflator: TimeSeries) -> TimeSeries:
    """A monthly price that rises in each quarter as the deflator did in the four before (Higgins 2014, appendix).

    Unlike an interpolation, its history uses only what a forecaster would have known.
    """
    return chain(_in_each_month(_past_year_inflation(deflator)) / 12)


def denton(quarterly: TimeSeries, indicator: TimeSeries) -> TimeSeries:
    """Distribute quarterly figures over months that move with the indicator, and extend them by its growth."""
    return _distribute(interpolation.denton, quarterly, indicator)


def denton_stock(quarter_ends: TimeSeries, indicator: TimeSeries) -> TimeSeries:
    """As `denton`, for figures dated at the end of each quarter."""
    return _distribute(interpolation.denton_stock, quarter_ends, indicator)


def interpolate(quarterly: TimeSeries) -> TimeSeries:
    """The smoothest months that average to the quarterly figures."""
    return denton(quarterly, _in_each_month(quarterly.with_values(np.ones(len(quarterly)))))


def monthly_price(deflator: TimeSeries, ppi: TimeSeries = NOTHING) -> TimeSeries:
    """A PPI, backcast by the interpolated deflator that BEA makes from it; without the PPI, Atkeson-Ohanian."""
    if not ppi:
        return atkeson_ohanian(deflator)
    return splice(ppi, interpolate(deflator).before(ppi.stop))


def regression_deflator(deflator: TimeSeries, goods_price: TimeSeries) -> TimeSeries:
    """A monthly price of services trade (Higgins 2014, table A2).

    The deflator's quarterly inflation is regressed on that of goods and on its own over the past year, and the
    equation is then applied to months.
    """
    past_year = _past_year_inflation(deflator)
    series = [deflator.growth(), goods_price.quarterly_mean().growth(), past_year]
    sample = stack(series, *overlap(series))
    if complete_rows(sample[:, 0], sample).sum() < _MIN_QUARTERS:
        return atkeson_ohanian(deflator)
    constant, on_goods, on_past = ols(sample[:, 0], with_constant(sample[:, 1:]))
    trend = _in_each_month(constant + on_past * past_year).held(goods_price.stop)
    return chain(on_goods * goods_price.growth() + trend / 3)


def trailing_mean(series: TimeSeries, periods: int) -> TimeSeries:
    return total([series.lag(lag) for lag in range(periods)]) / periods


def month_end_average(weekly: TimeSeries) -> TimeSeries:
    """The four-week average as of each month's last week."""
    average = trailing_mean(weekly, 4)
    months = ordinals_of("M", dates_of("W", np.arange(average.start, average.stop + 1)))
    last_week = months[:-1] != months[1:]
    return TimeSeries.from_ordinals("M", months[:-1][last_week], average.values[last_week])


def _in_each_month(quarterly: TimeSeries) -> TimeSeries:
    return TimeSeries("M", 3 * quarterly.start, quarterly.values.repeat(3))


def _past_year_inflation(deflator: TimeSeries) -> TimeSeries:
    return (deflator.log() - deflator.log().lag(4)).lag()


def _distribute(method: Callable[[Array, Array], Array], quarterly: TimeSeries, indicator: TimeSeries) -> TimeSeries:
    span = after_last_hole(quarterly / indicator.quarterly_mean())
    if not span:
        return NOTHING
    months = method(quarterly.window(span.start, span.stop), indicator.window(3 * span.start, 3 * span.stop))
    return extend(TimeSeries("M", 3 * span.start, months), indicator)
