"""Series that FRED lacks, from BLS's API: 25 queries of ten years a day, or with a key 500 of twenty."""

from collections.abc import Iterator
from datetime import date
from functools import partial

from pydantic import BaseModel, Field, ValidationError

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.client import without_key
from gdpnow_assets.sources.web.failures import DownloadError, Failure, FailureKind, SourceDown
from gdpnow_assets.sources.web.incremental import download_incrementally
from gdpnow_assets.sources.web.settings import BLS_KEY_VARIABLE
from gdpnow_assets.sources.web.source import Batch, FetchJob, describe, monthly_delivery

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


def download(job: FetchJob) -> Iterator[Batch]:
    wanted = sorted(series.series_id for series in job.series)
    batch = download_incrementally(job, " ".join(wanted), partial(_since_year, job))
    yield batch
    for series_id in wanted:
        if batch.delivery and series_id not in batch.delivery.observations["series_id"].array:
            yield Batch(failure=Failure(FailureKind.NOT_FOUND, "BLS has no recent values", series_id))


def check(job: FetchJob) -> str:
    return describe(_since_year(job, job.today.year - 1))


def _since_year(job: FetchJob, year: int | None) -> Delivery:
    """Return every year or raise, so that a spent quota cannot leave old and new base years side by side."""
    values, first = [], year or _FIRST_YEAR
    span = _YEARS_WITH_KEY if job.client.settings.bls_key else _YEARS_PER_QUERY
    for last in range(job.today.year, first - 1, -span):
        found = _query(job, max(last - span + 1, first), last)
        if not found:
            break
        values += found
    return monthly_delivery("bls", values)


def _query(job: FetchJob, first: int, last: int) -> list[tuple[str, date, float]]:
    query = {"seriesid": [series.series_id for series in job.series], "startyear": str(first), "endyear": str(last)}
    key = job.client.settings.bls_key
    path, credentials = ("v2/timeseries/data/", {"registrationkey": key}) if key else ("v1/timeseries/data/", {})
    try:
        reply = _Reply.model_validate_json(job.client.request("bls", path, json=query | credentials).content)
    except ValidationError:
        raise DownloadError("the reply is cut off or is not in BLS's format") from None
    if reply.status != "REQUEST_SUCCEEDED" or reply.results is None:  # a spent quota comes with status 200
        reason = without_key(" ".join(reply.message) or reply.status, key)  # BLS quotes a key that it rejects
        if key and "threshold" not in reason:  # BLS has no code to tell a wrong key from a spent quota
            raise SourceDown(f"BLS does not accept the key in {BLS_KEY_VARIABLE}: {reason}", FailureKind.WRONG_KEY)
        raise SourceDown(f"BLS did not answer the query: {reason}", FailureKind.THROTTLED)
    return [
        (series.series_id, date(point.year, int(point.period[1:]), 1), float(point.value))
        for series in reply.results.series
        for point in series.data
        if point.period != _ANNUAL_AVERAGE and point.value != _UNAVAILABLE
    ]
