import pytest

from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.stores import copy_store


@pytest.fixture
def store():
    """The store of the test's own home, which the processes it starts inherit. It does not exist yet."""
    return Store(Home.locate().database)


@pytest.fixture
def economy_store(simulated_store):
    """The test's own store, holding the simulated economy."""
    return copy_store(simulated_store.path, Home.locate())
