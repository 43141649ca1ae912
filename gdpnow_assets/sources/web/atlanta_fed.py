"""The Atlanta Fed's own nowcast and its contributions, from FRED. They are shown beside ours, and are no input.

FRED dates them by the quarter forecast, and a past quarter keeps its last nowcast. So only the newest quarter of
a vintage is a nowcast of that day.
"""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import DownloadError, Refusal
from gdpnow_assets.sources.web.graph import MOST_LINES, Line, read_lines
from gdpnow_assets.sources.web.source import Batch, Job, Source
from gdpnow_assets.sources.web.tables import IDS

FORECASTER = "atlanta_fed"
_HEADLINE = "gdp"
_LATEST = "latest"


def _download(job: Job) -> Iterator[Batch]:
    try:
        yield from _whole_path(job) if job.client.settings.fred_key else _current(job)
    except (DownloadError, InputError) as error:
        yield Batch(remark=f"the Atlanta Fed's nowcast is not to be had ({error}); ours does not depend on it")


def _whole_path(job: Job) -> Iterator[Batch]:
    """Every nowcast that ALFRED has, read again whenever one of the series has been updated."""
    updates = {}
    for measure, series_id in IDS.atlanta_fed.items():
        try:
            updates[measure] = alfred.last_update(job, series_id)
        except Refusal as refusal:
            if measure == _HEADLINE:
                raise
            yield Batch(remark=f"{series_id}: {refusal}")
    if updates == job.marks.get(_LATEST):
        return
    paths = {measure: _path(job, measure) for measure in updates}
    # ALFRED has a row only where a value changed, so one that did not is carried on within its quarter.
    table = pd.DataFrame(paths).sort_index().groupby("period").ffill().dropna(subset=_HEADLINE)
    rows = [(FORECASTER, *key, value) for key, value in table.stack().items()]
    is_settled = all(alfred.is_settled(job, updates[measure], path.index[-1][0]) for measure, path in paths.items())
    yield Batch(_delivery(rows), {_LATEST: updates} if is_settled else {})


def _path(job: Job, measure: str) -> pd.Series:
    """By `known_on` and `period`, the figures that were for the newest quarter when they came out."""
    rows = alfred.every_vintage(job, _series(measure)).dropna(subset="value").sort_values(["known_on", "period"])
    newest = rows.groupby("known_on")["period"].transform("max").cummax()
    return rows[rows["period"] == newest].set_index(["known_on", "period"])["value"]


def _current(job: Job) -> Iterator[Batch]:
    """Today's nowcast, unless BEA has since published its quarter."""
    found = _recent_quarters(job)
    quarter, actual = found[IDS.atlanta_fed[_HEADLINE]].index[-1], found.get(IDS.heralds["gdp"])
    if actual is None:
        raise DownloadError("without GDP itself, there is no telling whether its quarter is past")
    if quarter <= actual.index[-1]:
        yield Batch(remark=f"the Atlanta Fed has no nowcast yet for the quarter after {quarter.to_period('Q')}")
        return
    figures = {
        measure: float(found[series_id][quarter])
        for measure, series_id in IDS.atlanta_fed.items()
        if quarter in found.get(series_id, ())
    }
    if absent := [series_id for measure, series_id in IDS.atlanta_fed.items() if measure not in figures]:
        yield Batch(remark=f"FRED has no {', '.join(absent)} for {quarter.to_period('Q')}")
    mark = {"quarter": str(quarter.date()), **figures}
    if mark != job.marks.get(_LATEST):
        day = _first_shown(job, quarter, figures[_HEADLINE])
        yield Batch(_delivery([(FORECASTER, day, quarter, *figure) for figure in figures.items()]), {_LATEST: mark})


def _recent_quarters(job: Job) -> dict[str, pd.Series]:
    headline = IDS.atlanta_fed[_HEADLINE]
    lines = {one: Line(one, job.day.year - 1) for one in (*IDS.atlanta_fed.values(), IDS.heralds["gdp"])}
    try:
        found = read_lines(job.client, list(lines.values()))
    except Refusal:  # one withdrawn series refuses them all
        found = read_lines(job.client, [lines[headline]])
        for line in [line for line in lines.values() if line not in found]:
            try:
                found |= read_lines(job.client, [line])
            except Refusal:
                continue
    if lines[headline] not in found:
        raise DownloadError(f"the reply has no {headline}")
    return {line.series_id: values for line, values in found.items()}


def _first_shown(job: Job, quarter: pd.Timestamp, headline: float) -> date:
    """The day since which ALFRED has shown this nowcast, looking back twelve days; failing that, today."""
    days = [job.day - timedelta(days=back) for back in range(1, MOST_LINES + 1)]
    lines = [Line(IDS.atlanta_fed[_HEADLINE], quarter.year - 1, day) for day in days]
    try:
        found = read_lines(job.client, lines)
    except DownloadError:
        return job.day
    first = job.day
    for day, line in zip(days, lines, strict=True):
        if line not in found or found[line].get(quarter) != headline:
            break
        first = day
    return first


def _series(measure: str) -> Series:
    return Series(series_id=IDS.atlanta_fed[measure], title=measure, source="fred", release="gdp", frequency="Q")


def _delivery(rows: list[tuple]) -> Delivery:
    return Delivery(FORECASTER, forecasts=forecast_table(FORECASTER, rows))


def _check(job: Job) -> str:
    if job.client.settings.fred_key:
        return alfred.check(job, _series(_HEADLINE))
    line = Line(IDS.atlanta_fed[_HEADLINE], job.day.year - 1)
    if line not in (found := read_lines(job.client, [line])):
        raise DownloadError(f"the reply has no {line.series_id}")
    return f"{line.series_id} to {found[line].index[-1].to_period('Q')}"


def source(has_key: bool) -> Source:
    return Source("fred_api" if has_key else "fred", _download, _check)
