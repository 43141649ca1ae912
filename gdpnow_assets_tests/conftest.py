import os
from pathlib import Path

import pytest
from hypothesis import settings

from gdpnow_assets.sources.simulated import simulate
from gdpnow_assets.store import Store

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parents[1]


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
def simulated_store(economy, tmp_path_factory):
    """Shared by all tests: one that writes must copy the file first."""
    store = Store(tmp_path_factory.mktemp("simulated") / "gdpnow.duckdb")
    store.add(economy.delivery)
    store.set_note("simulated", "seed 0")
    return store


@pytest.fixture(scope="session")
def simulated_history(simulated_store):
    return simulated_store.history()


@pytest.fixture(autouse=True)
def _own_home(tmp_path, monkeypatch):
    """No test touches the user's store or sees the user's key."""
    monkeypatch.setenv("GDPNOW_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    monkeypatch.delenv("DAGSTER_HOME", raising=False)
