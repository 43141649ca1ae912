"""FRED, series by series: with a key all vintages from its API, without one the CSV of today's values."""

from collections.abc import Iterator
from functools import partial
from http import HTTPStatus

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.grid import text_grid
from gdpnow_assets.sources.files.tables.table import read_table
from gdpnow_assets.sources.files.tables.text import decode
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import DownloadError, Refusal, SourceDown
from gdpnow_assets.sources.web.recent import follow
from gdpnow_assets.sources.web.source import Batch, Job, Source, select, summary

MOST_FAILURES_IN_A_ROW = 5
_SERIES_PER_PROGRESS = 25
_NO_SUCH_SERIES = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND)
_CSV = "fredgraph.csv"
_FAILED = "failed series"


def _download(job: Job) -> Iterator[Batch]:
    # Those that failed last time go last, so that a few broken series never keep the rest from their turn.
    failed, in_a_row = dict(job.marks.get(_FAILED, {})), 0
    for done, series in enumerate(sorted(job.series, key=lambda one: failed.get(one.series_id, 0))):
        if done % _SERIES_PER_PROGRESS == 0:
            job.progress(f"{done} of {len(job.series)} series")
        try:
            yield from _one_series(job, series)
        except SourceDown:
            raise
        except (DownloadError, InputError) as error:
            is_withdrawn = isinstance(error, Refusal) and error.status in _NO_SUCH_SERIES
            in_a_row = 0 if is_withdrawn else in_a_row + 1
            failed[series.series_id] = failed.get(series.series_id, 0) + 1
            text = f"{series.series_id}: {error}"
            if is_withdrawn and series.optional:
                yield Batch(remark=f"{text} (the model can do without it)")
            else:
                yield Batch(marks={_FAILED: dict(failed)}, fault=text)
            if in_a_row == MOST_FAILURES_IN_A_ROW and (left := len(job.series) - done - 1):
                raise SourceDown(f"gave up after {in_a_row} failures in a row, with {left} series left") from None
        else:
            in_a_row = 0
            if failed.pop(series.series_id, None):
                yield Batch(marks={_FAILED: dict(failed)})


def _one_series(job: Job, series: Series) -> Iterator[Batch]:
    if job.client.settings.fred_key:
        yield from alfred.download(job, series)
    else:
        yield follow(job, series.series_id, partial(_csv, job, series))


def _csv(job: Job, series: Series, year: int | None) -> Delivery:
    params = {"id": series.series_id} | ({"cosd": f"{year}-01-01"} if year else {})
    content = job.client.request("fred", f"graph/{_CSV}", params).content
    if not content.endswith(b"\n"):  # half a number would still read as a number
        raise DownloadError("the reply was cut off")
    # Recognizing the format anew for each of 250 series would take twice as long as reading them.
    return select(read_table(text_grid(_CSV, decode(_CSV, content))), [series], "fred")


def _check(job: Job) -> str:
    series = job.series[0]
    if job.client.settings.fred_key:
        return f"{alfred.check(job, series)}, with the key"
    return f"{summary(_csv(job, series, job.day.year - 2))}, without a key"


def source(has_key: bool) -> Source:
    return Source("fred_api" if has_key else "fred", _download, _check)
