"""Loading series into memory, from the deliveries that have not been undone."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pyarrow as pa

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.delivery_tables import FIGURE_LISTS, SERIES_FILTER, read_batches, sort_rows, unpack
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.record import EDITIONS, EditionSpans, Record, Vintages


def read_records(db: Connection, series_ids: list[str], lines: Collection[SeriesKey] = ()) -> dict[SeriesKey, Record]:
    """For the `lines` of the accounts, each revised copy is also loaded by itself."""
    records: dict[SeriesKey, Record] = defaultdict(Record)
    for (series_id, frequency, origin), (*rows, linked) in unpack(_copies_and_vintages(db, series_ids), 3):
        record, (periods, known_on, values) = records[SeriesKey(series_id, frequency)], sort_rows(*rows)
        if origin:
            record.origins[origin] = Vintages(periods, known_on, values)
        else:
            record.copy = Edition(periods, values, None, np.sort(linked))
    for names, (days, firsts, lasts, counts, periods, values) in unpack(_editions(db, series_ids), 2):
        order = days.argsort()
        periods, known_on, values = sort_rows(periods, days.repeat(counts), values)
        spans = EditionSpans(days[order], firsts[order], lasts[order])
        records[SeriesKey(*names)].origins[EDITIONS] = Vintages(periods, known_on, values, spans)
    with_copies = [key for key in lines if key in records and records[key].copy.periods.size]
    for batch in read_batches(db, with_copies, "form = 'copy'"):
        records[batch.key].copies.append(batch)
    return dict(records)


def _copies_and_vintages(db: Connection, series_ids: list[str]) -> pa.Table:
    sql = f"""
        SELECT series_id, frequency, origin, {FIGURE_LISTS}, coalesce(list(period) FILTER (linked), [])
        FROM (
            SELECT *, false AS linked FROM standing_figures
            ANTI JOIN (SELECT DISTINCT series_id, frequency, origin FROM merged_figures)
                USING (series_id, frequency, origin)
            WHERE form <> 'edition'
            UNION ALL BY NAME
            FROM merged_figures
        )
        WHERE {SERIES_FILTER} GROUP BY series_id, frequency, origin ORDER BY series_id, frequency, origin
        """
    return db.sql(sql, params={"ids": series_ids}).to_arrow_table()


def _editions(db: Connection, series_ids: list[str]) -> pa.Table:
    sql = f"""
        SELECT series_id, frequency, list(known_on), list(first_period), list(last_period), list(len(periods)),
            flatten(list(periods)), flatten(list("values"))
        FROM edition_changes WHERE {SERIES_FILTER} GROUP BY series_id, frequency
        """
    return db.sql(sql, params={"ids": series_ids}).to_arrow_table()
