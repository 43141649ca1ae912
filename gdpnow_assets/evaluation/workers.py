"""Spreading a backtest's vintages over processes. Workers only compute; the caller alone writes."""

import math
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.evaluation.forecaster import Batch, Forecaster
from gdpnow_assets.evaluation.plan import Occasion
from gdpnow_assets.parsing import SpecChoice
from gdpnow_assets.store.history import History

# A batch is long enough for its vintages to share steps, and short enough that an interruption loses seconds.
LONGEST_BATCH = 20
_SHORTEST_BATCH = 3
_VINTAGES_WORTH_A_PROCESS = 40

RESUME = "What was finished is stored, so the same command resumes."


@dataclass(frozen=True)
class Job:
    """What a worker is sent once."""

    history: History
    spec: SpecChoice
    models: Sequence[str]

    @cached_property
    def forecaster(self) -> Forecaster:
        return Forecaster(self.history, self.spec, self.models)


def split(occasions: Sequence[Occasion], workers: int) -> list[Sequence[Occasion]]:
    """Runs of consecutive vintages. For several workers they shorten at the end, so that all finish together."""
    batches, start = [], 0
    while start < len(occasions):
        share = math.ceil((len(occasions) - start) / (2 * workers)) if workers > 1 else LONGEST_BATCH
        batches.append(occasions[start : start + min(max(share, _SHORTEST_BATCH), LONGEST_BATCH)])
        start += len(batches[-1])
    return batches


def run_locally(job: Job, occasions: Sequence[Occasion], workers: int | None) -> Generator[Batch]:
    """Batches as they finish. Without `workers`, on as many cores as the work repays."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = workers or max(min(cores, len(occasions) // _VINTAGES_WORTH_A_PROCESS), 1)
    batches = split(occasions, workers)
    if workers == 1 or len(batches) == 1:
        yield from map(job.forecaster.run, batches)
        return
    with tempfile.TemporaryDirectory() as folder:
        # Sent as an argument, the job would fill a pipe, and each worker would wait for the last one to start.
        path = Path(folder, "job.pickle")
        path.write_bytes(pickle.dumps(job))
        # Forking is unsafe once DuckDB has started its threads.
        pool = ProcessPoolExecutor(min(workers, len(batches)), multiprocessing.get_context("spawn"), _start, (path,))
        try:
            for future in as_completed(pool.submit(_run, batch) for batch in batches):
                yield future.result()
        except BrokenProcessPool:
            raise GdpnowError(f"a worker process died, perhaps for want of memory. {RESUME}") from None
        finally:
            pool.shutdown(cancel_futures=True)


_job: Job


def _start(path: Path) -> None:
    global _job
    _job = pickle.loads(path.read_bytes())
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, without a traceback of its own
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(occasions: Sequence[Occasion]) -> Batch:
    return _job.forecaster.run(occasions)
