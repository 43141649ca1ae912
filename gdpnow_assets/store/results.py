"""Writing a run's results and lineage, inside the caller's transaction."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from gdpnow_assets.datatypes.timeseries import TimeSeries, dates_of
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.store.connection import Connection, insert

_SAME_RUN = "vintage = $vintage AND quarter = $quarter AND spec = $spec"


@dataclass(frozen=True)
class Materialization:
    """
    Attributes:
        inputs: A digest of the data, settings and code that the run read.
        results: Each step's result, by asset key.
        summary: The nowcast's JSON.
    """

    vintage: Vintage
    quarter: str
    spec: date
    inputs: str
    results: Mapping[str, object]
    summary: Mapping[str, Any]


def flatten(result: object, prefix: str = "") -> tuple[dict[str, TimeSeries], dict[str, Any]]:
    """A result's series and its scalars, by dotted field name. Fields that its repr hides are working state."""
    if dataclasses.is_dataclass(result):
        result = {one.name: getattr(result, one.name) for one in dataclasses.fields(result) if one.repr}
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


def tabulate(run: Materialization) -> dict[str, pa.Table]:
    """The rows of each table, made before the store is locked."""
    results = []
    by_digest: dict[int, TimeSeries] = {}
    for asset, result in run.results.items():
        series, facts = flatten(result)
        digests = [_digest(one) for one in series.values()]
        by_digest.update(zip(digests, series.values(), strict=True))
        results.append({"asset": asset, "facts": json.dumps(facts), "fields": list(series), "digests": digests})
    lineage = [
        {**key._asdict(), "last_period": _date(one.values, one.values.stop - 1), "known_on": one.known_on}
        for key, one in run.vintage.series.items()
        if one.values
    ]
    nowcast = {
        "gdp": run.summary["gdp"],
        "data": run.vintage.kind,
        "inputs": run.inputs,
        "summary": json.dumps(run.summary),
    }
    result_types = {
        "asset": pa.string(),
        "facts": pa.string(),
        "fields": pa.list_(pa.string()),
        "digests": pa.list_(pa.uint64()),
    }
    return {
        "nowcasts": pa.Table.from_pylist([nowcast]),
        "results": pa.Table.from_pylist(results, pa.schema(result_types)),
        "lineage": pa.Table.from_pylist(lineage),
        "result_series": pa.table(
            {
                "digest": pa.array(list(by_digest), pa.uint64()),
                "frequency": [one.frequency for one in by_digest.values()],
                "first_period": [_date(one, one.start) for one in by_digest.values()],
                "values": [one.values for one in by_digest.values()],
            }
        ),
    }


def write(db: Connection, run: Materialization, tables: Mapping[str, pa.Table]) -> None:
    key = {"vintage": run.vintage.day, "quarter": run.quarter, "spec": run.spec}
    replaced = 0
    for table in ("nowcasts", "results", "lineage"):
        replaced += db.execute(f"DELETE FROM {table} WHERE {_SAME_RUN}", key).fetchall()[0][0]
        rows = tables[table]
        for name, value in key.items():
            rows = rows.append_column(name, pa.repeat(value, len(rows)))
        insert(db, table, rows)
    db.register("rows", tables["result_series"])
    insert(db, "result_series", db.sql("FROM rows ANTI JOIN result_series USING (digest)").to_arrow_table())
    if replaced:
        db.execute("DELETE FROM result_series WHERE digest NOT IN (SELECT unnest(digests) FROM results)")


def _digest(series: TimeSeries) -> int:
    content = f"{series.frequency} {series.start} ".encode() + series.values.tobytes()
    return int.from_bytes(hashlib.blake2b(content, digest_size=8).digest())


def _date(series: TimeSeries, ordinal: int) -> date:
    return dates_of(series.frequency, np.array([ordinal]))[0].item()
