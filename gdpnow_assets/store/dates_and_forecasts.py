"""Storing a delivery's release dates and forecasts. The table names in the SQL never come from a user."""

from typing import NamedTuple

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store.batches import DeliveryInfo
from gdpnow_assets.store.connection import Connection, insert, scalar


class StagedRows(NamedTuple):
    """Rows in a temporary table: how many of them the store lacks, and whether they are more than a repeat."""

    table: str
    lacking: int
    is_new: bool

    def write(self, db: Connection, info: DeliveryInfo) -> int:
        """Store the rows, and count those that took effect. A fetch repeats whole lists, so only its news is kept."""
        rows = f"FROM staged_{self.table}" + (f" EXCEPT FROM {self.table}" if info.kind == "fetch" else "")
        db.execute(f"INSERT INTO delivered_{self.table} BY NAME SELECT ? AS delivery, * FROM ({rows})", [info.number])
        return self.lacking - _count_not_in(db, self.table, f"FROM {self.table}")


def stage(db: Connection, delivery: Delivery, info: DeliveryInfo) -> list[StagedRows]:
    forecasts = delivery.forecasts.dropna(subset="value")
    tables = {
        "release_dates": delivery.release_dates.drop_duplicates(),
        "forecasts": forecasts.drop_duplicates(forecasts.columns.drop("value"), keep="last"),
    }
    return [_stage(db, table, rows, info) for table, rows in tables.items() if len(rows)]


def _stage(db: Connection, table: str, rows: pd.DataFrame, info: DeliveryInfo) -> StagedRows:
    db.execute(f"CREATE OR REPLACE TEMP TABLE staged_{table} AS FROM {table} LIMIT 0")
    insert(db, f"staged_{table}", rows)
    lacking = _count_not_in(db, table, f"FROM {table}")
    if info.kind == "fetch":
        return StagedRows(table, lacking, lacking > 0)
    # Rows that are not in effect are a repeat only of a file saved as late, which evidently lost to another file.
    same_file = "origin = $1 AND saved_at >= $2" if lacking else "origin = $1 OR kind = 'migrated'"
    delivered = f"""
        SELECT * EXCLUDE (delivery) FROM delivered_{table}
        WHERE delivery IN (SELECT number FROM standing_deliveries WHERE {same_file})
        """
    parameters = [info.origin, info.saved_at] if lacking else [info.origin]
    return StagedRows(table, lacking, _count_not_in(db, table, delivered, *parameters) > 0)


def _count_not_in(db: Connection, table: str, query: str, *parameters: object) -> int:
    return scalar(db, f"SELECT count(*) FROM (FROM staged_{table} EXCEPT {query})", *parameters)
