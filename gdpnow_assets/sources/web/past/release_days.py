"""ALFRED without a key, which gives a series as it stood on a day but does not list its vintages.

The calendar's rules cannot say which days to ask for: a day too soon, and a release would go unseen for a month.
So one series of each release, its scout, is read on every weekday, and the others on the days that it changed.
A series that does not keep step with its scout is read on every weekday too.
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
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.deliveries import release_date_table
from gdpnow_assets.sources.web.alfred import MOST_PERIODS_PER_RELEASE
from gdpnow_assets.sources.web.failures import DownloadError, SourceDown
from gdpnow_assets.sources.web.graph import MOST_LINES, check_frequency, observations, read_vintages
from gdpnow_assets.sources.web.past.plan import Plan, Span, fingerprint, roughly
from gdpnow_assets.sources.web.source import Batch, Job
from gdpnow_assets.sources.web.tables import IDS

ORIGIN = "alfred"
_SCOUTED_YEARS = 2  # of periods before a vintage; enough to see that a release has come
_WEEKDAYS_PER_RELEASE = {"W": 5, "M": 20, "Q": 20}  # with its revisions, GDP comes monthly
_MOST_FAILURES_IN_A_ROW = 3

Editions = dict[date, pd.Series]


class _Stint(NamedTuple):
    """One release over weekdays in a row, within a year: what is stored at once, and lost if the run is killed."""

    series: Sequence[Series]
    days: list[date]
    opening: bool

    @property
    def name(self) -> str:
        return f"{self.series[0].release} {fingerprint(self.series)}"

    @property
    def requests(self) -> int:
        releases = len(self.days) / _WEEKDAYS_PER_RELEASE[self.series[0].frequency] + self.opening
        return math.ceil((len(self.days) + 1) / MOST_LINES) + round(len(self.series) * _requests_for(releases))


class _Scouted(NamedTuple):
    """The days on which a series changed; and of those that brought a new period, the periods."""

    days: list[date]
    debuts: dict[date, pd.DatetimeIndex]
    is_complete: bool


def plan(job: Job, span: Span) -> Plan:
    stints = sorted(_stints(job, span), key=lambda one: one.days[0].year)
    requests = sum(one.requests for one in stints)
    cost = (
        f"{len(job.series)} series by release day, in some {requests:,} requests, "
        f"{roughly(requests * job.client.settings.interval)}. With FRED_API_KEY set, all years take some ten minutes"
    )
    return Plan(cost if stints else "every day is stored already", _download(job, stints))


def _requests_for(releases: float) -> float:
    """Less than one release in a stint is the chance of needing a request at all."""
    return releases if releases < 1 else math.ceil(releases / MOST_LINES)


def _stints(job: Job, span: Span) -> Iterator[_Stint]:
    """Today is left to the ordinary fetch, as ALFRED can trail FRED."""
    weekdays = pd.bdate_range(span.first, min(span.last, job.day - timedelta(days=1))).date.tolist()
    groups = defaultdict(list)
    for series in sorted(job.series, key=lambda one: one.series_id != IDS.heralds.get(one.release)):
        groups[series.release, series.frequency].append(series)
    for group in groups.values():
        stored = job.marks.get(_Stint(group, [], False).name, {}).get("spans", [])
        year_if_needed = {day: not any(a <= str(day) <= b for a, b in stored) and day.year for day in weekdays}
        for year, run in groupby(weekdays, year_if_needed.get):
            if year:
                days = list(run)
                yield _Stint(group, days, span.opening and days[0] == weekdays[0])


def _download(job: Job, stints: list[_Stint]) -> Iterator[Batch]:
    spans, failures = {one.name: job.marks.get(one.name, {}).get("spans", []) for one in stints}, 0
    for position, stint in enumerate(stints, 1):
        title = f"{stint.series[0].release}, {stint.days[0]} to {stint.days[-1]}"
        job.progress(f"{title} ({position} of {len(stints)})")
        try:
            yield from _one_stint(job, stint)
        except SourceDown:
            raise
        except (DownloadError, InputError) as error:
            yield Batch(fault=f"{title}: {error}")
            if (failures := failures + 1) == _MOST_FAILURES_IN_A_ROW:
                raise SourceDown(f"gave up after {failures} failures in a row. Try FRED_API_KEY.") from None
        else:
            failures, spans[stint.name] = 0, [*spans[stint.name], [str(stint.days[0]), str(stint.days[-1])]]
            yield Batch(marks={stint.name: {"spans": spans[stint.name]}})


def _one_stint(job: Job, stint: _Stint) -> Iterator[Batch]:
    scout = None
    for series in stint.series:
        editions, dates = _read(job, series, scout.days) if scout else {}, []
        if not (scout and _keeps_step(editions, scout)):
            own = _scout(job, series, stint)
            editions, scout = _read(job, series, own.days), scout or (own if own.is_complete else None)
            if series.series_id == IDS.heralds.get(series.release):
                dates = [(series.release, day, period) for day, new in own.debuts.items() for period in new]
        if editions:
            rows = pd.concat(observations(series.key, editions[day], day) for day in _changes(editions, True))
            yield Batch(Delivery(ORIGIN, rows, release_date_table(dates)), whole=True)
        elif stint.opening:
            yield Batch(remark=f"ALFRED has no vintage of {series.series_id} in {stint.days[0].year}")


def _scout(job: Job, series: Series, stint: _Stint) -> _Scouted:
    eve = (stint.days[0] - pd.offsets.BDay()).date()
    recent = _read(job, series, [eve, *stint.days], eve.year - _SCOUTED_YEARS)
    debuts = {}
    for before, day in pairwise(recent):
        new = recent[day].index[recent[day].index > recent[before].index[-1]]
        if 0 < len(new) <= MOST_PERIODS_PER_RELEASE:
            debuts[day] = new
    return _Scouted(_changes(recent, stint.opening or eve not in recent), debuts, eve in recent)


def _keeps_step(editions: Editions, scout: _Scouted) -> bool:
    return all(editions[day].index[-1] == new[-1] for day, new in scout.debuts.items() if day in editions)


def _changes(editions: Editions, with_first: bool) -> list[date]:
    later = [day for before, day in pairwise(editions) if not editions[day].equals(editions[before])]
    return [*list(editions)[:with_first], *later]


def _read(job: Job, series: Series, days: list[date], year: int | None = None) -> Editions:
    editions = read_vintages(job.client, IDS.on_fred.get(series.series_id, series.series_id), days, year)
    for values in list(editions.values())[-1:]:
        check_frequency(values, series.frequency)
    return editions
