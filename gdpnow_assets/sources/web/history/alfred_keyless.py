"""ALFRED without a key, which gives a series as it stood on a day but does not list its vintages.

The calendar's rules cannot say which days to ask for: if a rule were a day early, the release would go unseen for a
month. So one series of each release, its reference series, is read on every weekday, and the others on the days
that it changed. A series whose periods come out on other days than its reference's is read on every weekday too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.tables.deliveries import release_date_table
from gdpnow_assets.sources.web.alfred import MAX_PERIODS_PER_RELEASE, is_headline
from gdpnow_assets.sources.web.failures import ITEM_ERRORS, Failure
from gdpnow_assets.sources.web.fred_csv import MAX_LINES, check_frequency, observations, read_vintages
from gdpnow_assets.sources.web.history.plan import DownloadPlan, VintageRange, digest_of, duration_in_words
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.sources.web.source import Batch, FetchJob

_YEARS_SCANNED = 2  # of periods before a vintage, which is enough to see that a release has come
_WEEKDAYS_PER_RELEASE = {"W": 5, "M": 20, "Q": 20}  # with its revisions, GDP comes monthly

Vintages = dict[date, pd.Series]


class _Chunk(NamedTuple):
    """One release's series over consecutive weekdays of one year. A killed run loses at most one chunk."""

    series: Sequence[Series]
    days: list[date]
    with_previous: bool

    @property
    def requests(self) -> int:
        releases = len(self.days) / _WEEKDAYS_PER_RELEASE[self.series[0].frequency] + self.with_previous
        # Less than one release is the chance that a series needs a request at all.
        per_series = releases if releases < 1 else math.ceil(releases / MAX_LINES)
        return math.ceil((len(self.days) + 1) / MAX_LINES) + round(len(self.series) * per_series)


class _Scan(NamedTuple):
    """What reading a series on every weekday showed. It `is_complete` if the series had vintages from the start."""

    days_changed: list[date]
    new_periods: dict[date, pd.DatetimeIndex]
    is_complete: bool


def plan(job: FetchJob, days: VintageRange) -> DownloadPlan:
    chunks = sorted(_chunks_not_stored(job, days), key=_priority)
    requests = sum(chunk.requests for chunk in chunks)
    duration = duration_in_words(requests * job.client.settings.interval)
    cost = (
        f"{len(job.series)} series by release day, in some {requests:,} requests, which take at least {duration}, and "
        "several times as long if ALFRED throttles them. With FRED_API_KEY set, all years take some ten minutes"
    )
    return DownloadPlan(cost if chunks else "every day is stored already", _download(job, chunks))


def _priority(chunk: _Chunk) -> int:
    release = chunk.series[0].release
    return IDS.first_releases.index(release) if release in IDS.first_releases else len(IDS.first_releases)


def _checkpoint_name(group: Sequence[Series]) -> str:
    return f"{group[0].release} {digest_of(group)}"


def _chunks_not_stored(job: FetchJob, days: VintageRange) -> Iterator[_Chunk]:
    """Today is left to the ordinary fetch, since ALFRED can trail FRED."""
    weekdays = pd.bdate_range(days.first, min(days.last, job.today - timedelta(days=1))).date.tolist()
    groups = defaultdict(list)
    for series in sorted(job.series, key=is_headline, reverse=True):
        groups[series.release, series.frequency].append(series)
    for group in groups.values():
        spans = job.checkpoints.get(_checkpoint_name(group), {}).get("spans", [])
        needed = {day: day.year for day in weekdays if not any(first <= str(day) <= last for first, last in spans)}
        for year, run in groupby(weekdays, needed.get):
            if year:
                chunk_days = list(run)
                yield _Chunk(group, chunk_days, days.with_previous and chunk_days[0] == weekdays[0])


def _download(job: FetchJob, chunks: list[_Chunk]) -> Iterator[Batch]:
    checkpoints = dict(job.checkpoints)
    for position, chunk in enumerate(chunks, 1):
        job.progress(f"{chunk.series[0].release}, {chunk.days[0]} to {chunk.days[-1]} ({position} of {len(chunks)})")
        name, is_complete = _checkpoint_name(chunk.series), True
        for batch in _download_chunk(job, chunk):
            is_complete &= not batch.failure
            yield batch
        if is_complete:
            spans = checkpoints.get(name, {}).get("spans", [])
            checkpoints[name] = {"spans": [*spans, [str(chunk.days[0]), str(chunk.days[-1])]]}
            yield Batch(checkpoints={name: checkpoints[name]})


def _download_chunk(job: FetchJob, chunk: _Chunk) -> Iterator[Batch]:
    reference = None
    for series in chunk.series:
        try:
            vintages, dates = _read(job, series, reference.days_changed) if reference else {}, []
            if not (reference and _comes_out_with(reference, vintages)):
                scan = _scan_weekdays(job, series, chunk)
                vintages = _read(job, series, scan.days_changed)
                reference = reference or (scan if scan.is_complete else None)
                if is_headline(series):
                    dates = [(series.release, day, period) for day, new in scan.new_periods.items() for period in new]
        except ITEM_ERRORS as error:
            yield Batch(failure=Failure.of(error, f"{series.series_id} in {chunk.days[0].year}"))
            continue
        if vintages:
            rows = pd.concat(observations(series.key, vintages[day], day) for day in _days_changed(vintages))
            yield Batch(Delivery("alfred", rows, release_date_table(dates)), is_snapshot=True)
        elif chunk.with_previous:
            yield Batch(note=f"ALFRED has no vintage of {series.series_id} in {chunk.days[0].year}")


def _scan_weekdays(job: FetchJob, series: Series, chunk: _Chunk) -> _Scan:
    eve = (chunk.days[0] - pd.offsets.BDay()).date()
    recent = _read(job, series, [eve, *chunk.days], eve.year - _YEARS_SCANNED)
    new_periods = {}
    for before, day in pairwise(recent):
        new = recent[day].index[recent[day].index > recent[before].index[-1]]
        if 0 < len(new) <= MAX_PERIODS_PER_RELEASE:
            new_periods[day] = new
    days_changed = [day for day in _days_changed(recent) if day != eve or chunk.with_previous]
    return _Scan(days_changed, new_periods, eve in recent)


def _comes_out_with(reference: _Scan, vintages: Vintages) -> bool:
    return all(vintages[day].index[-1] == new[-1] for day, new in reference.new_periods.items() if day in vintages)


def _days_changed(vintages: Vintages) -> list[date]:
    """Return the first day, and each day whose values differ from those of the day before."""
    later = [day for before, day in pairwise(vintages) if not vintages[day].equals(vintages[before])]
    return [*list(vintages)[:1], *later]


def _read(job: FetchJob, series: Series, days: list[date], year: int | None = None) -> Vintages:
    vintages = read_vintages(job.client, IDS.on_fred.get(series.series_id, series.series_id), days, year)
    if vintages:
        check_frequency(vintages[max(vintages)], series.frequency)
    return vintages
