"""Long Parquet tables with typed columns, read a column at a time."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gdpnow_assets.datatypes.delivery import FREQUENCIES, Delivery
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, build_delivery
from gdpnow_assets.sources.files.tables.headings import roles_of
from gdpnow_assets.sources.files.tables.periods import FIRST_YEAR, LAST_YEAR

_TYPE_CHECKS = {
    "series": lambda kind: pa.types.is_string(kind) or pa.types.is_large_string(kind),
    "date": lambda kind: pa.types.is_date(kind) or (pa.types.is_timestamp(kind) and kind.tz is None),
    "value": lambda kind: pa.types.is_floating(kind) or pa.types.is_integer(kind),
}
_TYPE_CHECKS |= {"frequency": _TYPE_CHECKS["series"], "vintage": _TYPE_CHECKS["date"]}


def read_long_parquet(name: str, table: pa.Table) -> Delivery | None:
    """Read a table whose columns are all typed and valid. Return None for any other, which `read_table` takes."""
    columns = {role: _decoded(table.column(index)) for role, index in roles_of(table.column_names).items()}
    if len(columns) < table.num_columns or not {"series", "date", "value"} <= columns.keys() or not len(table):
        return None
    if not all(role in _TYPE_CHECKS and _TYPE_CHECKS[role](column.type) for role, column in columns.items()):
        return None
    if (columns["date"].to_numpy() != _days(columns["date"])).any():  # a time of day may have shifted the date
        return None
    frame = pd.DataFrame(
        {
            "series_id": columns["series"].to_pandas(),
            "frequency": columns["frequency"].to_pandas() if "frequency" in columns else None,
            "period": _days(columns["date"]),
            "known_on": _days(columns["vintage"]) if "vintage" in columns else np.datetime64("NaT", "s"),
            "value": pc.cast(columns["value"], pa.float64(), safe=False).to_numpy(),
            "line": np.arange(len(table)) + 2,
        }
    )
    return (
        build_delivery(name, frame.astype({"period": DATE_DTYPE, "known_on": DATE_DTYPE})) if _is_valid(frame) else None
    )


def _decoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column


def _days(column: pa.ChunkedArray) -> np.ndarray:
    return column.to_numpy().astype("datetime64[D]")


def _is_valid(frame: pd.DataFrame) -> bool:
    ids = frame["series_id"].unique()
    days = pd.concat([frame["period"], frame["known_on"].dropna()])
    return bool(
        all(isinstance(series_id, str) and series_id and series_id == series_id.strip() for series_id in ids)
        and len({series_id.lower() for series_id in ids}) == len(ids)
        and frame["frequency"].dropna().isin(FREQUENCIES).all()
        and days.between(pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR, 12, 31)).all()
        and frame["value"].notna().any()
        and not np.isinf(frame["value"]).any()
    )
