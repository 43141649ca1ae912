"""The tables of what was delivered, inside the caller's transaction. Nothing here deletes a row."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import StoreError
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.runs import DAY, Run, Sender, row_numbers

OF_SERIES = "series_id IN (SELECT unnest($ids::VARCHAR[]))"
LISTS = "list(period) AS periods, list(known_on) AS days, list(coalesce(value, 'nan')) AS figures"


def next_sender(db: Connection, delivery: Delivery, kind: str) -> Sender:
    [(number,)] = db.execute("SELECT coalesce(max(number), 0) + 1 FROM deliveries").fetchall()
    return Sender(number, kind, delivery.origin, delivery.saved_at or datetime.now())


def write_delivery(db: Connection, sender: Sender, delivery: Delivery, runs: Sequence[Run]) -> None:
    units = {f"{key.series_id}/{key.frequency}": text for key, text in delivery.units.items()}
    row = {
        **sender._asdict(),
        "path": str(delivery.path).encode(errors="replace").decode() if delivery.path else None,
        "received_at": datetime.now(),
        "facts": json.dumps({"units": units, "skipped": delivery.skipped}),
    }
    insert(db, "deliveries", pa.Table.from_pylist([row]))
    if runs:
        # By day, so that a query for one release's rows can pass over the rest.
        runs = sorted(runs, key=lambda run: (run.form, run.day or date.min, run.key))
        labels = [{"delivery": sender.number, **run.key._asdict(), "form": run.form} for run in runs]
        insert(db, "delivered_figures", figure_table(labels, runs))


def figure_table(labels: Sequence[Mapping[str, Any]], runs: Sequence[Run]) -> pa.Table:
    """The runs' rows, each with its run's labels."""
    owners = pa.array(np.arange(len(runs), dtype=np.int32).repeat([run.periods.size for run in runs]))
    columns = {name: pa.DictionaryArray.from_arrays(owners, [one[name] for one in labels]) for name in labels[0]}
    for name, field in (("period", "periods"), ("known_on", "known_on"), ("value", "values")):
        columns[name] = pa.array(np.concatenate([getattr(run, field) for run in runs]), from_pandas=True)
    return pa.table(columns)


def insert(db: Connection, table: str, rows: pa.Table | pd.DataFrame) -> None:
    """The table is counted, since a DuckDB has been seen to store none of a large delivery and raise nothing."""
    before = _count(db, table)
    db.register("incoming", rows)
    db.execute(f"INSERT INTO {table} BY NAME FROM incoming")
    db.unregister("incoming")
    if (stored := _count(db, table) - before) != len(rows):
        raise StoreError(
            f"DuckDB took {stored} of {len(rows)} rows for {table}, so this write was not stored. Upgrade DuckDB."
        )


def _count(db: Connection, table: str) -> int:
    return db.execute(f"SELECT count(*) FROM {table}").fetchall()[0][0]


def read_runs(db: Connection, keys: Iterable[SeriesKey], condition: str, **parameters: object) -> list[Run]:
    """Those of these series, from deliveries that stand, whose rows of `standing_figures` meet a condition."""
    wanted = set(keys)
    if not wanted:
        return []
    rows = db.execute(f"SELECT {', '.join(Sender._fields)} FROM standing_deliveries").fetchall()
    senders = {row[0]: Sender(*row) for row in rows}
    table = db.sql(
        f"""
        SELECT series_id, frequency, form, delivery, {LISTS} FROM standing_figures WHERE {OF_SERIES} AND ({condition})
        GROUP BY series_id, frequency, form, delivery, if(form = 'edition', known_on, NULL)
        """,
        params={"ids": sorted({key.series_id for key in wanted}), **parameters},
    ).to_arrow_table()
    runs = []
    for (series_id, frequency, form, number), lists in unpack(table, 4):
        if (key := SeriesKey(series_id, frequency)) in wanted:
            runs.append(Run(key, form, senders[number], *in_order(*lists)))
    return runs


def unpack(table: pa.Table, labels: int) -> Iterator[tuple[tuple[Any, ...], list[np.ndarray]]]:
    """Each row of a table whose first columns are labels, and whose others are lists."""
    lists = [column.combine_chunks() for column in table.columns[labels:]]
    flat = [(one.values.to_numpy(zero_copy_only=False), one.offsets.to_numpy()) for one in lists]
    for row, names in enumerate(zip(*(column.to_pylist() for column in table.columns[:labels]), strict=True)):
        yield names, [values[bounds[row] : bounds[row + 1]] for values, bounds in flat]


def in_order(periods: np.ndarray, known_on: np.ndarray, *others: np.ndarray) -> list[np.ndarray]:
    order = row_numbers(periods.astype(DAY, copy=False), known_on.astype(DAY, copy=False)).argsort(kind="stable")
    return [column[order] for column in (periods, known_on, *others)]


def listing(db: Connection) -> list[dict[str, Any]]:
    """A row for each delivery."""
    return (
        db.sql(
            """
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
        )
        .to_arrow_table()
        .to_pylist()
    )
