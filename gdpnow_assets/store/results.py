"""Writing a run's results and lineage, inside the caller's transaction."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from gdpnow_assets.datatypes.timeseries import TimeSeries, dates_of
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.store.connection import Connection, insert

_RESULT_TYPES = pa.schema(
    {"asset": pa.string(), "facts": pa.string(), "fields": pa.list_(pa.string()), "digests": pa.list_(pa.uint64())}
)
_SERIES_TYPES = pa.schema(
    {"digest": pa.uint64(), "frequency": pa.string(), "first_period": pa.date32(), "values": pa.list_(pa.float64())}
)


@dataclass(frozen=True)
class RunResults:
    """What one run stores.

    Attributes:
        key: The key that the results were computed under, which the tables call `inputs`.
        results: Each step's result, by asset key.
        summary: The nowcast's JSON, if the headline is among the steps.
        has_every_step: Whether no other result of this vintage, quarter and specification should remain.
    """

    vintage: Vintage
    quarter: str
    quarters_ahead: int
    spec: date
    key: str
    results: Mapping[str, object]
    summary: Mapping[str, Any] | None
    has_every_step: bool


def flatten(result: object, prefix: str = "") -> tuple[dict[str, TimeSeries], dict[str, Any]]:
    """A result's series and its scalars, by dotted field name. Fields that its repr hides are working state."""
    if dataclasses.is_dataclass(result):
        result = {field.name: getattr(result, field.name) for field in dataclasses.fields(result) if field.repr}
    series: dict[str, TimeSeries] = {}
    facts: dict[str, Any] = {}
    if isinstance(result, Mapping):
        for name, value in result.items():
            inner_series, inner_facts = flatten(value, f"{prefix}.{name}" if prefix else name)
            series |= inner_series
            facts |= inner_facts
    elif isinstance(result, TimeSeries):
        series = {prefix: result} if result else {}
    elif isinstance(result, tuple):
        facts = {prefix: list(result)} if result else {}
    elif isinstance(result, float):
        facts = {prefix: float(result)} if math.isfinite(result) else {}
    elif result is not None:
        facts = {prefix: result if isinstance(result, int) else str(result)}
    return series, facts


def data_version(result: object) -> str:
    """A digest of what is stored of a result, so that it changes only when the result does."""
    series, facts = flatten(result)
    content = json.dumps([facts, {field: _digest(values) for field, values in series.items()}])
    return hashlib.blake2b(content.encode(), digest_size=8).hexdigest()


def tabulate(run: RunResults) -> dict[str, pa.Table]:
    """Make the rows of each table, which is done before the store is locked."""
    results = []
    by_digest: dict[int, TimeSeries] = {}
    for asset, result in run.results.items():
        series, facts = flatten(result)
        digests = list(map(_digest, series.values()))
        by_digest.update(zip(digests, series.values(), strict=True))
        results.append({"asset": asset, "facts": json.dumps(facts), "fields": list(series), "digests": digests})
    series_rows = [
        {
            "digest": digest,
            "frequency": series.frequency,
            "first_period": _date(series, series.start),
            "values": series.values,
        }
        for digest, series in by_digest.items()
    ]
    tables = {
        "results": pa.Table.from_pylist(results, _RESULT_TYPES),
        "result_keys": pa.Table.from_pylist(
            [{"asset": asset, "inputs": run.key, "quarters_ahead": run.quarters_ahead} for asset in run.results]
        ),
        "result_series": pa.Table.from_pylist(series_rows, _SERIES_TYPES),
    }
    if run.summary:
        nowcast = {"gdp": run.summary["gdp"], "data": run.summary["data"], "summary": json.dumps(run.summary)}
        lineage = [
            {**key._asdict(), "last_period": _date(read.values, read.values.stop - 1), "known_on": read.known_on}
            for key, read in run.vintage.series.items()
            if read.values
        ]
        tables["nowcasts"] = pa.Table.from_pylist([nowcast | {"inputs": run.key}])
        tables["lineage"] = pa.Table.from_pylist(lineage)
    return tables


def write(db: Connection, run: RunResults, tables: Mapping[str, pa.Table]) -> None:
    labels = {"vintage": run.vintage.day, "quarter": run.quarter, "spec": run.spec}
    replaced = _quarters_replaced(db, run)
    for table in tables.keys() - {"result_series"}:
        if replaced:
            _delete(db, table, run, replaced)
        rows = tables[table]
        for name, value in labels.items():
            rows = rows.append_column(name, pa.repeat(value, len(rows)))
        insert(db, table, rows)
    db.register("rows", tables["result_series"])
    insert(db, "result_series", db.sql("FROM rows ANTI JOIN result_series USING (digest)").to_arrow_table())
    if replaced:
        db.execute("DELETE FROM result_series WHERE digest NOT IN (SELECT unnest(digests) FROM results)")


def _quarters_replaced(db: Connection, run: RunResults) -> list[str]:
    """The run's quarter if it is stored, and any that was as far ahead before the published accounts changed."""
    sql = """
        SELECT DISTINCT quarter FROM result_keys WHERE vintage = ? AND spec = ? AND (quarter = ? OR quarters_ahead = ?)
        """
    rows = db.execute(sql, [run.vintage.day, run.spec, run.quarter, run.quarters_ahead]).fetchall()
    return [quarter for (quarter,) in rows]


def _delete(db: Connection, table: str, run: RunResults, quarters: list[str]) -> None:
    sql = f"DELETE FROM {table} WHERE vintage = ? AND spec = ? AND list_contains(?, quarter)"
    if run.has_every_step or table in ("nowcasts", "lineage"):
        db.execute(sql, [run.vintage.day, run.spec, quarters])
    else:
        db.execute(f"{sql} AND list_contains(?, asset)", [run.vintage.day, run.spec, quarters, list(run.results)])


def read_results(db: Connection, asset: str, days: Iterable[date], spec: date) -> pd.DataFrame:
    """An asset's rows of `results` and `result_keys` for the own quarters of some vintages."""
    sql = """
        FROM results JOIN result_keys USING (vintage, quarter, spec, asset)
        WHERE asset = ? AND vintage IN (SELECT unnest(?::DATE[])) AND spec = ? AND quarters_ahead = 1 ORDER BY vintage
        """
    return db.sql(sql, params=[asset, list(days), spec]).to_arrow_table().to_pandas(date_as_object=True)


def read_keys(db: Connection, days: Iterable[date] | None) -> pd.DataFrame:
    sql = """
        SELECT vintage, quarter, spec, quarters_ahead, inputs, count(*) AS steps FROM result_keys
        WHERE $days::DATE[] IS NULL OR vintage IN (SELECT unnest($days::DATE[])) GROUP BY ALL ORDER BY ALL
        """
    rows = db.sql(sql, params={"days": None if days is None else list(days)})
    return rows.to_arrow_table().to_pandas(date_as_object=True)


def _digest(series: TimeSeries) -> int:
    content = f"{series.frequency} {series.start} ".encode() + series.values.tobytes()
    return int.from_bytes(hashlib.blake2b(content, digest_size=8).digest())


def _date(series: TimeSeries, ordinal: int) -> date:
    return dates_of(series.frequency, np.array([ordinal]))[0].item()
