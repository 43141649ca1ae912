"""Writing a delivery into the store, and taking one back, inside the caller's transaction."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.store import ledger, standing
from gdpnow_assets.store.announcements import stage
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.editions import Edition, overlay
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.merging import merge_copies, merge_editions, merge_vintages
from gdpnow_assets.store.receipt import Receipt
from gdpnow_assets.store.record import Record
from gdpnow_assets.store.runs import Run, split

FETCH_NOTES = "fetch/"  # how the keys begin of the notes that say how far downloads got


@dataclass
class _Tally:
    """The runs that are worth keeping, and what they change."""

    runs: list[Run] = field(default_factory=list)
    changed: int = 0
    rebased: list[SeriesKey] = field(default_factory=list)
    behind: list[SeriesKey] = field(default_factory=list)
    is_new: bool = False

    def weigh(self, run: Run, rivals: Sequence[Run]) -> None:
        """Against the runs that it will be merged with."""
        changed = self._compare(run, rivals) if rivals else run.periods.size
        self.changed += changed
        if run.sender.kind == "fetch" and run.form == "vintages" and rivals:
            run = run.only(merge_vintages(rivals).lacks(run))  # each fetch asks again for the last vintage
        if run.periods.size:
            self.runs.append(run)
            self.is_new |= changed > 0 or not any(_repeats(run, rival) for rival in rivals)

    def weigh_snapshot(self, run: Run, record: Record, fetched_before: bool) -> None:
        """Against the series as it was known, of which a source may serve only the last years."""
        before = record.live(run.known_on[0].item())
        changed = int(before.lacks(run.edition).sum())
        if changed or not fetched_before:
            self.runs.append(run)
            self.changed, self.is_new = self.changed + changed, True
            self._note_links(run.key, before, overlay(before, run.edition))

    def _compare(self, run: Run, rivals: Sequence[Run]) -> int:
        if run.form == "vintages":
            was_lacking, is_lacking = (merge_vintages(runs).lacks(run) for runs in (rivals, [*rivals, run]))
        else:
            merge = merge_copies if run.form == "copy" else merge_editions
            before, after = merge(rivals), merge([*rivals, run])
            was_lacking, is_lacking = before.lacks(run.edition), after.lacks(run.edition)
            is_lacking &= np.isin(run.periods, before.periods)  # a period that is new counts, though it be linked
            self._note_links(run.key, before, after)
        if is_lacking.any():
            self.behind.append(run.key)
        return int((was_lacking & ~is_lacking).sum())

    def _note_links(self, key: SeriesKey, before: Edition, after: Edition) -> None:
        if after.linked.size and before.lacks(after.only(np.isin(after.periods, after.linked))).any():
            self.rebased.append(key)


def take_in(db: Connection, delivery: Delivery, archived_on: date | None = None, whole: bool = False) -> Receipt:
    """Rows without a vintage are a revised copy, or, given `archived_on`, what their source showed on that day.

    A delivery that changes nothing is still kept, as it may lead once another is undone. Only a repeat is not.
    """
    sender = ledger.next_sender(db, delivery, "fetch" if archived_on else "import")
    shape = None if delivery.path and not whole else whole
    runs = list(split(delivery.observations, sender, shown_on=archived_on, whole=shape))
    streams = standing.read_streams(db, set(map(standing.stream_of, runs)))
    tally = _weigh(db, runs, streams, archived_on)
    staged = stage(db, delivery, sender)
    rebased, behind = (tuple(dict.fromkeys(keys)) for keys in (tally.rebased, tally.behind))
    if not (tally.is_new or any(one.is_new for one in staged)):
        return Receipt(behind=behind)

    ledger.write_delivery(db, sender, delivery, tally.runs)
    added = {standing.stream_of(run): run for run in tally.runs if run.form != "edition"}
    standing.remerge(db, {stream: [*streams[stream], run] for stream, run in added.items() if streams[stream]})
    standing.redate(db, {standing.dated(run) for run in tally.runs if run.form == "edition"})
    counts = {one.table: one.keep(db, sender) for one in staged}
    return Receipt(tally.changed, rebased=rebased, behind=behind, number=sender.number, **counts)


def set_undone(db: Connection, number: int, undone: bool) -> None:
    """The store then reads as if the delivery had never come, or as if it had never been undone."""
    [(kind, undone_at)] = db.execute("SELECT kind, undone_at FROM deliveries WHERE number = ?", [number]).fetchall()
    if undone == (undone_at is not None):
        raise InputError(f"import {number} was undone already" if undone else f"import {number} has not been undone")
    db.execute("UPDATE deliveries SET undone_at = ? WHERE number = ?", [datetime.now() if undone else None, number])
    parts = db.execute(
        """
        SELECT DISTINCT series_id, frequency, if(form = 'copy', '', origin), if(form = 'edition', known_on, NULL)
        FROM delivered_figures JOIN deliveries ON delivery = number WHERE delivery = ?
        """,
        [number],
    ).fetchall()
    streams = {(SeriesKey(*key), origin) for *key, origin, day in parts if not day}
    standing.remerge(db, standing.read_streams(db, streams))
    standing.redate(db, {(SeriesKey(*key), day) for *key, _, day in parts if day})
    if undone and kind != "import":  # or the next fetch would take what is gone to be there
        db.execute("DELETE FROM meta WHERE starts_with(key, ?)", [FETCH_NOTES])


def _weigh(db: Connection, runs: list[Run], streams: dict[standing.Stream, list[Run]], today: date | None) -> _Tally:
    snapshots = {run.key for run in runs if today and run.day == today}
    records = read_records(db, [key.series_id for key in snapshots]) if snapshots else {}
    fetched = _fetched(db, snapshots)
    editions = standing.read_editions(db, {standing.dated(run) for run in runs if run.day and run.day != today})
    tally = _Tally()
    for run in runs:
        stream = streams[standing.stream_of(run)]
        if run.form != "edition":
            tally.weigh(run, stream)
        elif run.day == today:
            tally.weigh_snapshot(run, records.get(run.key, Record()), run.key in fetched)
        elif not any(one.sender.kind == "migrated" and _repeats(run, one) for one in stream):
            tally.weigh(run, editions[standing.dated(run)])
    return tally


def _fetched(db: Connection, keys: Collection[SeriesKey]) -> set[SeriesKey]:
    """Those that the store has from somewhere other than a file, which could be taken back."""
    sql = f"""
        SELECT DISTINCT series_id, frequency FROM delivered_figures JOIN standing_deliveries ON delivery = number
        WHERE kind <> 'import' AND form <> 'copy' AND {ledger.OF_SERIES}
        """
    rows = db.execute(sql, {"ids": [key.series_id for key in keys]}).fetchall() if keys else []
    return {SeriesKey(*row) for row in rows}


def _repeats(run: Run, stored: Run) -> bool:
    """Whether the same file or source gave it before. Format 1 merged its copies, and kept no file's name for them."""
    is_same = stored.sender.origin == run.sender.origin and stored.periods.size == run.periods.size
    return (is_same or stored.sender.kind == "migrated") and not stored.lacks(run).any()
