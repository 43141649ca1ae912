"""The keyless downloads of FRED's and ALFRED's charts: a CSV with a column for each of up to twelve lines.

Every parameter is a list with an entry for each line; given once, it applies to the first line alone. FRED silently
ignores a parameter that it does not understand, so a column is taken only under the heading that was asked for.
"""

import csv
import io
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS, SeriesKey
from gdpnow_assets.datatypes.timeseries import ordinals_of
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError, FailureKind, RequestRefused

MAX_LINES = 12
_FIRST_YEAR = 1900
_DATE_HEADINGS = ("observation_date", "DATE")
_MISSING = ("", ".")


class ChartLine(NamedTuple):
    """A series from the start of a year on (or whole), as it stood on a day (or stands now)."""

    series_id: str
    year: int | None = None
    vintage: date | None = None

    @property
    def heading(self) -> str:
        return f"{self.series_id}_{self.vintage:%Y%m%d}" if self.vintage else self.series_id


def read_lines(client: Client, lines: Sequence[ChartLine]) -> dict[ChartLine, pd.Series]:
    """Read the lines in one request, leaving out any that has no values. Either all have a vintage, or none."""
    params = {
        "id": ",".join(line.series_id for line in lines),
        # Without a first day, the reply can come from a cache that is days old.
        "cosd": ",".join(f"{line.year or _FIRST_YEAR}-01-01" for line in lines),
    }
    if lines[0].vintage:
        params["vintage_date"] = ",".join(str(line.vintage) for line in lines)
    service = "alfred" if lines[0].vintage else "fred"
    content = client.request(service, f"graph/{service}graph.csv", params).content
    # Lines that FRED counts as of different frequencies come as a zip, with a CSV for each.
    members = limits.unzip("the reply", content) if content.startswith(b"PK") else {".csv": content}
    columns: dict[str, pd.Series] = {}
    for name, member in members.items():
        if name.endswith(".csv"):
            columns |= _columns(member)
    return {line: columns[line.heading] for line in lines if len(columns.get(line.heading, ()))}


def read_vintages(
    client: Client, series_id: str, days: Sequence[date], year: int | None = None
) -> dict[date, pd.Series]:
    """Read a series as it stood on each of the days, which are in order. Days before its first vintage are left out."""
    found: dict[date, pd.Series] = {}
    for stop in range(len(days), 0, -MAX_LINES):
        group = days[max(stop - MAX_LINES, 0) : stop]
        found |= _try_vintages(client, series_id, group, year) if len(group) > 1 else {}
        # One day that is too early can make ALFRED refuse them all, so each is then tried alone, newest first.
        for day in reversed(group):
            found |= {} if day in found else _try_vintages(client, series_id, [day], year)
            if day not in found:
                return dict(sorted(found.items()))
    return dict(sorted(found.items()))


def _try_vintages(client: Client, series_id: str, days: Sequence[date], year: int | None) -> dict[date, pd.Series]:
    """A column that has periods after its own day is really a later vintage, and is left out."""
    lines = {ChartLine(series_id, year, day): day for day in days}
    try:
        found = read_lines(client, list(lines))
    except RequestRefused as refusal:
        if refusal.kind is not FailureKind.NOT_FOUND:
            raise
        return {}
    return {lines[line]: values for line, values in found.items() if values.index[-1].date() <= lines[line]}


def observations(key: SeriesKey, values: pd.Series, known_on: date | None = None) -> pd.DataFrame:
    rows = pd.DataFrame({**key._asdict(), "period": values.index, "known_on": known_on, "value": values.to_numpy()})
    return rows.astype({"period": DATE_DTYPE, "known_on": DATE_DTYPE})[list(OBSERVATION_COLUMNS)]


def check_frequency(values: pd.Series, frequency: str) -> None:
    steps = np.diff(ordinals_of(frequency, values.index.to_numpy("datetime64[D]")))
    if steps.size and steps.min() != 1:
        raise DownloadError(f"the dates are not those of frequency {frequency}")


def _columns(content: bytes) -> dict[str, pd.Series]:
    if not content.endswith(b"\n"):  # half a number would still read as a number
        raise DownloadError("the reply was cut off")
    try:
        header, *rows = filter(None, csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
        cells = np.array(rows, dtype=str).reshape(len(rows), len(header))
        days = pd.DatetimeIndex(cells[:, 0].astype("datetime64[D]"))
        values = np.where(np.isin(cells[:, 1:], _MISSING), "nan", cells[:, 1:]).astype(float)
    except (ValueError, csv.Error):
        raise DownloadError("the reply is not in FRED's format") from None
    if header[0] not in _DATE_HEADINGS or days.hasnans or np.isinf(values).any():
        raise DownloadError("the reply is not in FRED's format")
    return {name: pd.Series(column, days).dropna() for name, column in zip(header[1:], values.T, strict=True)}
