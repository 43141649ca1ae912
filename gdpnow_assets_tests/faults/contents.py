"""Files of made-up series, and what a store holds."""

import lzma
from pathlib import Path

import numpy as np
import pandas as pd

MONTHS = 600


def write_series(path, count=2, level=100.0):
    """A table of series named after the file, with values that do not compress. Gives its rows as stored."""
    values = level * (1 + np.random.default_rng(0).random((MONTHS, count)))
    months = pd.date_range("1970-01", periods=MONTHS, freq="MS", name="date")
    table = pd.DataFrame(values.round(6), months, [f"{path.stem.upper()}{number}" for number in range(count)])
    table.to_csv(path)
    return {(name, month): value for (month, name), value in table.stack().items()}


def observations(store, like="%"):
    rows = store.query("SELECT series_id, period, value FROM observations WHERE series_id LIKE ?", [like])
    assert not rows.duplicated(["series_id", "period"]).any()
    return {(name, month): value for name, month, value in rows.itertuples(index=False)}


def row_counts(store):
    tables = store.query("SELECT table_name FROM information_schema.tables")["table_name"]
    counts = store.query(" UNION ALL ".join(f"SELECT '{table}', count(*) FROM {table}" for table in tables))
    return dict(counts.itertuples(index=False))


def thaw(store, version):
    """Put the frozen store of that format in its place."""
    store.path.parent.mkdir(exist_ok=True)
    store.path.write_bytes(lzma.decompress(Path(__file__).with_name(f"format-{version}.duckdb.xz").read_bytes()))
    return store


def schema_of(store):
    columns = "table_name, column_name, data_type, is_nullable"
    views = store.query("SELECT sql FROM duckdb_views() WHERE NOT internal ORDER BY ALL")["sql"].tolist()
    return store.query(
        f"SELECT {columns} FROM duckdb_columns() WHERE NOT internal ORDER BY ALL"
    ).to_numpy().tolist(), views
