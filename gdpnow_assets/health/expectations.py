"""What was expected of each recent value of the raw series, and how far such expectations usually miss.

The model forecasts indicators and not raw series, so the expectations here are simple ones, made for all the series
of one frequency at once. A series' change is expected to be its median change or, if it is seasonal, its median
change in that month. A series that moves with another, its peer, is also expected to follow that one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Array, Frequency, TimeSeries, dates_of, ordinals_of, stack
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring.keys import raw, reading

FREQUENCIES: tuple[Frequency, ...] = ("W", "M", "Q")
_PERIODS_IN_YEAR = {"W": 52, "M": 12, "Q": 4}
_NORMAL_NINTH_DECILE = 1.645  # of the absolute value of a standard normal variable
_CLIP = 3  # standard deviations; no one month may choose a series' peer
_ROUNDING = 1e-9


class Surprise(NamedTuple):
    """A value against its expectation. Changes are in logs, or in a series' own units if it crosses zero.

    Attributes:
        size: The `change` less the expected change.
        excess: The size over the least that is improbable.
        is_reversed: Whether the next period took back most of it.
        peer: The series on which the expectation rests, if there is one.
    """

    key: SeriesKey
    period: int
    change: float
    size: float
    excess: float
    is_reversed: bool
    peer: SeriesKey | None


@dataclass(frozen=True)
class Expectations:
    """Each array has a row for each period from `start`, and a column for each series of `keys`.

    Attributes:
        errors: The actual change less the `expected` one; NaN where there is no value.
        is_past: Which errors count towards `scale`, their robust standard deviation.
        is_recent: Which errors are judged.
    """

    keys: list[SeriesKey]
    start: int
    expected: Array
    errors: Array
    is_past: np.ndarray
    is_recent: np.ndarray
    scale: Array


def usable_series(nowcast: Nowcast) -> dict[SeriesKey, TimeSeries]:
    """The raw series as the model read them, without their impossible values."""
    return {key: nowcast.values[reading(raw(key))].published for key in load_catalog().series}


def changes_of(key: SeriesKey, series: TimeSeries) -> TimeSeries:
    return series.change() if load_catalog().series[key].signed else series.growth()


def expect(series: Mapping[SeriesKey, TimeSeries], frequency: Frequency, nowcast: Nowcast) -> Expectations:
    """The recent values are each series' newest, and all from the last quarter that BEA has published."""
    limits, catalog, year = settings().unusual, load_catalog(), _PERIODS_IN_YEAR[frequency]
    keys = [key for key, values in series.items() if key.frequency == frequency and values]
    days = np.array([nowcast.horizon.published.start_time.date(), nowcast.vintage.day], "datetime64[D]")
    first, today = ordinals_of(frequency, days).tolist()
    start = first - year * settings().quarters // 4
    periods = np.arange(start, today + 1)
    changes = stack([changes_of(key, series[key]) for key in keys], start, today + 1)

    seen = np.isfinite(changes)
    is_recent = seen & (periods[:, None] >= np.minimum(first, [series[key].stop - 1 for key in keys]))
    years = dates_of(frequency, periods).astype("datetime64[Y]").astype(int) + 1970
    is_past = seen & ~is_recent & ~np.isin(years, settings().excluded_years)[:, None]

    expected = np.tile(np.nan_to_num(_quantile(changes, is_past, 0.5)), (periods.size, 1))
    scale = _scale(changes - expected, is_past)
    if frequency == "M":
        by_month = np.array([_quantile(changes[month::year], is_past[month::year], 0.5) for month in range(year)])
        seasonal = by_month[np.arange(periods.size) % year]
        seasonal_scale = _scale(changes - seasonal, is_past)
        is_seasonal = (seasonal_scale < limits.seasonal_share * scale) & (is_past.sum(axis=0) >= 4 * year)
        is_seasonal &= np.isfinite(by_month).all(axis=0)
        expected, scale = np.where(is_seasonal, seasonal, expected), np.where(is_seasonal, seasonal_scale, scale)
    # A many-fold move is improbable in any positive series, however short or erratic.
    signed = np.array([catalog.series[key].signed for key in keys], bool)
    scale = np.where(signed, scale, np.fmin(scale, np.log(catalog.spec().leap) / limits.older_score))
    return Expectations(keys, start, expected, changes - expected, is_past, is_recent, scale)


