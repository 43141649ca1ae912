"""Series that FRED lacks, from BLS's API: 25 queries of ten years a day, or with a key 500 of twenty."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from pydantic import BaseModel, Field, ValidationError

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.failures import DownloadError, SourceDown, without_key
from gdpnow_assets.sources.web.recent import follow
from gdpnow_assets.sources.web.settings import BLS_KEY_VARIABLE
from gdpnow_assets.sources.web.source import Batch, Job, Source, monthly, summary

_YEARS_PER_QUERY, _YEARS_WITH_KEY = 10, 20
_FIRST_YEAR = 1959  # where monthly consumption, and so every sample, begins
_ANNUAL_AVERAGE, _UNAVAILABLE = "M13", "-"


class _Point(BaseModel):
    year: int = Field(ge=1900, le=2200)
    period: str = Field(pattern=r"^M(0[1-9]|1[0-3])$")
    value: str = Field(pattern=r"^(-|-?\d+(\.\d+)?)$")


class _Series(BaseModel):
    series_id: str = Field(alias="seriesID")
    data: list[_Point]


class _Results(BaseModel):
    series: list[_Series] = []


class _Reply(BaseModel):
    status: str
    message: list[str] = []
    results: _Results | None = Field(None, alias="Results")


def _download(job: Job) -> Iterator[Batch]:
    wanted = sorted(one.series_id for one in job.series)
    batch = follow(job, " ".join(wanted), partial(_since, job))
    yield batch
    if batch.delivery and (absent := sorted({*wanted} - {*batch.delivery.observations["series_id"]})):
        yield Batch(fault=f"BLS has no recent values of {', '.join(absent)}")


def _since(job: Job, year: int | None) -> Delivery:
    """Every year or none, so that a spent quota cannot leave old and new base years side by side."""
    values, first = [], year or _FIRST_YEAR
    span = _YEARS_WITH_KEY if job.client.settings.bls_key else _YEARS_PER_QUERY
    for last in range(job.day.year, first - 1, -span):
        found = _query(job, max(last - span + 1, first), last)
        if not found:
            break
        values += found
    return monthly("bls", values)


def _query(job: Job, first: int, last: int) -> list[tuple[str, date, float]]:
    query = {"seriesid": [one.series_id for one in job.series], "startyear": str(first), "endyear": str(last)}
    key = job.client.settings.bls_key
    path, credentials = ("v2/timeseries/data/", {"registrationkey": key}) if key else ("v1/timeseries/data/", {})
    try:
        reply = _Reply.model_validate_json(job.client.request("bls", path, json=query | credentials).content)
    except ValidationError:
        raise DownloadError("the reply is cut off or is not in BLS's format") from None
    if reply.status != "REQUEST_SUCCEEDED" or reply.results is None:  # a spent quota comes with status 200
        reason = without_key(" ".join(reply.message) or reply.status, key)  # BLS quotes a key that it rejects
        advice = f"Check {BLS_KEY_VARIABLE}." if key else f"A free key in {BLS_KEY_VARIABLE} has a quota of its own."
        raise SourceDown(f"BLS did not answer the query: {reason.rstrip('.')}. {advice}")
    return [
        (series.series_id, date(point.year, int(point.period[1:]), 1), float(point.value))
        for series in reply.results.series
        for point in series.data
        if point.period != _ANNUAL_AVERAGE and point.value != _UNAVAILABLE
    ]


SOURCE = Source("bls", _download, lambda job: summary(_since(job, job.day.year - 1)))
