"""A run: one delivery's figures of one series, in one form. deliveries.sql describes the forms."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.store.editions import Edition

Form = Literal["copy", "edition", "vintages"]
DAY = "datetime64[D]"


class Sender(NamedTuple):
    """The delivery that a run came in."""

    number: int
    kind: str
    origin: str
    saved_at: datetime


class Run(NamedTuple):
    """Its rows are sorted by period and then by `known_on`, which is NaT in a copy."""

    key: SeriesKey
    form: Form
    sender: Sender
    periods: np.ndarray
    known_on: np.ndarray
    values: Array

    @property
    def edition(self) -> Edition:
        return Edition(self.periods, self.values, self.day)

    @property
    def day(self) -> date | None:
        return self.known_on[0].item() if self.form == "edition" else None

    @property
    def rows(self) -> np.ndarray:
        """A number for each period and day, in their order."""
        return row_numbers(self.periods, self.known_on)

    def only(self, kept: np.ndarray) -> "Run":
        return self._replace(periods=self.periods[kept], known_on=self.known_on[kept], values=self.values[kept])

    def lacks(self, other: "Run") -> np.ndarray:
        """For each of the other's rows, whether this has another value or none."""
        ours, theirs = self.rows, other.rows
        at = ours.searchsorted(theirs).clip(max=ours.size - 1)
        both_withdrawn = np.isnan(self.values[at]) & np.isnan(other.values)
        return (ours[at] != theirs) | ((self.values[at] != other.values) & ~both_withdrawn)


def row_numbers(periods: np.ndarray, known_on: np.ndarray) -> np.ndarray:
    return (periods.view(np.int64) << 32) + np.where(np.isnat(known_on), 0, known_on.view(np.int64))


def last_of_each(numbers: np.ndarray) -> np.ndarray:
    """The positions that put some numbers in order, keeping the last of any that repeats."""
    order = numbers.argsort(kind="stable")
    return order[np.append(np.diff(numbers[order]) != 0, True)]


def split(rows: pd.DataFrame, sender: Sender, *, shown_on: date | None, whole: bool | None) -> Iterator[Run]:
    """A delivery's observations as runs.

    Args:
        shown_on: The day of which rows without one are an edition; if None they are a revised copy.
        whole: Whether the rows of each day are an edition, and not just changes; None to tell from their shape.
    """
    periods, known_on = (pd.to_datetime(rows[name]).to_numpy(DAY) for name in ("period", "known_on"))
    values = rows["value"].to_numpy(float)
    for key, positions in _positions(rows):
        order = positions[last_of_each(row_numbers(periods[positions], known_on[positions]))]
        run = Run(key, "vintages", sender, periods[order], known_on[order], values[order])
        undated = np.isnat(run.known_on)
        if (copy := run.only(undated & ~np.isnan(run.values))).periods.size:
            days = np.full(copy.periods.size, shown_on, DAY)
            yield copy._replace(form="edition" if shown_on else "copy", known_on=days)
        if not undated.all():
            yield from _dated(run.only(~undated), whole)


def _positions(rows: pd.DataFrame) -> Iterator[tuple[SeriesKey, np.ndarray]]:
    (names, ids), (kinds, frequencies) = (pd.factorize(rows[column]) for column in SeriesKey._fields)
    codes = names * len(frequencies) + kinds
    order = codes.argsort(kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if order.size else ():
        yield SeriesKey(ids[names[positions[0]]], frequencies[kinds[positions[0]]]), positions


def _repeats_its_history(run: Run) -> bool:
    """Whether nothing is withdrawn, and each day gives the first period again. So does any one day alone."""
    days = np.unique(run.known_on).size
    again = days == 1 or (run.periods[0] != run.periods[-1] and (run.periods == run.periods[0]).sum() == days)
    return bool(again and not np.isnan(run.values).any())


def _dated(run: Run, whole: bool | None) -> Iterator[Run]:
    if not (_repeats_its_history(run) if whole is None else whole):
        yield run
        return
    given = run.only(~np.isnan(run.values))
    for day in np.unique(given.known_on):
        yield given.only(given.known_on == day)._replace(form="edition")
