"""Spreading work on consecutive vintages over this machine's processes."""

import math
import multiprocessing
import os
import pickle
import signal
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.runtime.additions import Additions, in_force, put_in_force
from gdpnow_assets.runtime.startup import collect_rarely

# A batch is long enough for its vintages to share steps, and short enough that an interruption loses seconds.
LONGEST_BATCH = 20
_SHORTEST_BATCH = 3

Item = TypeVar("Item")
Answer = TypeVar("Answer")

RESUME = "What was finished is stored, so the same command resumes."


def split(items: Sequence[Item], workers: int, longest: int = LONGEST_BATCH) -> list[Sequence[Item]]:
    """Runs of consecutive vintages. For several workers they shorten at the end, so that all finish together."""
    batches, start = [], 0
    while start < len(items):
        share = math.ceil((len(items) - start) / (2 * workers)) if workers > 1 else longest
        batches.append(items[start : start + min(max(share, _SHORTEST_BATCH), longest)])
        start += len(batches[-1])
    return batches


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cores_for(count: int, worth_a_process: int) -> int:
    """As many as the work repays."""
    return max(min(usable_cores(), count // worth_a_process), 1)


def spread(
    job: Callable[[Sequence[Item]], Answer], items: Sequence[Item], workers: int, longest: int = LONGEST_BATCH
) -> Generator[Answer]:
    """The job's answer for each batch, as they finish. Each process is sent the job once."""
    workers = min(workers, math.ceil(len(items) / _SHORTEST_BATCH))
    if workers <= 1:
        yield from map(job, split(items, 1, longest))
        return
    bounds = [len(items) * lane // workers for lane in range(workers + 1)]
    with tempfile.TemporaryDirectory() as folder:
        # Sent as an argument, the job would fill a pipe, and each worker would wait for the last one to start.
        path = Path(folder, "job.pickle")
        path.write_bytes(pickle.dumps(job))
        # Forking is unsafe once DuckDB has started its threads.
        start_pool = partial(ProcessPoolExecutor, 1, multiprocessing.get_context("spawn"), _start, (path, in_force()))
        lanes = {start_pool(): deque(split(items[start:stop], 2, longest)) for start, stop in pairwise(bounds)}
        try:
            yield from _drain(lanes)
        except BrokenProcessPool:
            raise GdpnowError(f"a worker process died, perhaps for want of memory. {RESUME}") from None
        finally:
            for pool in lanes:
                pool.shutdown(cancel_futures=True)


def _drain(lanes: Mapping[ProcessPoolExecutor, deque[Sequence[Item]]]) -> Generator[Any]:
    """Each process has its own stretch of history, where it reuses the most, and then helps with the longest."""
    running: dict[Future[Any], ProcessPoolExecutor] = {}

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


_job: Callable[[Any], Any]


def _start(path: Path, additions: Additions) -> None:
    global _job
    become_worker()
    put_in_force(additions)  # before the job's modules are imported
    _job = pickle.loads(path.read_bytes())


def become_worker() -> None:
    collect_rarely()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, without a traceback of its own
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(items: Sequence[Any]) -> Any:
    return _job(items)
