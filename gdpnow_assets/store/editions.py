"""Laying a newer edition of a series over an older one, so that no period is lost and no growth rate is spoilt."""

from datetime import date
from typing import NamedTuple

import numpy as np

from gdpnow_assets.datatypes.timeseries import Array

ROUNDING = 1e-4  # a relative difference that can come from one source printing fewer digits than another
_SEAM_PERIODS = 6
# How far every shared period must move in a rebasing, by their number. A release can move a few the same way by a
# few percent, and one or two periods are always a correction or an addition.
_REBASING = {3: 0.15, 4: 0.15, 5: 0.15, 6: 0.01}
NO_PERIODS = np.zeros(0, "datetime64[D]")
_BEFORE_ALL_PERIODS = np.datetime64(date.min)


class Edition(NamedTuple):
    """A series' values at one time, by period in order.

    Attributes:
        known_on: The day they were known; None in a revised copy.
        linked: The periods that were never published at this level: an older edition's, scaled to meet it.
    """

    periods: np.ndarray
    values: Array
    known_on: date | None = None
    linked: np.ndarray = NO_PERIODS

    @property
    def last_period(self) -> np.datetime64:
        return self.periods[-1] if self.periods.size else _BEFORE_ALL_PERIODS

    def before(self, period: np.datetime64) -> "Edition":
        count = self.periods.searchsorted(period)
        return Edition(self.periods[:count], self.values[:count], self.known_on, self.linked[self.linked < period])

    def only(self, kept: np.ndarray) -> "Edition":
        periods = self.periods[kept]
        linked = np.intersect1d(self.linked, periods) if self.linked.size else self.linked
        return Edition(periods, self.values[kept], self.known_on, linked)

    def as_published(self) -> "Edition":
        return self.only(~np.isin(self.periods, self.linked)) if self.linked.size else self

    def lacks(self, other: "Edition") -> np.ndarray:
        """For each figure of the other edition, whether this one has a different value or none."""
        if not self.periods.size:
            return np.ones(other.periods.size, bool)
        at = self.periods.searchsorted(other.periods).clip(max=self.periods.size - 1)
        return (self.periods[at] != other.periods) | (self.values[at] != other.values)


EMPTY = Edition(NO_PERIODS, np.zeros(0))


def link(old: Edition, new: Edition) -> Edition:
    """The new edition, and the old one's other periods at the growth rates that the old one gives them."""
    return _join(old, new, by_growth=True)


def overlay(old: Edition, new: Edition) -> Edition:
    """The new vintage, and the old one's other periods unchanged. Only after a rebasing are they rescaled."""
    return _join(old, new, by_growth=False)


def _join(old: Edition, new: Edition, by_growth: bool) -> Edition:
    if not (old.periods.size and new.periods.size):
        return new if new.periods.size else old
    shared, in_old, in_new = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    if shared.size == old.periods.size:
        return new
    extra = np.ones(old.periods.size, bool)
    extra[in_old] = False
    older = old.only(extra)
    scales = np.ones(older.periods.size)
    if shared.size:
        # Each older period is joined at the next period that both editions have, or else at the last such period.
        seams = shared.searchsorted(older.periods)
        has_growth = by_growth and _one_sign(np.append(old.values, new.values))
        for seam in np.unique(seams):
            near = np.arange(shared.size)
            near = near[seam:][:_SEAM_PERIODS] if seam < shared.size else near[::-1][:_SEAM_PERIODS]
            scales[seams == seam] = _scale(old.values[in_old[near]], new.values[in_new[near]], has_growth)
    periods = np.concatenate([older.periods, new.periods])
    order = periods.argsort()
    linked = np.unique(np.concatenate([new.linked, older.linked, older.periods[scales != 1]]))
    return Edition(periods[order], np.concatenate([older.values * scales, new.values])[order], new.known_on, linked)


def _scale(old: Array, new: Array, has_growth: bool) -> float:
    """The factor that brings the old level to the new, from the values that both have at a seam, nearest first."""
    if not (has_growth or _rebased(old, new)):
        return 1.0
    # A series that crosses zero has no growth rate, but its size can still be compared.
    scale = new[0] / old[0] if _one_sign(np.append(old, new)) else np.abs(new).sum() / (np.abs(old).sum() or np.nan)
    return float(scale) if scale > 0 and abs(scale - 1) > ROUNDING else 1.0


def _one_sign(values: Array) -> bool:
    return bool(values.min() > 0 or values.max() < 0)


def _rebased(old: Array, new: Array) -> bool:
    """Whether every value moved, the same way and by more than a routine revision."""
    moves = (np.abs(new) - np.abs(old)) / np.maximum(np.abs(old), np.finfo(float).eps)
    least = _REBASING.get(old.size)
    return least is not None and bool(moves.min() > least or moves.max() < -least)
