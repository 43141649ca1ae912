"""The Atlanta Fed's own nowcast and its contributions, from FRED. They are shown beside ours, and never used.

FRED dates them by the quarter forecast, and a past quarter keeps its last nowcast. So only the newest quarter of
a vintage is a nowcast of that day.
"""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import SOURCE_ERRORS, DownloadError, RequestRefused, ServiceError
from gdpnow_assets.sources.web.fred_csv import MAX_LINES, ChartLine, read_lines
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.sources.web.source import Batch, FetchJob

FORECASTER = "atlanta_fed"
_HEADLINE = "gdp"
_LATEST = "latest"


def download(job: FetchJob) -> Iterator[Batch]:
    try:
        yield from _all_nowcasts(job) if job.client.settings.fred_key else _current_nowcast(job)
    except SOURCE_ERRORS as error:
        yield Batch(note=f"the Atlanta Fed's nowcast is not available ({error}); ours does not depend on it")


def _all_nowcasts(job: FetchJob) -> Iterator[Batch]:
    """Read every nowcast that ALFRED has, whenever one of the series has been updated."""
    updates = {}
    for measure, series_id in IDS.atlanta_fed.items():
        try:
            updates[measure] = alfred.last_update(job, series_id)
        except RequestRefused as refusal:
            if measure == _HEADLINE:
                raise
            yield Batch(note=f"{series_id}: {refusal}")
    if updates == job.checkpoints.get(_LATEST):
        return
    paths = {measure: _nowcasts_of(job, measure) for measure in updates}
    # ALFRED has a row only where a value changed, so the others are carried forward within its quarter.
    table = pd.DataFrame(paths).sort_index().groupby("period").ffill().dropna(subset=_HEADLINE)
    rows = [(FORECASTER, *key, value) for key, value in table.stack().items()]
    is_final = all(alfred.has_caught_up(job, updates[measure], path.index[-1][0]) for measure, path in paths.items())
    yield Batch(_delivery(rows), {_LATEST: updates} if is_final else {})


def _nowcasts_of(job: FetchJob, measure: str) -> pd.Series:
    """Return the figures that were for the newest quarter when they came out, by `known_on` and `period`."""
    rows = alfred.every_vintage(job, _series(measure)).dropna(subset="value").sort_values(["known_on", "period"])
    newest = rows.groupby("known_on")["period"].transform("max").cummax()
    return rows[rows["period"] == newest].set_index(["known_on", "period"])["value"]


def _current_nowcast(job: FetchJob) -> Iterator[Batch]:
    """Read today's nowcast, unless BEA has since published its quarter."""
    found = _recent_quarters(job)
    quarter, actual = found[IDS.atlanta_fed[_HEADLINE]].index[-1], found.get(IDS.headlines["gdp"])
    if actual is None:
        raise DownloadError("FRED gave no GDP, which is needed to tell whether the quarter is past")
    if quarter <= actual.index[-1]:
        yield Batch(note=f"the Atlanta Fed has no nowcast yet for the quarter after {quarter.to_period('Q')}")
        return
    figures = {
        measure: float(found[series_id][quarter])
        for measure, series_id in IDS.atlanta_fed.items()
        if quarter in found.get(series_id, ())
    }
    if absent := [series_id for measure, series_id in IDS.atlanta_fed.items() if measure not in figures]:
        yield Batch(note=f"FRED has no {', '.join(absent)} for {quarter.to_period('Q')}")
    latest = {"quarter": str(quarter.date()), **figures}
    if latest != job.checkpoints.get(_LATEST):
        day = _first_shown(job, quarter, figures[_HEADLINE])
        yield Batch(_delivery([(FORECASTER, day, quarter, *figure) for figure in figures.items()]), {_LATEST: latest})


def _recent_quarters(job: FetchJob) -> dict[str, pd.Series]:
    headline = IDS.atlanta_fed[_HEADLINE]
    lines = {name: ChartLine(name, job.today.year - 1) for name in (*IDS.atlanta_fed.values(), IDS.headlines["gdp"])}
    try:
        found = read_lines(job.client, list(lines.values()))
    except RequestRefused:  # FRED refuses the whole request if one series is withdrawn
        found = read_lines(job.client, [lines[headline]])
        for line in [line for line in lines.values() if line not in found]:
            with suppress(RequestRefused):
                found |= read_lines(job.client, [line])
    if lines[headline] not in found:
        raise DownloadError(f"the reply has no {headline}")
    return {line.series_id: values for line, values in found.items()}


def _first_shown(job: FetchJob, quarter: pd.Timestamp, headline: float) -> date:
    """Find the day since which ALFRED has shown this nowcast, looking back twelve days. Without ALFRED, it is today."""
    days = [job.today - timedelta(days=back) for back in range(1, MAX_LINES + 1)]
    lines = [ChartLine(IDS.atlanta_fed[_HEADLINE], quarter.year - 1, day) for day in days]
    try:
        found = read_lines(job.client, lines)
    except ServiceError:
        return job.today
    first = job.today
    for day, line in zip(days, lines, strict=True):
        if line not in found or found[line].get(quarter) != headline:
            break
        first = day
    return first


def _series(measure: str) -> Series:
    return Series(series_id=IDS.atlanta_fed[measure], title=measure, source="fred", release="gdp", frequency="Q")


def _delivery(rows: list[tuple]) -> Delivery:
    return Delivery(FORECASTER, forecasts=forecast_table(FORECASTER, rows))


def check(job: FetchJob) -> str:
    if job.client.settings.fred_key:
        return alfred.check(job, _series(_HEADLINE))
    line = ChartLine(IDS.atlanta_fed[_HEADLINE], job.today.year - 1)
    if line not in (found := read_lines(job.client, [line])):
        raise DownloadError(f"the reply has no {line.series_id}")
    return f"{line.series_id} to {found[line].index[-1].to_period('Q')}"
