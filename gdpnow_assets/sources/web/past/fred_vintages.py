"""ALFRED's vintages of FRED's series, and of FRED's copies of series that are otherwise taken from their agency."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import DownloadError, Refusal, SourceDown
from gdpnow_assets.sources.web.past import release_days
from gdpnow_assets.sources.web.past.plan import Past, Plan, Span, roughly
from gdpnow_assets.sources.web.source import Batch, Job
from gdpnow_assets.sources.web.tables import IDS

_REQUESTS_PER_SERIES = 3


def _plan(job: Job, span: Span) -> Plan:
    if not job.client.settings.fred_key:
        return release_days.plan(job, span)
    copies = [one for one in job.series if one.source != "fred"]
    requests = _REQUESTS_PER_SERIES * len(job.series)
    cost = (
        f"every vintage of {len(job.series)} series through FRED's API, in at most some {requests:,} requests, "
        f"{roughly(requests * job.client.settings.interval)}"
    )
    # With a key, an ordinary fetch of FRED's own series brings all their vintages.
    return Plan(cost, _copies(job, copies))


def _copies(job: Job, copies: Sequence[Series]) -> Iterator[Batch]:
    for series in copies:
        theirs = series.model_copy(update={"series_id": IDS.on_fred[series.series_id]})
        try:
            yield from (_under_our_name(batch, series.key) for batch in alfred.download(job, theirs))
        except SourceDown:
            raise
        except DownloadError as error:
            text = f"{series.series_id} (FRED's {theirs.series_id}): {error}"
            yield Batch(remark=text) if isinstance(error, Refusal) and error.is_absence else Batch(fault=text)


def _under_our_name(batch: Batch, key: SeriesKey) -> Batch:
    """Vintages only: today's figures come from the agency itself."""
    if not (theirs := batch.delivery):
        return batch
    rows = theirs.observations.dropna(subset="known_on").assign(series_id=key.series_id)
    units = dict.fromkeys([key], *theirs.units.values())
    return replace(batch, delivery=replace(theirs, observations=rows, units=units) if len(rows) else None)


PAST = Past("alfred", lambda series: series.source == "fred" or series.series_id in IDS.on_fred, _plan)
