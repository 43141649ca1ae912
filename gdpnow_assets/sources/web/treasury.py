"""Outlays by function, from table 9 of the Monthly Treasury Statement in the Fiscal Data API."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.incremental import download_incrementally
from gdpnow_assets.sources.web.source import Batch, FetchJob, describe, monthly_delivery

_PAGE_SIZE = 10_000  # the most allowed, and eight centuries of one function
_MILLION = 1e6


class _Row(BaseModel):
    record_date: date
    dollars: Literal["null"] | FiniteFloat = Field(alias="current_month_rcpt_outly_amt")


class _Reply(BaseModel):
    data: list[_Row]


def download(job: FetchJob) -> Iterator[Batch]:
    for series in job.series:
        yield download_incrementally(job, series.series_id, partial(_since_year, job, series))


def _since_year(job: FetchJob, series: Series, year: int | None) -> Delivery:
    """Download the outlays in millions of dollars. The series' id spells out the name of the budget function."""
    function = series.series_id.removeprefix("MTS_OUTLAYS_").replace("_", " ").title()
    params = {
        "fields": "record_date,classification_desc,current_month_rcpt_outly_amt",
        "filter": f"classification_desc:eq:{function}" + (f",record_date:gte:{year}-01-01" if year else ""),
        "page[size]": _PAGE_SIZE,
    }
    content = job.client.request("treasury", "v1/accounting/mts/mts_table_9", params).content
    try:
        rows = _Reply.model_validate_json(content).data
    except ValidationError:
        raise DownloadError("the reply is cut off or is not in Treasury's format") from None
    outlays = [(series.series_id, row.record_date, row.dollars / _MILLION) for row in rows if row.dollars != "null"]
    return monthly_delivery("treasury", outlays)


def check(job: FetchJob) -> str:
    return describe(_since_year(job, job.series[0], job.today.year - 1))
