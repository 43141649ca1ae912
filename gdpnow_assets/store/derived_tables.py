"""Maintaining `merged_figures` and `edition_changes`.

Both are functions of the deliveries that have not been undone, so adding one and undoing one take the same steps.
"""

import bisect
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date

import numpy as np
import pyarrow as pa

from gdpnow_assets.datatypes.delivery import MONTHS_IN_PERIOD, SeriesKey
from gdpnow_assets.store.batches import DAY, SeriesBatch
from gdpnow_assets.store.connection import Connection, insert
from gdpnow_assets.store.delivery_tables import SERIES_FILTER, figure_table, read_batches
from gdpnow_assets.store.editions import EMPTY, Edition
from gdpnow_assets.store.merging import by_precedence, merge_copies, merge_editions, merge_vintages

SeriesOrigin = tuple[SeriesKey, str]  # one origin's vintages of a series, or its revised copies under the origin ''
SeriesDay = tuple[SeriesKey, date]  # the editions of a series that are dated on one day


def series_origin(batch: SeriesBatch) -> SeriesOrigin:
    return batch.key, "" if batch.form == "copy" else batch.delivery.origin


def series_day(batch: SeriesBatch) -> SeriesDay:
    return batch.key, batch.known_on[0].item()


def read_by_origin(db: Connection, wanted: Collection[SeriesOrigin]) -> dict[SeriesOrigin, list[SeriesBatch]]:
    keys, origins = {key for key, _ in wanted}, sorted({origin for _, origin in wanted})
    found = defaultdict(list)
    for batch in read_batches(db, keys, "form <> 'edition' AND origin IN $origins", origins=origins):
        found[series_origin(batch)].append(batch)
    return {group: found[group] for group in wanted}


def read_by_day(db: Connection, wanted: Collection[SeriesDay]) -> dict[SeriesDay, list[SeriesBatch]]:
    # The days are literals, by which DuckDB can skip the blocks of other releases.
    days = ", ".join(f"DATE '{day.isoformat()}'" for day in sorted({day for _, day in wanted}))
    found = defaultdict(list)
    for batch in read_batches(db, (key for key, _ in wanted), f"form = 'edition' AND known_on IN ({days})"):
        found[series_day(batch)].append(batch)
    return {group: found[group] for group in wanted}


def update_merged_figures(db: Connection, groups: Mapping[SeriesOrigin, list[SeriesBatch]]) -> None:
    """Rewrite the rows of these series and origins. Each list must hold all the batches of its series and origin."""
    if not groups:
        return
    _delete(db, "merged_figures", [{**key._asdict(), "origin": origin} for key, origin in groups])
    labels, merged, linked = [], [], []
    for (key, origin), batches in groups.items():
        if len(batches) < 2:
            continue
        if batches[0].form == "copy":
            edition = merge_copies(batches)
            days = np.full(edition.periods.size, None, DAY)
            combined = batches[0]._replace(periods=edition.periods, known_on=days, values=edition.values)
        else:
            edition, combined = EMPTY, merge_vintages(batches)
            if combined.periods.size == sum(batch.periods.size for batch in batches):
                continue
        labels.append({**key._asdict(), "origin": origin})
        merged.append(combined)
        linked.append(np.isin(combined.periods, edition.linked))
    if merged:
        insert(db, "merged_figures", figure_table(labels, merged).append_column("linked", [np.concatenate(linked)]))


def update_edition_changes(db: Connection, touched: Collection[SeriesDay]) -> None:
    """Rewrite the rows of the editions that were added or undone, and of the edition that follows each."""
    if not touched:
        return
    days_by_series = _days_around(db, touched)
    editions = read_by_day(db, {(key, day) for key, days in days_by_series.items() for day in days})
    stale, rows = [], []
    for key, days in days_by_series.items():
        previous, follows_touched = EMPTY, False
        for day in days:
            batches, is_touched = editions[key, day], (key, day) in touched
            edition = merge_editions(batches)
            if is_touched or follows_touched:
                stale.append(label := {**key._asdict(), "known_on": day})
                if batches:
                    span = {"first_period": edition.periods[0].item(), "last_period": edition.last_period.item()}
                    numbers = [batch.delivery.number for batch in by_precedence(batches)]
                    rows.append(({**label, **span, "deliveries": numbers}, _changes(previous, edition, key.frequency)))
            previous, follows_touched = edition if batches else previous, is_touched
    _delete(db, "edition_changes", stale)
    if rows:
        table = pa.Table.from_pylist([labels for labels, _ in rows])
        bounds = np.cumsum([0, *(changes.periods.size for _, changes in rows)])
        for name in ("periods", "values"):
            flat = np.concatenate([getattr(changes, name) for _, changes in rows])
            table = table.append_column(name, pa.ListArray.from_arrays(bounds, flat))
        insert(db, "edition_changes", table)


def _changes(previous: Edition, edition: Edition, frequency: str) -> Edition:
    """The figures that differ from the previous edition, with NaN for each hole so that no older figure fills it."""
    changes = edition.only(previous.lacks(edition))
    if frequency not in MONTHS_IN_PERIOD:
        return changes
    months = edition.periods.astype("datetime64[M]")
    holes = np.setdiff1d(np.arange(months[0], months[-1], MONTHS_IN_PERIOD[frequency]), months, assume_unique=True)
    blanks = np.full(holes.size, np.nan)
    return Edition(np.append(changes.periods, holes.astype(DAY)), np.append(changes.values, blanks))


def _days_around(db: Connection, touched: Collection[SeriesDay]) -> dict[SeriesKey, list[date]]:
    """For each series, its touched days with the day of the edition before each and of the one after."""
    sql = f"SELECT series_id, frequency, list(known_on) FROM edition_changes WHERE {SERIES_FILTER} GROUP BY ALL"
    rows = db.execute(sql, {"ids": sorted({key.series_id for key, _ in touched})}).fetchall()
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
