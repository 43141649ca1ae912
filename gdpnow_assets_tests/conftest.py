import functools
import os
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from gdpnow_assets.cli import main
from gdpnow_assets.model.nowcast import one_thread
from gdpnow_assets.operations.importing import import_paths
from gdpnow_assets.runtime.home import CACHE_VARIABLE, Home
from gdpnow_assets.runtime.startup import collect_rarely
from gdpnow_assets.sources.simulated import simulate
from gdpnow_assets.store import SIMULATED, Store
from gdpnow_assets_tests.faults.mishaps import few_replays
from gdpnow_assets_tests.ordering import place_of
from gdpnow_assets_tests.sharing import Shared
from gdpnow_assets_tests.stores import copy_store

collect_rarely()
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    if "PYTEST_XDIST_WORKER" in os.environ:
        items.sort(key=lambda item: place_of(item.path))


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data. Without it a test skips, except in CI, where it fails."""
    folder = Path(os.environ.get("GDPNOW_TEST_DATA") or CHECKOUT.parent / "shared" / "data")
    if not (folder / "series.csv").exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"no real data in {folder}; set GDPNOW_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def economy():
    """The simulated economy of seed 0, published through `LAST_DAY`."""
    return simulate()


@pytest.fixture(scope="session")
def unmarked_store(economy, shared, tmp_path_factory):
    """The simulated economy posing as real data, since imports and sensors leave a simulated store alone."""
    path = shared.file("unmarked", lambda draft: Store(draft).add(economy.delivery))
    return copy_store(path, Home(tmp_path_factory.mktemp("unmarked")))


@pytest.fixture(scope="session")
def simulated_store(unmarked_store, tmp_path_factory):
    """Shared by all tests: one that writes must copy the file first."""
    store = copy_store(unmarked_store.path, Home(tmp_path_factory.mktemp("simulated")))
    store.set_note(SIMULATED, "seed 0")
    return store


@pytest.fixture(scope="session")
def simulated_history(simulated_store):
    return simulated_store.history()


@pytest.fixture
def demo_store(simulated_store):
    """The simulated economy where `--demo` looks for it."""
    return copy_store(simulated_store.path, Home.locate().demo)


@pytest.fixture
def gdpnow(monkeypatch, capsys):
    """Runs a command, and gives its exit code, output and error output."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["gdpnow", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test touches the user's store, sees the user's keys or sends the user a message."""
    monkeypatch.setenv("GDPNOW_HOME", str(tmp_path / "home"))
    notices = ("GDPNOW_NOTIFY", "GDPNOW_NOTIFY_THRESHOLD", "GDPNOW_NOTIFY_DAYS")
    for name in ("FRED_API_KEY", "BLS_API_KEY", "DAGSTER_HOME", *notices):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    return Shared(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="session", autouse=True)
def _one_core():
    """Other workers keep the cores busy, so more threads or processes only cost time. A test can still ask for them."""
    with one_thread(), pytest.MonkeyPatch.context() as patch:
        patch.setattr("gdpnow_assets.runtime.processes.usable_cores", lambda: 1)
        yield


@pytest.fixture(scope="session", autouse=True)
def _x13_once(shared):
    """Many tests read the same vintages, and the program is run once for each series of them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(CACHE_VARIABLE, str(shared.folder))
        yield


@pytest.fixture(scope="session", autouse=True)
def _few_replays():
    few_replays()


@pytest.fixture(scope="session")
def imported(real_data, shared, tmp_path_factory):
    """Gives a new store of some of the real files and folders, imported in that order."""

    def file_of(names):
        def make(path):
            if names[:-1]:
                shutil.copy(file_of(names[:-1]), path)
            assert not [one.error for one in import_paths(Store(path), [real_data / names[-1]]) if one.error]

        return shared.file(names, make)

    return lambda *names: copy_store(file_of(names), Home(tmp_path_factory.mktemp("imported")))


@pytest.fixture(scope="session")
def real_store(imported):
    """Gives the store of the monthly data and one folder of national accounts. Shared, so never written to."""
    return functools.cache(lambda accounts: imported("monthly", accounts))
