"""Writing a delivery into the store, and undoing one, inside the caller's transaction."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any

import numpy as np

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.store import delivery_tables, derived_tables
from gdpnow_assets.store.batches import SeriesBatch, split
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.corrections import find_overruled
from gdpnow_assets.store.dates_and_forecasts import forecast_conflicts, stage
from gdpnow_assets.store.derived_tables import SeriesOrigin, series_day, series_origin
from gdpnow_assets.store.editions import Edition, overlay
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.merging import merge_copies, merge_editions, merge_vintages
from gdpnow_assets.store.receipt import Receipt
from gdpnow_assets.store.record import Record

FETCH_NOTES = "fetch/"  # the prefix of the notes that say how far downloads got


@dataclass
class _Comparison:
    """A delivery's batches that are worth storing, and what they change. `Receipt` describes the lists of series."""

    saved_at: datetime | None
    batches: list[SeriesBatch] = field(default_factory=list)
    changed: int = 0
    rebased: list[SeriesKey] = field(default_factory=list)
    superseded: list[SeriesKey] = field(default_factory=list)
    is_new: bool = False

    def add(self, batch: SeriesBatch, stored: Sequence[SeriesBatch]) -> None:
        """Compare a batch with the stored ones that it will be merged with."""
        changed = self._count_changes(batch, stored) if stored else batch.periods.size
        self.changed += changed
        if batch.delivery.kind == "fetch" and batch.form == "vintages" and stored:
            batch = batch.only(merge_vintages(stored).lacks(batch))  # each fetch asks again for the last vintage
        if batch.periods.size:
            self.batches.append(batch)
            self.is_new |= changed > 0 or not any(_repeats(batch, earlier, self.saved_at) for earlier in stored)

    def add_snapshot(self, batch: SeriesBatch, record: Record, fetched_before: bool) -> None:
        """Compare today's download, which may hold only the last years, with the series as it was known."""
        before = record.real_time(batch.known_on[0].item())
        changed = int(before.lacks(batch.edition).sum())
        if changed or not fetched_before:
            self.batches.append(batch)
            self.changed, self.is_new = self.changed + changed, True
            self._note_links(batch.key, before, overlay(before, batch.edition))

    def _count_changes(self, batch: SeriesBatch, stored: Sequence[SeriesBatch]) -> int:
        if batch.form == "vintages":
            was_lacking, is_lacking = (merge_vintages(group).lacks(batch) for group in (stored, [*stored, batch]))
        else:
            merge = merge_copies if batch.form == "copy" else merge_editions
            before, after = merge(stored), merge([*stored, batch])
            was_lacking, is_lacking = before.lacks(batch.edition), after.lacks(batch.edition)
            is_lacking &= np.isin(batch.periods, before.periods)  # a new period counts even if linking rescales it
            self._note_links(batch.key, before, after)
        if is_lacking.any():
            self.superseded.append(batch.key)
        return int((was_lacking & ~is_lacking).sum())

    def _note_links(self, key: SeriesKey, before: Edition, after: Edition) -> None:
        if after.linked.size and before.lacks(after.only(np.isin(after.periods, after.linked))).any():
            self.rebased.append(key)


def add_delivery(db: Connection, delivery: Delivery, fetched_on: date | None = None, whole: bool = False) -> Receipt:
    """Store a delivery. Undated rows are a revised copy or, given `fetched_on`, what their source showed that day.

    A delivery that changes nothing is still kept, as it may be used once another is undone. Only a repeat is not.
    """
    info = delivery_tables.next_delivery(db, delivery, "fetch" if fetched_on else "import")
    shape = None if delivery.path and not whole else whole
    batches = list(split(delivery.observations, info, fetched_on=fetched_on, whole=shape))
    stored = derived_tables.read_by_origin(db, set(map(series_origin, batches)))
    comparison = _compare(db, batches, stored, delivery.saved_at, fetched_on)
    staged = stage(db, delivery, info)
    rebased, superseded = (tuple(dict.fromkeys(keys)) for keys in (comparison.rebased, comparison.superseded))
    conflicts = forecast_conflicts(db, info) if delivery.forecasts["value"].notna().any() else ()
    receipt = Receipt(superseded=superseded, conflicts=conflicts)
    if comparison.is_new or any(rows.is_new for rows in staged):
        delivery_tables.write_delivery(db, info, delivery, comparison.batches)
        added = {series_origin(batch): batch for batch in comparison.batches if batch.form != "edition"}
        derived_tables.update_merged_figures(db, {key: [*stored[key], added[key]] for key in added if stored[key]})
        derived_tables.update_edition_changes(db, {series_day(batch) for batch in comparison.batches if batch.day})
        counts: dict[str, Any] = {rows.table: rows.write(db, info) for rows in staged}
        receipt = replace(receipt, observations=comparison.changed, rebased=rebased, number=info.number, **counts)
    return receipt if fetched_on else replace(receipt, overruled=find_overruled(db, batches))