def improbable(expectations: Expectations) -> Iterator[Surprise]:
    """The recent values that are far from what their peer implies, or else from their own series' usual change."""
    if not expectations.keys:
        return
    keys, errors, limits = expectations.keys, expectations.errors, settings().unusual
    limit = np.full(errors.shape, limits.newest_score)
    limit[:-1][np.isfinite(errors[1:])] = limits.older_score
    own_scores = errors / expectations.scale
    peers, residuals, peer_scores = _against_peers(own_scores, expectations)
    # Two series that part are each improbable given the other. One that kept far closer to its usual change is sound.
    is_suspect = 2 * np.abs(own_scores) >= np.abs(np.take_along_axis(own_scores, peers, axis=1))
    by_peer = is_suspect & (np.abs(peer_scores) >= limit)
    sizes = np.where(by_peer, residuals * expectations.scale, errors)
    scores = np.where(by_peer, peer_scores, own_scores)
    is_improbable, is_reversed = np.abs(scores) >= limit, np.zeros(errors.shape, bool)
    is_reversed[:-1] = is_improbable[:-1] & (errors[1:] * sizes[:-1] < -(sizes[:-1] ** 2) / 2)
    is_improbable[1:] &= ~is_reversed[:-1]  # the return from a spike is no second surprise
    for row, column in np.argwhere(is_improbable & expectations.is_recent).tolist():
        cell = row, column
        yield Surprise(
            keys[column],
            expectations.start + row,
            float(expectations.expected[cell] + errors[cell]),
            float(sizes[cell]),
            float(abs(scores[cell]) / limit[cell]),
            bool(is_reversed[cell]),
            keys[peers[cell]] if by_peer[cell] else None,
        )


def _against_peers(scores: Array, expectations: Expectations) -> tuple[np.ndarray, Array, Array]:
    """For each recent value, the column of its peer, the part of its score that the peer leaves, and that part's score.

    The peer is the closest of the series that have that period. Without one, the last two are zero.
    """
    limits, is_past = settings().unusual, expectations.is_past
    slopes, correlations = _pairwise_regressions(scores, is_past)
    peers, residuals, peer_scores = np.zeros(scores.shape, int), np.zeros(scores.shape), np.zeros(scores.shape)
    for row in np.flatnonzero(expectations.is_recent.any(axis=1)):
        candidates = correlations * np.isfinite(scores[row])
        own = np.flatnonzero(expectations.is_recent[row] & (candidates.max(axis=1) >= limits.peer_correlation))
        peers[row, own] = closest = candidates[own].argmax(axis=1)
        left = scores[:, own] - slopes[own, closest] * scores[:, closest]
        scale = np.maximum(_scale(left, is_past[:, own] & is_past[:, closest]), limits.least_peer_scale)
        residuals[row, own], peer_scores[row, own] = left[row], left[row] / scale
    return peers, residuals, peer_scores


def _pairwise_regressions(scores: Array, is_past: np.ndarray) -> tuple[Array, Array]:
    """The slope of each row's series on each column's, and the size of their correlation, over their common past."""
    usable = (is_past & np.isfinite(scores)).astype(float)
    clipped = np.where(usable, np.clip(scores, -_CLIP, _CLIP), 0)
    products, squares = clipped.T @ clipped, usable.T @ clipped**2 + _ROUNDING
    correlations = np.abs(products) / np.sqrt(squares * squares.T)
    correlations[usable.T @ usable < settings().unusual.least_peer_periods] = 0
    np.fill_diagonal(correlations, 0)
    return products / squares, correlations


def _scale(errors: Array, counted: np.ndarray) -> Array:
    """Each column's standard deviation, judged by its ninth decile. It is NaN if there are too few errors."""
    scale = np.maximum(_quantile(np.abs(errors), counted, 0.9) / _NORMAL_NINTH_DECILE, _ROUNDING)
    return np.where(counted.sum(axis=0) >= settings().unusual.least_periods, scale, np.nan)


def _quantile(values: Array, counted: np.ndarray, share: float) -> Array:
    """Each column's quantile of the counted values. numpy's `nanquantile` loops over columns, which is too slow."""
    ordered = np.sort(np.where(counted, values, np.nan), axis=0)
    rows = np.rint(share * (counted.sum(axis=0) - 1)).astype(int)
    return ordered[rows, np.arange(values.shape[1])]
