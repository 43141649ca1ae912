"""A backtest on a Dask cluster. Its workers need this package and nothing else: no store and no shared disk."""

import pickle
import threading
import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from functools import cached_property
from typing import cast

from distributed import Client, KilledWorker, WorkerPlugin, as_completed, get_worker

from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.forecaster import Batch
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.workers import Job
from gdpnow_assets.freshness import method_version
from gdpnow_assets.runtime.additions import in_force, using
from gdpnow_assets.runtime.processes import RESUME, split

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60
# A forecaster keeps its last vintage's steps, so a worker's threads take turns.
_one_at_a_time = threading.Lock()


class _JobPlugin(WorkerPlugin):
    """The scheduler hands a plugin to every worker, also to one that joins late or replaces a dead one."""

    def __init__(self, job: Job) -> None:
        self._pickled, self._version = pickle.dumps(job), method_version()
        self.additions = in_force()

    @cached_property
    def job(self) -> Job:
        if self._version != method_version():
            raise GdpnowError(
                f"a worker has another version of gdpnow ({method_version()}) than this machine ({self._version}); "
                "install the same one on all of them"
            )
        return pickle.loads(self._pickled)


def run_on_cluster(job: Job, origins: Sequence[ForecastOrigin], address: str) -> Generator[Batch]:
    """Yield batches as they finish. Dask reruns the batches of a worker that is lost."""
    name = f"gdpnow-{uuid.uuid4().hex}"
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise GdpnowError(f"the Dask scheduler at {address} has no workers") from None
        try:
            client.register_plugin(_JobPlugin(job), name=name)
            batches = split(origins, len(client.nthreads()))
            futures = {client.submit(_run, name, batch, pure=False): batch for batch in batches}
            for future in as_completed(futures, loop=client.loop):
                batch = futures.pop(future)
                try:
                    yield future.result()
                except KilledWorker:
                    yield Batch(failed=dict.fromkeys(batch, "every worker that took it died"))
        except ImportError as error:
            raise GdpnowError(f"gdpnow must be installed on the scheduler and every worker ({error})") from None
        except (CancelledError, OSError):
            raise GdpnowError(f"lost the Dask scheduler at {address}. {RESUME}") from None
        finally:
            if client.status == "running" and client.scheduler:
                client.unregister_worker_plugin(name)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r} ({error})") from None


def _run(name: str, origins: Sequence[ForecastOrigin]) -> Batch:
    plugin = cast(_JobPlugin, get_worker().plugins[name])
    with _one_at_a_time, using(plugin.additions):
        return plugin.job.forecaster.run(origins)
