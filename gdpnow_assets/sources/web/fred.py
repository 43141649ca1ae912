"""FRED. With a key, its API gives all vintages, series by series. Without one, its charts give today's values."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, DownloadError, Failure, FailureKind, SourceDown
from gdpnow_assets.sources.web.fred_csv import MAX_LINES, ChartLine, check_frequency, observations, read_lines
from gdpnow_assets.sources.web.incremental import download_incrementally, first_year_needed
from gdpnow_assets.sources.web.source import Batch, FetchJob, describe

MAX_FAILURES_IN_A_ROW = 5
_SERIES_PER_PROGRESS = 25
_FAILED = "failed series"


def download(job: FetchJob) -> Iterator[Batch]:
    # The series that failed last time go last, so that a few broken ones never keep the rest from their turn.
    failed, in_a_row = dict(job.checkpoints.get(_FAILED, {})), 0
    queue = sorted(job.series, key=lambda series: failed.get(series.series_id, 0))
    charts = _ChartReader(job, [series for series in queue if series.series_id not in failed])
    for done, series in enumerate(queue):
        if done % _SERIES_PER_PROGRESS == 0:
            job.progress(f"{done} of {len(job.series)} series")
        try:
            if job.client.settings.fred_key:
                yield from alfred.download(job, series)
            else:
                yield download_incrementally(job, series.series_id, partial(charts.read, series))
        except ITEM_ERRORS as error:
            failure = Failure.of(error, series.series_id)
            is_withdrawn = failure.kind is FailureKind.NOT_FOUND
            in_a_row = 0 if is_withdrawn else in_a_row + 1
            failed[series.series_id] = failed.get(series.series_id, 0) + 1
            if is_withdrawn and series.optional:
                yield Batch(note=f"{failure} (the model can do without it)")
            else:
                yield Batch(checkpoints={_FAILED: dict(failed)}, failure=failure)
            if in_a_row == MAX_FAILURES_IN_A_ROW and (left := len(job.series) - done - 1):
                cause = f"gave up after {in_a_row} failures in a row, with {left} series left ({error})"
                raise SourceDown(cause, failure.kind) from None
        else:
            in_a_row = 0
            if failed.pop(series.series_id, None):
                yield Batch(checkpoints={_FAILED: dict(failed)})


def check(job: FetchJob) -> str:
    series = job.series[0]
    if job.client.settings.fred_key:
        return f"{alfred.check(job, series)}, with the key"
    return f"{describe(_ChartReader(job, []).read(series, job.today.year - 2))}, without a key"


class _ChartReader:
    """Reads today's values, twelve series to a request.

    A series that a shared request does not bring is requested alone, so that a failure names the right series.
    """

    def __init__(self, job: FetchJob, may_share: Sequence[Series]) -> None:
        self._job, self._waiting = job, list(may_share)
        self._arrived: dict[ChartLine, pd.Series] = {}

    def read(self, series: Series, year: int | None) -> Delivery:
        line = ChartLine(series.series_id, year)
        if series in self._waiting:
            self._request_group([other for other in self._waiting if other.frequency == series.frequency][:MAX_LINES])
        if line not in self._arrived:
            self._arrived |= read_lines(self._job.client, [line])
        if line not in self._arrived:
            raise DownloadError("the reply has none of the series expected")
        values = self._arrived.pop(line)
        check_frequency(values, series.frequency)
        return Delivery("fred", observations(series.key, values))

    def _request_group(self, group: list[Series]) -> None:
        self._waiting = [series for series in self._waiting if series not in group]
        lines = [ChartLine(series.series_id, first_year_needed(self._job, series.series_id)) for series in group]
        with suppress(*ITEM_ERRORS):
            self._arrived |= read_lines(self._job.client, lines) if len(lines) > 1 else {}
