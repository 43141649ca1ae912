"""Reading and writing `deliveries` and `delivered_figures`, inside the caller's transaction."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import pyarrow as pa

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.store.batches import DAY, DeliveryInfo, SeriesBatch, row_keys
from gdpnow_assets.store.connection import Connection, insert, scalar

SERIES_FILTER = "series_id IN (SELECT unnest($ids::VARCHAR[]))"
FIGURE_LISTS = "list(period) AS periods, list(known_on) AS days, list(coalesce(value, 'nan')) AS figures"
LIST_DELIVERIES = """
    SELECT number, kind, origin, path, if(path IS NULL, NULL, saved_at) AS saved_at, received_at, undone_at,
        coalesce(series_ids, []) AS series_ids, coalesce(observations, 0) AS observations,
        first_period, last_period, first_vintage, last_vintage,
        (SELECT count(*) FROM delivered_release_dates WHERE delivery = number) AS release_dates,
        (SELECT count(*) FROM delivered_forecasts WHERE delivery = number) AS forecasts
    FROM deliveries
    LEFT JOIN (
        SELECT delivery, list_sort(list(DISTINCT series_id)) AS series_ids, count(*) AS observations,
            min(period) AS first_period, max(period) AS last_period,
            min(known_on) AS first_vintage, max(known_on) AS last_vintage
        FROM delivered_figures GROUP BY delivery
    ) ON delivery = number
    ORDER BY number
"""


def next_delivery(db: Connection, delivery: Delivery, kind: str) -> DeliveryInfo:
    number = scalar(db, "SELECT coalesce(max(number), 0) + 1 FROM deliveries")
    return DeliveryInfo(number, kind, delivery.origin, delivery.saved_at or datetime.now())


def write_delivery(db: Connection, info: DeliveryInfo, delivery: Delivery, batches: Sequence[SeriesBatch]) -> None:
    units = {f"{key.series_id}/{key.frequency}": text for key, text in delivery.units.items()}
    row = {
        **info._asdict(),
        "path": str(delivery.path).encode(errors="replace").decode() if delivery.path else None,
        "received_at": datetime.now(),
        "facts": json.dumps({"units": units, "skipped": delivery.skipped}),
    }
    insert(db, "deliveries", pa.Table.from_pylist([row]))
    if batches:
        # Sorted by day, so that a query for one release's rows can skip the rest.
        batches = sorted(batches, key=lambda batch: (batch.form, batch.day or date.min, batch.key))
        labels = [{"delivery": info.number, **batch.key._asdict(), "form": batch.form} for batch in batches]
        insert(db, "delivered_figures", figure_table(labels, batches))


def figure_table(labels: Sequence[Mapping[str, Any]], batches: Sequence[SeriesBatch]) -> pa.Table:
    """A table of the batches' rows, with each batch's labels repeated on all of its rows."""
    owners = pa.array(np.arange(len(batches), dtype=np.int32).repeat([batch.periods.size for batch in batches]))
    columns = {name: pa.DictionaryArray.from_arrays(owners, [label[name] for label in labels]) for name in labels[0]}
    for name, field in (("period", "periods"), ("known_on", "known_on"), ("value", "values")):
        columns[name] = pa.array(np.concatenate([getattr(batch, field) for batch in batches]), from_pandas=True)
    return pa.table(columns)


def read_batches(db: Connection, keys: Iterable[SeriesKey], condition: str, **parameters: object) -> list[SeriesBatch]:
    """The batches of these series that meet an SQL condition, from the deliveries that have not been undone."""
    wanted = set(keys)
    if not wanted:
        return []
    rows = db.execute(f"SELECT {', '.join(DeliveryInfo._fields)} FROM standing_deliveries").fetchall()
    deliveries = {row[0]: DeliveryInfo(*row) for row in rows}
    sql = f"""
        SELECT series_id, frequency, form, delivery, {FIGURE_LISTS}
        FROM standing_figures WHERE {SERIES_FILTER} AND ({condition})
        GROUP BY series_id, frequency, form, delivery, if(form = 'edition', known_on, NULL)
        """
    table = db.sql(sql, params={"ids": sorted({key.series_id for key in wanted}), **parameters}).to_arrow_table()
    return [
        SeriesBatch(key, form, deliveries[number], *sort_rows(*lists))
        for (series_id, frequency, form, number), lists in unpack(table, 4)
        if (key := SeriesKey(series_id, frequency)) in wanted
    ]


def unpack(table: pa.Table, labels: int) -> Iterator[tuple[tuple[Any, ...], list[np.ndarray]]]:
    """Yield each row's first `labels` columns as a tuple, and its other columns, which hold lists, as arrays."""
    lists = [column.combine_chunks() for column in table.columns[labels:]]
    flat = [(column.values.to_numpy(zero_copy_only=False), column.offsets.to_numpy()) for column in lists]
    for row, names in enumerate(zip(*(column.to_pylist() for column in table.columns[:labels]), strict=True)):
        yield names, [values[bounds[row] : bounds[row + 1]] for values, bounds in flat]


def sort_rows(periods: np.ndarray, known_on: np.ndarray, values: np.ndarray) -> list[np.ndarray]:
    order = row_keys(periods.astype(DAY, copy=False), known_on.astype(DAY, copy=False)).argsort(kind="stable")
    return [periods[order], known_on[order], values[order]]
