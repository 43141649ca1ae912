"""Outlays by function, from table 9 of the Monthly Treasury Statement in the Fiscal Data API."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Literal

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.failures import DownloadError
from gdpnow_assets.sources.web.recent import follow
from gdpnow_assets.sources.web.source import Batch, Job, Source, monthly, summary

_PAGE_SIZE = 10_000  # the most allowed, and eight centuries of one function
_MILLION = 1e6


class _Row(BaseModel):
    record_date: date
    dollars: Literal["null"] | FiniteFloat = Field(alias="current_month_rcpt_outly_amt")


class _Reply(BaseModel):
    data: list[_Row]


def _download(job: Job) -> Iterator[Batch]:
    for series in job.series:
        yield follow(job, series.series_id, partial(_since, job, series))


def _since(job: Job, series: Series, year: int | None) -> Delivery:
    """In millions. The series' id spells out the function's name."""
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
    return monthly(
        "treasury",
        [(series.series_id, row.record_date, row.dollars / _MILLION) for row in rows if row.dollars != "null"],
    )


SOURCE = Source("treasury", _download, lambda job: summary(_since(job, job.series[0], job.day.year - 1)))
