"""One delivery's figures of one series, in one of the forms that deliveries.sql describes."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.store.editions import Edition

DAY = "datetime64[D]"


class DeliveryInfo(NamedTuple):
    """The columns of the table `deliveries` that identify and rank an import or a fetch."""

    number: int
    kind: str
    origin: str
    saved_at: datetime


class SeriesBatch(NamedTuple):
    """The rows are sorted by period and then by `known_on`, which is NaT in a revised copy."""

    key: SeriesKey
    form: Literal["copy", "edition", "vintages"]
    delivery: DeliveryInfo
    periods: np.ndarray
    known_on: np.ndarray
    values: Array

    @property
    def edition(self) -> Edition:
        return Edition(self.periods, self.values, self.day)

    @property
    def day(self) -> date | None:
        return self.known_on[0].item() if self.form == "edition" else None

    def only(self, kept: np.ndarray) -> "SeriesBatch":
        return self._replace(periods=self.periods[kept], known_on=self.known_on[kept], values=self.values[kept])

    def lacks(self, other: "SeriesBatch") -> np.ndarray:
        """For each row of the other batch, whether this one has a different value or none."""
        ours, theirs = row_keys(self.periods, self.known_on), row_keys(other.periods, other.known_on)
        at = ours.searchsorted(theirs).clip(max=ours.size - 1)
        both_withdrawn = np.isnan(self.values[at]) & np.isnan(other.values)
        return (ours[at] != theirs) | ((self.values[at] != other.values) & ~both_withdrawn)

    def deduplicated(self) -> "SeriesBatch":
        """Sort the rows, and keep only the last of those that have the same period and `known_on`."""
        keys = row_keys(self.periods, self.known_on)
        order = keys.argsort(kind="stable")
        return self.only(order[np.append(np.diff(keys[order]) != 0, True)])


def row_keys(periods: np.ndarray, known_on: np.ndarray) -> np.ndarray:
    """An integer for each row, which sorts by period and then by the day of publication."""
    return (periods.view(np.int64) << 32) + np.where(np.isnat(known_on), 0, known_on.view(np.int64))


def split(
    rows: pd.DataFrame, delivery: DeliveryInfo, *, fetched_on: date | None, whole: bool | None
) -> Iterator[SeriesBatch]:
    """Divide a delivery's observations into batches.

    Args:
        fetched_on: Undated rows are the edition of this day. If it is None, they are a revised copy.
        whole: Whether the rows of each day are an edition, and not just changes; None to tell from their shape.
    """
    periods, known_on = (pd.to_datetime(rows[name]).to_numpy(DAY) for name in ("period", "known_on"))
    values = rows["value"].to_numpy(float)
    for key, at in _positions_by_series(rows):
        batch = SeriesBatch(key, "vintages", delivery, periods[at], known_on[at], values[at]).deduplicated()
        undated = np.isnat(batch.known_on)
        if (copy := batch.only(undated & ~np.isnan(batch.values))).periods.size:
            days = np.full(copy.periods.size, fetched_on, DAY)
            yield copy._replace(form="edition" if fetched_on else "copy", known_on=days)
        if not undated.all():
            yield from _split_dated(batch.only(~undated), whole)


def _positions_by_series(rows: pd.DataFrame) -> Iterator[tuple[SeriesKey, np.ndarray]]:
    (id_codes, ids), (frequency_codes, frequencies) = (pd.factorize(rows[column]) for column in SeriesKey._fields)
    codes = id_codes * len(frequencies) + frequency_codes
    order = codes.argsort(kind="stable")
    for positions in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if order.size else ():
        yield SeriesKey(ids[id_codes[positions[0]]], frequencies[frequency_codes[positions[0]]]), positions


def _holds_whole_editions(batch: SeriesBatch) -> bool:
    """Whether nothing is withdrawn, and there is only one day or else every day gives the first period again."""
    days, first = np.unique(batch.known_on).size, batch.periods[0]
    repeats_history = first != batch.periods[-1] and (batch.periods == first).sum() == days
    return bool((days == 1 or repeats_history) and not np.isnan(batch.values).any())


def _split_dated(batch: SeriesBatch, whole: bool | None) -> list[SeriesBatch]:
    if not (_holds_whole_editions(batch) if whole is None else whole):
        return [batch]
    given = batch.only(~np.isnan(batch.values))
    return [given.only(given.known_on == day)._replace(form="edition") for day in np.unique(given.known_on)]
