"""Predict a series' next release from source data that come out sooner."""

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, overlap, stack
from gdpnow_assets.econometrics.regression import complete_rows, nonnegative_ols, ols, with_constant
from gdpnow_assets.model.formula_functions.linking import extend
from gdpnow_assets.model.ragged_edge import fill_ragged_edge

_MIN_MONTHS = 24


def revise(spending: TimeSeries, sales: TimeSeries, earlier_sales: TimeSeries, months: int) -> TimeSeries:
    """Pass on to the last months of PCE the revisions to retail sales since it came out (Higgins 2014, step 6)."""
    revisions = (sales.growth() - earlier_sales.growth()).window(spending.stop - months, spending.stop)
    return _shift_growth(spending, np.nan_to_num(revisions))


def extend_by_regression(spending: TimeSeries, output: TimeSeries, start: int) -> TimeSeries:
    """Extend spending on utilities by a regression on their output and its own lagged growth (Mods, 2017)."""
    growth, driver = spending.growth(), output.growth()
    slopes = _regress(growth, [driver, growth.lag()], start) if driver.stop > spending.stop else None
    if slopes is None:
        return spending
    path = [growth.values[-1]]
    for month in range(spending.stop, driver.stop):
        path.append(slopes @ [1.0, driver.at(month), path[-1]])
    return spending.followed_by(spending.values[-1] * np.exp(np.cumsum(path[1:])))


def predict_revisions(spending: TimeSeries, trade: TimeSeries, earlier_trade: TimeSeries, start: int) -> TimeSeries:
    """Revise spending on travel by the trade report, which comes out a week after PCE (Mods, 2017).

    The month that is new in the report takes its fitted growth. The month before moves by the change that the
    report's revision makes in its fitted growth.
    """
    growth, driver = spending.growth(), trade.growth()
    slopes = _regress(growth, [driver], start) if earlier_trade.stop < spending.stop <= trade.stop else None
    if slopes is None:
        return spending
    last = spending.stop - 1
    revision = slopes[1] * (driver.at(last - 1) - earlier_trade.growth().at(last - 1))
    return _shift_growth(spending, np.nan_to_num([revision, slopes @ [1.0, driver.at(last)] - growth.at(last)]))


def extend_by_distributed_lag(construction: TimeSeries, started: TimeSeries, months: int) -> TimeSeries:
    """Extend construction spending on houses by the value of the past year's starts (Higgins 2014, eq. A2).

    Census spreads a start over the months by a fixed table. Here the non-negative weights are estimated.
    """
    if not construction or started.stop <= construction.stop:
        return construction
    lags = stack([started.lag(lag) for lag in range(months)], construction.start, started.stop)
    relative = lags[: len(construction)] / construction.values[:, None]
    relative = relative[np.isfinite(relative.sum(axis=1))]
    if len(relative) < _MIN_MONTHS:
        return construction
    return extend(construction, construction.with_values(lags @ nonnegative_ols(np.ones(len(relative)), relative)))


def extend_by_bvar(construction: TimeSeries, starts: TimeSeries, lags: int, tightness: float) -> TimeSeries:
    """Extend construction spending on apartments by a BVAR in its log and that of starts (Higgins 2014, appendix)."""
    logs = [construction.log(), starts.log()]
    start, stop = overlap(logs)
    if starts.stop <= construction.stop or stop - start < _MIN_MONTHS + lags:
        return construction
    return extend(construction, fill_ragged_edge(logs, starts.stop, lags, tightness, random_walk=True)[0].exp())


def _regress(growth: TimeSeries, regressors: list[TimeSeries], start: int) -> Array | None:
    y, x = growth.window(start, growth.stop), with_constant(stack(regressors, start, growth.stop))
    return ols(y, x) if complete_rows(y, x).sum() >= _MIN_MONTHS else None


def _shift_growth(series: TimeSeries, shifts: Array) -> TimeSeries:
    """Add `shifts` to the log growth of the series' last months."""
    if len(series) < shifts.size or not shifts.any():
        return series
    values = series.values.copy()
    values[-shifts.size :] *= np.exp(shifts.cumsum())
    return series.with_values(values)
