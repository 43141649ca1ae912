"""Laying a new edition of a series over an old one without joining two base years."""

from datetime import date
from typing import NamedTuple

import numpy as np

from gdpnow_assets.timeseries import Array

_SEAM_PERIODS = 6
# How far every shared period must move, by their number. A revision can move a few the same way by a few percent,
# and one or two periods are always a correction or an addition.
_REBASING = {3: 0.15, 4: 0.15, 5: 0.15, 6: 0.01}


class Edition(NamedTuple):
    """A series' values at one time, by period in order, and the day they were known (None in a revised copy)."""

    periods: np.ndarray
    values: Array
    known_on: date | None = None

    @property
    def reach(self) -> np.datetime64:
        return self.periods[-1] if self.periods.size else np.datetime64(date.min)

    def before(self, period: np.datetime64) -> "Edition":
        count = self.periods.searchsorted(period)
        return Edition(self.periods[:count], self.values[:count], self.known_on)


EMPTY = Edition(np.zeros(0, "datetime64[D]"), np.zeros(0))


def overlay(old: Edition, new: Edition) -> Edition:
    """The new edition, and the old one's other periods where the two agree at the seam.

    So a source that serves only recent months builds up a history, while a rebased series leaves its old base
    year behind.
    """
    if not (old.periods.size and new.periods.size):
        return new if new.periods.size else old
    _, in_old, in_new = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    keep = np.ones(old.periods.size, bool)
    keep[in_old] = False
    if _rebased(old.values[in_old[:_SEAM_PERIODS]], new.values[in_new[:_SEAM_PERIODS]]):
        keep &= old.periods > new.periods[-1]
    if _rebased(old.values[in_old[-_SEAM_PERIODS:]], new.values[in_new[-_SEAM_PERIODS:]]):
        keep &= old.periods < new.periods[0]
    periods = np.concatenate([old.periods[keep], new.periods])
    order = periods.argsort()
    return Edition(periods[order], np.concatenate([old.values[keep], new.values])[order], new.known_on)


def _rebased(old: Array, new: Array) -> bool:
    """Whether every value moved, the same way and by more than a routine revision."""
    moves = (np.abs(new) - np.abs(old)) / np.maximum(np.abs(old), np.finfo(float).eps)
    least = _REBASING.get(old.size)
    return least is not None and bool(moves.min() > least or moves.max() < -least)
