import pytest

from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.stores import copy_store


@pytest.fixture
def home(unmarked_store):
    home = Home.locate()
    copy_store(unmarked_store.path, home)
    return home


@pytest.fixture
def on_the_last_day(monkeypatch):
    monkeypatch.setattr("gdpnow_assets.orchestration.sensors.today", lambda: LAST_DAY)
