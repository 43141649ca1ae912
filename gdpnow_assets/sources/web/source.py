"""What a source is given and what it returns. A source never touches the store."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.failures import DownloadError, Failure

# How far the download of one series or file has got. It is stored as JSON.
Checkpoint = dict[str, Any]


class FetchJob(NamedTuple):
    """The series that a source is to download, and the checkpoints that earlier runs saved for it."""

    client: Client
    series: Sequence[Series]
    checkpoints: Mapping[str, Checkpoint]
    today: date
    surveys_folder: Path
    progress: Callable[[str], None]


@dataclass(frozen=True)
class Batch:
    """One step of a download. Its checkpoints are saved after its delivery, so a run can stop anywhere.

    With `is_snapshot`, the delivery's rows for each day are the whole series as it stood, not only the changes.
    """

    delivery: Delivery | None = None
    checkpoints: Mapping[str, Checkpoint] = field(default_factory=dict)
    failure: Failure | None = None
    note: str | None = None
    is_snapshot: bool = False


class Source(NamedTuple):
    """`download` yields what is new since the checkpoints. `check` makes one request and describes the reply."""

    title: str
    service: str
    download: Callable[[FetchJob], Iterator[Batch]]
    check: Callable[[FetchJob], str]


def select_series(delivery: Delivery, wanted: Iterable[Series], origin: str) -> Delivery:
    keys = {series.key for series in wanted}
    rows = delivery.observations
    rows = rows[pd.MultiIndex.from_frame(rows[list(SeriesKey._fields)]).isin(keys)]
    if rows.empty:
        raise DownloadError("the reply has none of the series expected")
    return Delivery(origin, rows, units={key: text for key, text in delivery.units.items() if key in keys})


def monthly_delivery(origin: str, values: Iterable[tuple[str, date, float]]) -> Delivery:
    figures = [Observation(series_id, "M", day, value, line) for line, (series_id, day, value) in enumerate(values, 1)]
    if not figures:
        raise DownloadError("the reply has no observations")
    return build_delivery(origin, figures)


def describe(delivery: Delivery) -> str:
    """Say what a delivery holds, as in "3 series to 2024-04"."""
    rows = delivery.observations
    names = rows["series_id"].unique()
    return f"{names[0] if len(names) == 1 else f'{len(names)} series'} to {rows['period'].max():%Y-%m}"
