"""Storing a delivery's release dates and forecasts. The table names in the SQL never come from a user."""

from datetime import datetime
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store.batches import DeliveryInfo
from gdpnow_assets.store.connection import Connection, insert, scalar
from gdpnow_assets.store.receipt import ForecastConflict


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
    return [_stage(db, table, rows, info, delivery.saved_at) for table, rows in tables.items() if len(rows)]


def _stage(db: Connection, table: str, rows: pd.DataFrame, info: DeliveryInfo, saved_at: datetime | None) -> StagedRows:
    db.execute(f"CREATE OR REPLACE TEMP TABLE staged_{table} AS FROM {table} LIMIT 0")
    insert(db, f"staged_{table}", rows)
    lacking = _count_not_in(db, table, f"FROM {table}")
    if info.kind == "fetch":
        return StagedRows(table, lacking, lacking > 0)
    # A file repeats only one that was saved as late. Rows that come from no file repeat any that are in effect.
    since = saved_at or (info.saved_at if lacking else datetime.min)
    delivered = f"""
        SELECT * EXCLUDE (delivery) FROM delivered_{table}
        SEMI JOIN standing_deliveries ON delivery = number AND (origin = ? OR kind = 'migrated') AND saved_at >= ?
        """
    return StagedRows(table, lacking, _count_not_in(db, table, delivered, info.origin, since) > 0)


def forecast_conflicts(db: Connection, info: DeliveryInfo) -> tuple[ForecastConflict, ...]:
    """The staged forecasts for which the store has another value. The view `forecasts` shows the one saved last."""
    sql = """
        WITH stored AS (
            SELECT forecaster, vintage, quarter, measure, max({saved_at: saved_at, value: value}) AS last
            FROM delivered_forecasts JOIN standing_deliveries ON delivery = number GROUP BY ALL
        )
        SELECT last.value, value, {saved_at: ?::TIMESTAMP, value: value} > last
        FROM staged_forecasts JOIN stored USING (forecaster, vintage, quarter, measure)
        WHERE value <> last.value ORDER BY forecaster, vintage, quarter, measure
        """
    return tuple(ForecastConflict(*row) for row in db.execute(sql, [info.saved_at]).fetchall())


def _count_not_in(db: Connection, table: str, query: str, *parameters: object) -> int:
    return scalar(db, f"SELECT count(*) FROM (FROM staged_{table} EXCEPT {query})", *parameters)
