"""ALFRED's vintages of FRED's series, and of FRED's copies of series that we otherwise take from their agency."""

from collections.abc import Iterator
from dataclasses import replace

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.sources.web import alfred
from gdpnow_assets.sources.web.failures import DownloadError, Failure, FailureKind
from gdpnow_assets.sources.web.history import alfred_keyless
from gdpnow_assets.sources.web.history.plan import DownloadPlan, VintageRange, duration_in_words
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.sources.web.source import Batch, FetchJob

_REQUESTS_PER_SERIES = 3


def covers(series: Series) -> bool:
    return series.source == "fred" or series.series_id in IDS.on_fred


def plan(job: FetchJob, days: VintageRange) -> DownloadPlan:
    if not job.client.settings.fred_key:
        return alfred_keyless.plan(job, days)
    requests = _REQUESTS_PER_SERIES * len(job.series)
    cost = (
        f"every vintage of {len(job.series)} series through FRED's API, in some {requests:,} requests, "
        f"which take at least {duration_in_words(requests * job.client.settings.interval)}"
    )
    # With a key, an ordinary fetch of FRED's own series brings all their vintages, so only the copies are left.
    return DownloadPlan(cost, _download_copies(job, [series for series in job.series if series.source != "fred"]))


def _download_copies(job: FetchJob, wanted: list[Series]) -> Iterator[Batch]:
    for series in wanted:
        copy = series.model_copy(update={"series_id": IDS.on_fred[series.series_id]})
        try:
            yield from (_under_our_id(batch, series.key) for batch in alfred.download(job, copy))
        except DownloadError as error:
            failure = Failure.of(error, f"{series.series_id} (FRED's {copy.series_id})")
            yield Batch(note=str(failure)) if error.kind is FailureKind.NOT_FOUND else Batch(failure=failure)


def _under_our_id(batch: Batch, key: SeriesKey) -> Batch:
    """Keep only the rows that have a vintage, since today's figures come from the agency itself."""
    if not (delivery := batch.delivery):
        return batch
    rows = delivery.observations.dropna(subset="known_on").assign(series_id=key.series_id)
    units = dict.fromkeys([key], *delivery.units.values())
    return replace(batch, delivery=replace(delivery, observations=rows, units=units) if len(rows) else None)
