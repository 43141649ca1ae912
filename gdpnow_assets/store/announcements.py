"""A delivery's release dates and forecasts, inside the caller's transaction. The names in the SQL are ours alone."""

from typing import NamedTuple

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.ledger import insert
from gdpnow_assets.store.runs import Sender


class Staged(NamedTuple):
    """Rows that wait in a temporary table: how many the store lacks, and whether they are more than a repeat."""

    table: str
    lacking: int
    is_new: bool

    def keep(self, db: Connection, sender: Sender) -> int:
        """Gives how many now stand that did not. Of a fetch, which repeats a whole list, only the news is kept."""
        rows = f"FROM staged_{self.table}" + (f" EXCEPT FROM {self.table}" if sender.kind == "fetch" else "")
        db.execute(f"INSERT INTO delivered_{self.table} BY NAME SELECT ? AS delivery, * FROM ({rows})", [sender.number])
        return self.lacking - _count_beyond(db, self.table, f"FROM {self.table}")


def stage(db: Connection, delivery: Delivery, sender: Sender) -> list[Staged]:
    forecasts = delivery.forecasts.dropna(subset="value")
    tables = {
        "release_dates": delivery.release_dates.drop_duplicates(),
        "forecasts": forecasts.drop_duplicates(forecasts.columns.drop("value"), keep="last"),
    }
    return [_stage(db, table, rows, sender) for table, rows in tables.items() if len(rows)]


def _stage(db: Connection, table: str, rows: pd.DataFrame, sender: Sender) -> Staged:
    db.execute(f"CREATE OR REPLACE TEMP TABLE staged_{table} AS FROM {table} LIMIT 0")
    insert(db, f"staged_{table}", rows)
    lacking = _count_beyond(db, table, f"FROM {table}")
    if sender.kind == "fetch":
        return Staged(table, lacking, lacking > 0)
    # Rows that do not stand are a repeat only of a file as recent, which evidently lost to another.
    same_file = "origin = $1 AND saved_at >= $2" if lacking else "origin = $1 OR kind = 'migrated'"
    given = f"""
        SELECT * EXCLUDE (delivery) FROM delivered_{table}
        WHERE delivery IN (SELECT number FROM standing_deliveries WHERE {same_file})
        """
    parameters = [sender.origin, sender.saved_at] if lacking else [sender.origin]
    return Staged(table, lacking, _count_beyond(db, table, given, *parameters) > 0)


def _count_beyond(db: Connection, table: str, others: str, *parameters: object) -> int:
    return db.execute(f"SELECT count(*) FROM (FROM staged_{table} EXCEPT {others})", parameters).fetchall()[0][0]
