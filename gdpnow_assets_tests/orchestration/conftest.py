import shutil

import pytest

from gdpnow_assets.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import Store


@pytest.fixture(scope="session")
def unmarked_store(economy, tmp_path_factory):
    """The simulated economy posing as real data, since the sensors leave a simulated store alone."""
    store = Store(tmp_path_factory.mktemp("unmarked") / "gdpnow.duckdb")
    store.add(economy.delivery)
    return store


@pytest.fixture
def home(unmarked_store):
    home = Home.locate()
    home.root.mkdir()
    shutil.copy(unmarked_store.path, home.database)
    return home


@pytest.fixture
def on_the_last_day(monkeypatch):
    monkeypatch.setattr("gdpnow_assets.orchestration.sensors.today", lambda: LAST_DAY)
