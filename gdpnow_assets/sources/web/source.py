"""What a source is given and what it hands back. A source never touches the store."""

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
from gdpnow_assets.sources.web.failures import DownloadError

# How far the download of one series or file has got, in terms that JSON can hold.
Mark = dict[str, Any]


@dataclass(frozen=True)
class Job:
    """
    Attributes:
        series: What the source is to get.
        marks: Those of the batches that earlier runs stored.
        surveys: The folder for workbooks that are kept as files.
    """

    client: Client
    series: Sequence[Series]
    marks: Mapping[str, Mark]
    day: date
    surveys: Path
    progress: Callable[[str], None]


@dataclass(frozen=True)
class Batch:
    """One step of a download. Its marks are saved only after its delivery, so a run can stop anywhere.

    Attributes:
        fault: What could not be had; the source carries on with the rest.
        remark: For the user to read, and no fault.
        whole: Whether the delivery's rows of each day are a series as it stood, and not just what changed.
    """

    delivery: Delivery | None = None
    marks: Mapping[str, Mark] = field(default_factory=dict)
    fault: str | None = None
    remark: str | None = None
    whole: bool = False


class Source(NamedTuple):
    """
    Attributes:
        service: The name of its address in the settings.
        download: Whatever is new since the job's marks.
        check: Makes one request and says what came back, or raises.
    """

    service: str
    download: Callable[[Job], Iterator[Batch]]
    check: Callable[[Job], str]


def select(delivery: Delivery, series: Iterable[Series], origin: str) -> Delivery:
    """Only the given series, of which there must be at least one, under the source's name."""
    keys = {one.key for one in series}
    rows = delivery.observations
    rows = rows[pd.MultiIndex.from_frame(rows[list(SeriesKey._fields)]).isin(keys)]
    if rows.empty:
        raise DownloadError("the reply has none of the series expected")
    return Delivery(origin, rows, units={key: text for key, text in delivery.units.items() if key in keys})


def monthly(origin: str, values: Iterable[tuple[str, date, float]]) -> Delivery:
    """A delivery of monthly figures, each a series id, a day of the month and a value."""
    figures = [Observation(series_id, "M", day, value, line) for line, (series_id, day, value) in enumerate(values, 1)]
    if not figures:
        raise DownloadError("the reply has no observations")
    return build_delivery(origin, figures)


def summary(delivery: Delivery) -> str:
    rows = delivery.observations
    names = rows["series_id"].unique()
    return f"{names[0] if len(names) == 1 else f'{len(names)} series'} to {rows['period'].max():%Y-%m}"
