"""Working out what stands from what was delivered: `merged_figures` and `edition_changes`.

Each is a function of the deliveries that stand, so one that comes in and one that is undone need the same steps.
"""

import bisect
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from datetime import date
from typing import TypeVar

import numpy as np
import pyarrow as pa

from gdpnow_assets.datatypes.delivery import MONTHS_IN_PERIOD, SeriesKey
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.editions import EMPTY, Edition
from gdpnow_assets.store.ledger import OF_SERIES, figure_table, insert, read_runs
from gdpnow_assets.store.merging import leading_first, merge_copies, merge_editions, merge_vintages
from gdpnow_assets.store.runs import DAY, Run

Label = TypeVar("Label", bound=Hashable)
Stream = tuple[SeriesKey, str]  # a series' copies, under the origin '', or one origin's vintages of it
Dated = tuple[SeriesKey, date]


def stream_of(run: Run) -> Stream:
    return run.key, "" if run.form == "copy" else run.sender.origin


def dated(run: Run) -> Dated:
    return run.key, run.known_on[0].item()


def grouped(runs: Iterable[Run], label: Callable[[Run], Label]) -> dict[Label, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[label(run)].append(run)
    return dict(groups)


def read_streams(db: Connection, streams: Collection[Stream]) -> dict[Stream, list[Run]]:
    origins = sorted({origin for _, origin in streams})
    runs = read_runs(db, (key for key, _ in streams), "form <> 'edition' AND origin IN $origins", origins=origins)
    found = grouped(runs, stream_of)
    return {stream: found.get(stream, []) for stream in streams}


def read_editions(db: Connection, wanted: Collection[Dated]) -> dict[Dated, list[Run]]:
    days = sorted({day for _, day in wanted})
    # As literals, by which DuckDB can pass over the blocks of other releases.
    listed = ", ".join(f"DATE '{day.isoformat()}'" for day in days)
    found = grouped(read_runs(db, (key for key, _ in wanted), f"form = 'edition' AND known_on IN ({listed})"), dated)
    return {one: found.get(one, []) for one in wanted}


def remerge(db: Connection, streams: Mapping[Stream, list[Run]]) -> None:
    """Given all the runs of some streams."""
    if not streams:
        return
    _delete(db, "merged_figures", [{**key._asdict(), "origin": origin} for key, origin in streams])
    labels, merged, linked = [], [], []
    for (key, origin), runs in streams.items():
        if len(runs) < 2:
            continue
        if runs[0].form == "copy":
            edition = merge_copies(runs)
            days = np.full(edition.periods.size, None, DAY)
            run = runs[0]._replace(periods=edition.periods, known_on=days, values=edition.values)
        else:
            edition, run = EMPTY, merge_vintages(runs)
            if run.periods.size == sum(one.periods.size for one in runs):
                continue
        labels.append({**key._asdict(), "origin": origin})
        merged.append(run)
        linked.append(np.isin(run.periods, edition.linked))
    if merged:
        insert(db, "merged_figures", figure_table(labels, merged).append_column("linked", [np.concatenate(linked)]))


def redate(db: Connection, touched: Collection[Dated]) -> None:
    """After editions of these series and days came or went. Only they and the next ones have other changes."""
    if not touched:
        return
    days = _days_around(db, touched)
    editions = read_editions(db, {(key, day) for key, some in days.items() for day in some})
    stale, rows = [], []
    for key, some in days.items():
        before, follows_touched = EMPTY, False
        for day in some:
            runs, is_touched = editions[key, day], (key, day) in touched
            edition = merge_editions(runs)
            if is_touched or follows_touched:
                stale.append(label := {**key._asdict(), "known_on": day})
                if runs:
                    changes = _changes(before, edition, key.frequency)
                    span = {"first_period": edition.periods[0].item(), "last_period": edition.reach.item()}
                    senders = [run.sender.number for run in leading_first(runs)]
                    rows.append(({**label, **span, "deliveries": senders}, changes))
            before, follows_touched = edition if runs else before, is_touched
    _delete(db, "edition_changes", stale)
    if rows:
        table = pa.Table.from_pylist([labels for labels, _ in rows])
        bounds = np.cumsum([0, *(changes.periods.size for _, changes in rows)])
        for name in ("periods", "values"):
            flat = np.concatenate([getattr(changes, name) for _, changes in rows])
            table = table.append_column(name, pa.ListArray.from_arrays(bounds, flat))
        insert(db, "edition_changes", table)


def _changes(before: Edition, edition: Edition, frequency: str) -> Edition:
    """With NaN for each hole, or an older edition's figure would pass for this one's."""
    changes = edition.only(before.lacks(edition))
    if frequency not in MONTHS_IN_PERIOD:
        return changes
    months = edition.periods.astype("datetime64[M]")
    holes = np.setdiff1d(np.arange(months[0], months[-1], MONTHS_IN_PERIOD[frequency]), months, assume_unique=True)
    return Edition(
        np.append(changes.periods, holes.astype(DAY)), np.append(changes.values, np.full(holes.size, np.nan))
    )


def _days_around(db: Connection, touched: Collection[Dated]) -> dict[SeriesKey, list[date]]:
    """For each series, its touched days with the day of the edition before each and of the one after."""
    rows = db.execute(
        f"SELECT series_id, frequency, list(known_on) FROM edition_changes WHERE {OF_SERIES} GROUP BY ALL",
        {"ids": sorted({key.series_id for key, _ in touched})},
    ).fetchall()
    untouched = {
        SeriesKey(series_id, frequency): sorted(day for day in days if ((series_id, frequency), day) not in touched)
        for series_id, frequency, days in rows
    }
    around: dict[SeriesKey, set[date]] = defaultdict(set)
    for key, day in touched:
        others = untouched.get(key, [])
        at = bisect.bisect(others, day)
        around[key] |= {day, *others[max(at - 1, 0) : at + 1]}
    return {key: sorted(days) for key, days in around.items()}


def _delete(db: Connection, table: str, labels: list[dict[str, object]]) -> None:
    db.register("stale", pa.Table.from_pylist(labels))
    same = " AND ".join(f"{table}.{name} = stale.{name}" for name in labels[0])
    db.execute(f"DELETE FROM {table} USING stale WHERE {same}")
