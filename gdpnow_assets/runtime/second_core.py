"""One job done in another process while this one goes on."""

import multiprocessing
import os
import pkgutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Protocol, TypeVar

from gdpnow_assets.runtime.processes import become_worker, usable_cores

Answer = TypeVar("Answer")


class Begin(Protocol):
    """Starts a job, and gives the function that waits for its answer."""

    def __call__(self, job: Callable[[], Answer]) -> Callable[[], Answer]: ...


def when_needed(job: Callable[[], Answer]) -> Callable[[], Answer]:
    """In this process."""
    return job


@contextmanager
def second_core(warm_up: str | None = None) -> Iterator[Begin]:
    """The other process calls `warm_up`, named as `module:function`, while this one loads its own libraries.

    A job that fails there, or whose process dies, is done again here, where its error has a traceback.
    """
    if usable_cores() < 2:
        yield when_needed
        return
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, warm_up), daemon=True)
    with theirs:
        process.start()
    try:
        yield partial(_begin, ours)
    finally:
        process.kill()
        process.join()
        ours.close()


def _begin(line: Connection, job: Callable[[], Answer]) -> Callable[[], Answer]:
    def wait() -> Answer:
        with suppress(EOFError, OSError):
            return line.recv()
        return job()

    with suppress(OSError):
        line.send(job)
    return wait


def _serve(line: Connection, warm_up: str | None) -> None:
    try:
        become_worker()
        if warm_up:
            pkgutil.resolve_name(warm_up)()
        line.send(line.recv()())
    finally:
        os._exit(0)
