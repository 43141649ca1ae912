"""Spreading a backtest's vintages over processes. Workers only compute; the caller alone writes."""

import math
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections import deque
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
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
    workers = min(workers, math.ceil(len(occasions) / _SHORTEST_BATCH))
    if workers <= 1:
        yield from map(job.forecaster.run, split(occasions, 1))
        return
    bounds = [len(occasions) * lane // workers for lane in range(workers + 1)]
    with tempfile.TemporaryDirectory() as folder:
        # Sent as an argument, the job would fill a pipe, and each worker would wait for the last one to start.
        path = Path(folder, "job.pickle")
        path.write_bytes(pickle.dumps(job))
        # Forking is unsafe once DuckDB has started its threads.
        start_pool = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"), _start, (path,))
        lanes = {start_pool(): deque(split(occasions[start:stop], 2)) for start, stop in pairwise(bounds)}
        try:
            yield from _drain(lanes)
        except BrokenProcessPool:
            raise GdpnowError(f"a worker process died, perhaps for want of memory. {RESUME}") from None
        finally:
            for pool in lanes:
                pool.shutdown(cancel_futures=True)


def _drain(lanes: Mapping[ProcessPoolExecutor, deque[Sequence[Occasion]]]) -> Generator[Batch]:
    """Each process has its own stretch of history, where it reuses the most, and then helps with the longest."""
    running: dict[Future[Batch], ProcessPoolExecutor] = {}

    def feed(pool: ProcessPoolExecutor) -> None:
        if lane := lanes[pool] or max(lanes.values(), key=len):
            running[pool.submit(_run, lane.popleft() if lanes[pool] else lane.pop())] = pool

    for pool in lanes:
        feed(pool)
    while running:
        finished = next(as_completed(running))
        batch = finished.result()
        feed(running.pop(finished))
        yield batch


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
