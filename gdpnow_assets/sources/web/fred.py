"""FRED: with a key all vintages from its API, series by series; without one today's values, twelve at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import DownloadError, Refusal, SourceDown
from gdpnow_assets.sources.web.graph import MOST_LINES, Line, check_frequency, observations, read_lines
from gdpnow_assets.sources.web.recent import first_year_needed, follow
from gdpnow_assets.sources.web.source import Batch, Job, Source, summary

MOST_FAILURES_IN_A_ROW = 5
_SERIES_PER_PROGRESS = 25
_FAILED = "failed series"


def _download(job: Job) -> Iterator[Batch]:
    # Those that failed last time go last, so that a few broken series never keep the rest from their turn.
    failed, in_a_row = dict(job.marks.get(_FAILED, {})), 0
    queue = sorted(job.series, key=lambda one: failed.get(one.series_id, 0))
    charts = _Charts(job, [one for one in queue if one.series_id not in failed])
    for done, series in enumerate(queue):
        if done % _SERIES_PER_PROGRESS == 0:
            job.progress(f"{done} of {len(job.series)} series")
        try:
            if job.client.settings.fred_key:
                yield from alfred.download(job, series)
            else:
                yield follow(job, series.series_id, partial(charts.read, series))
        except SourceDown:
            raise
        except (DownloadError, InputError) as error:
            is_withdrawn = isinstance(error, Refusal) and error.is_absence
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


class _Charts:
    """Today's values. The first request for a series brings those that share its chart along.

    Whatever a shared request does not bring is asked for alone, so a fault is laid at the right series' door.
    """

    def __init__(self, job: Job, shared: Sequence[Series]) -> None:
        self._job, self._waiting = job, list(shared)
        self._arrived: dict[Line, pd.Series] = {}

    def read(self, series: Series, year: int | None) -> Delivery:
        line = Line(series.series_id, year)
        if series in self._waiting:
            self._ask_together([one for one in self._waiting if one.frequency == series.frequency][:MOST_LINES])
        if line not in self._arrived:
            self._arrived |= read_lines(self._job.client, [line])
        if line not in self._arrived:
            raise DownloadError("the reply has none of the series expected")
        values = self._arrived.pop(line)
        check_frequency(values, series.frequency)
        return Delivery("fred", observations(series.key, values))

    def _ask_together(self, group: list[Series]) -> None:
        self._waiting = [one for one in self._waiting if one not in group]
        lines = [Line(one.series_id, first_year_needed(self._job, one.series_id)) for one in group]
        try:
            self._arrived |= read_lines(self._job.client, lines) if len(lines) > 1 else {}
        except SourceDown:
            raise
        except (DownloadError, InputError):
            return


def _check(job: Job) -> str:
    series = job.series[0]
    if job.client.settings.fred_key:
        return f"{alfred.check(job, series)}, with the key"
    return f"{summary(_Charts(job, []).read(series, job.day.year - 2))}, without a key"


def source(has_key: bool) -> Source:
    return Source("fred_api" if has_key else "fred", _download, _check)
