"""Making the forecasts that the store lacks, on this machine or a cluster, and storing them as they arrive."""

from collections.abc import Callable, Generator
from contextlib import closing

from gdpnow_assets.evaluation.forecaster import FULL_MODEL, Batch
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.stored_forecasts import StoredForecasts
from gdpnow_assets.evaluation.workers import Job, run_locally

Progress = Callable[[str], None]


def compute_and_keep(
    stored: StoredForecasts,
    origins: list[ForecastOrigin],
    models: list[str],
    progress: Progress,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> dict[ForecastOrigin, str]:
    """Store each batch as it comes, so that an interrupted run resumes. Returns the failures."""
    failed: dict[ForecastOrigin, str] = {}
    done = 0
    with closing(compute_batches(Job(stored.history, stored.spec, models), origins, workers, scheduler)) as batches:
        for batch in batches:
            stored.add(batch.forecasts)
            failed |= batch.failed
            done += sum(forecast.model == FULL_MODEL for forecast in batch.forecasts)
            progress(f"{done + len(failed)} of {len(origins)}")
    return dict(sorted(failed.items()))


def compute_batches(
    job: Job, origins: list[ForecastOrigin], workers: int | None, scheduler: str | None
) -> Generator[Batch]:
    if not scheduler:
        return run_locally(job, origins, workers)
    from gdpnow_assets.evaluation.cluster import run_on_cluster

    return run_on_cluster(job, origins, scheduler)
