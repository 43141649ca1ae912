import multiprocessing
import os
import shutil
import signal

import pandas as pd
import pytest

from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.runtime.processes import LONGEST_BATCH, split
from gdpnow_assets.store import Store

SPAN = ("2019Q2", "2019Q2", range(1, 16))


@pytest.fixture(scope="module")
def alone(simulated_store, tmp_path_factory):
    store = Store(shutil.copy(simulated_store.path, tmp_path_factory.mktemp("alone") / "gdpnow.duckdb"))
    return run_backtest(store, *SPAN).forecasts


@pytest.fixture
def store(simulated_store, tmp_path):
    return Store(shutil.copy(simulated_store.path, tmp_path / "gdpnow.duckdb"))


@pytest.mark.parametrize(("count", "workers"), [(1, 4), (45, 1), (500, 2), (500, 64)])
def test_batches_are_consecutive_and_hold_every_vintage_once(count, workers):
    batches = split(range(count), workers)
    assert [item for batch in batches for item in batch] == list(range(count))
    assert max(map(len, batches)) <= LONGEST_BATCH
    assert len(batches) >= min(workers, count)


def test_two_processes_give_the_numbers_of_one_and_resume_after_one_is_killed(store, alone):
    others = set(multiprocessing.active_children())

    def kill_a_worker(text):
        if not text.startswith("Computing") and (ours := set(multiprocessing.active_children()) - others):
            ours.pop().kill()

    with pytest.raises(GdpnowError, match="the same command resumes"):
        run_backtest(store, *SPAN, workers=2, progress=kill_a_worker)
    resumed = run_backtest(store, *SPAN, workers=2)
    assert 0 < resumed.computed < len(alone)
    pd.testing.assert_frame_equal(resumed.forecasts, alone, check_exact=True)


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_is_killed(store, alone):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **loopback) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        processes, killed = client.run(os.getpid), []

        def kill_a_busy_worker(text):
            if not text.startswith("Computing") and not killed:
                killed.append(next(address for address, tasks in client.processing().items() if tasks))
                os.kill(processes[killed[0]], signal.SIGKILL)

        found = run_backtest(store, *SPAN, scheduler=cluster.scheduler_address, progress=kill_a_busy_worker)
        assert killed[0] not in client.nthreads()
        assert not [name for name in cluster.scheduler.worker_plugins if name.startswith("gdpnow")]
    assert not found.failed
    pd.testing.assert_frame_equal(found.forecasts, alone, check_exact=True)


def test_an_address_that_is_not_a_schedulers_is_named(store):
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="cannot reach a Dask scheduler at 'nonsense://"):
        run_backtest(store, *SPAN, scheduler="nonsense://127.0.0.1")
