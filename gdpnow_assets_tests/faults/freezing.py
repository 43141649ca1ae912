"""How the format-N.duckdb.xz files are made. Each stands for the stores that users have, so it is never made again.

A later format adds a file of its own: python -m gdpnow_assets_tests.faults.freezing format-4.duckdb.xz
"""

import lzma
import sys
import tempfile
from datetime import date
from pathlib import Path

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.operations.demo import prepare
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.operations.views import add_view, drop_view
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import Store, migration
from gdpnow_assets.store.connection import writing
from gdpnow_assets_tests.store.deliveries import figures, file

# What is left out, to keep the file small.
TRIMMINGS = (
    "DELETE FROM delivered_figures WHERE series_id NOT IN ('PAYEMS', 'A191RX', 'ICSA', 'OWN')",
    "DELETE FROM results WHERE asset NOT IN ('gdp_nowcast', 'factor', 'blend/equipment')",
    "DELETE FROM result_keys WHERE asset NOT IN (SELECT asset FROM results)",
    "DELETE FROM result_series WHERE digest NOT IN (SELECT unnest(digests) FROM results)",
)


def fill(store):
    """Every table, by the product's own writes. The simulated economy has no rows for three, so those are made up."""
    prepare(store)
    add_view(store, "dropped", ["federal:2026Q3=+0.1pp"], "Made up", "2026-10-01")
    drop_view(store, "dropped", "2026-10-15")
    add_view(store, "standing", ["federal:2026Q3=+0.5pp"], "Made up")
    save(store, compute(store, LAST_DAY))
    run_backtest(store, "2026Q1", "2026Q2", [1], models=["gdpnow", "ar2"])
    day, quarter = pd.Timestamp("2026-07-30"), pd.Timestamp("2026-04-01")
    rows = [
        {"series_id": "OWN", "frequency": "Q", "period": quarter, "known_on": pd.NaT, "value": 1.5},
        {"release": "gdp", "date": day, "period": quarter},
        {"forecaster": "made_up", "vintage": quarter, "quarter": quarter, "measure": "gdp", "value": 2.5},
    ]
    store.add(Delivery("made up", *(pd.DataFrame([row]) for row in rows)))
    for first, values in [("2025-01", [2, 4, 6]), ("2025-03", [3, 4, 5]), ("2025-04", [9, 9, 9])]:
        store.add(file(f"{first}.csv", figures(first, values, "OWN")))
    store.undo(store.deliveries()[-1]["number"])
    for known_on, values in [("2025-04-04", [1, 2, 3]), ("2025-05-02", [1, 2, 4, 5])]:
        store.archive(Delivery("a service", figures("2025-01", values, "OWN")), date.fromisoformat(known_on))
    cell = {"asset": "shocks/made_up", "row": 0, "field": "share", "number": 0.75}
    store.save_shocks(pd.DataFrame([cell]), "{}")


def freeze(target):
    with tempfile.TemporaryDirectory() as folder:
        whole, small = Store(Path(folder, "whole.duckdb")), Path(folder, "gdpnow.duckdb")
        fill(whole)
        with writing(whole.path) as db:
            for trimming in TRIMMINGS:
                db.execute(trimming)
        # Deleted rows keep their room, so the rest are copied to a new store.
        with writing(small) as db:
            db.execute(migration.script("views"))
            tables = db.execute("SELECT table_name FROM duckdb_tables()").fetchall()
            db.execute(f"ATTACH '{whole.path}' AS whole (READ_ONLY)")
            for (table,) in tables:
                db.execute(f"DELETE FROM {table}; INSERT INTO {table} FROM whole.{table}")
        target.write_bytes(lzma.compress(small.read_bytes()))


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