def set_undone(db: Connection, number: int, undone: bool) -> None:
    """Make the store read as if the delivery had never come, or as if it had never been undone."""
    [(kind, undone_at)] = db.execute("SELECT kind, undone_at FROM deliveries WHERE number = ?", [number]).fetchall()
    if undone == (undone_at is not None):
        raise InputError(f"import {number} was undone already" if undone else f"import {number} has not been undone")
    db.execute("UPDATE deliveries SET undone_at = ? WHERE number = ?", [datetime.now() if undone else None, number])
    sql = """
        SELECT DISTINCT series_id, frequency, if(form = 'copy', '', origin), if(form = 'edition', known_on, NULL)
        FROM delivered_figures JOIN deliveries ON delivery = number WHERE delivery = ?
        """
    parts = db.execute(sql, [number]).fetchall()
    origins = {(SeriesKey(*key), origin) for *key, origin, day in parts if not day}
    derived_tables.update_merged_figures(db, derived_tables.read_by_origin(db, origins))
    derived_tables.update_edition_changes(db, {(SeriesKey(*key), day) for *key, _, day in parts if day})
    if undone and kind != "import":  # otherwise the next fetch would skip what was undone
        db.execute("DELETE FROM meta WHERE starts_with(key, ?)", [FETCH_NOTES])


def _compare(
    db: Connection,
    batches: list[SeriesBatch],
    stored: dict[SeriesOrigin, list[SeriesBatch]],
    saved_at: datetime | None,
    today: date | None,
) -> _Comparison:
    snapshots = {batch.key for batch in batches if today and batch.day == today}
    records = read_records(db, [key.series_id for key in snapshots]) if snapshots else {}
    fetched = _fetched_before(db, snapshots)
    days = {series_day(batch) for batch in batches if batch.day and batch.day != today}
    editions = derived_tables.read_by_day(db, days)
    comparison = _Comparison(saved_at)
    for batch in batches:
        same_origin = stored[series_origin(batch)]
        if batch.form != "edition":
            comparison.add(batch, same_origin)
        elif batch.day == today:
            comparison.add_snapshot(batch, records.get(batch.key, Record()), batch.key in fetched)
        else:
            # Format 1 kept an edition as rows among its origin's vintages.
            migrated = [old for old in same_origin if old.delivery.kind == "migrated" and not old.lacks(batch).any()]
            comparison.add(
                batch, editions[series_day(batch)] or [batch._replace(delivery=old.delivery) for old in migrated]
            )
    return comparison


def _fetched_before(db: Connection, keys: Collection[SeriesKey]) -> set[SeriesKey]:
    """The series that have vintages from somewhere other than an imported file, which could be undone."""
    sql = f"""
        SELECT DISTINCT series_id, frequency FROM delivered_figures JOIN standing_deliveries ON delivery = number
        WHERE kind <> 'import' AND form <> 'copy' AND {delivery_tables.SERIES_FILTER}
        """
    rows = db.execute(sql, {"ids": [key.series_id for key in keys]}).fetchall() if keys else []
    return {SeriesKey(*row) for row in rows}


def _repeats(batch: SeriesBatch, earlier: SeriesBatch, saved_at: datetime | None) -> bool:
    """Whether the same file or source gave these figures before. Format 1 kept no file names for its copies.

    A file that was saved again is no repeat: it must take precedence over any that was saved in between.
    """
    if saved_at and saved_at > earlier.delivery.saved_at:
        return False
    is_same = earlier.delivery.origin == batch.delivery.origin and earlier.periods.size == batch.periods.size
    return (is_same or earlier.delivery.kind == "migrated") and not earlier.lacks(batch).any()
