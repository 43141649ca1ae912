import json
import shutil

import pytest

from gdpnow_assets.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.faults.mishaps import run


@pytest.fixture
def store():
    """The store of the test's own home, which the processes it starts inherit. It does not exist yet."""
    return Store(Home.locate().database)


@pytest.fixture
def economy_store(store, simulated_store):
    """The test's own store, holding the simulated economy."""
    store.path.parent.mkdir()
    shutil.copy(simulated_store.path, store.path)
    return store


@pytest.fixture
def printed():
    """Run a command that must succeed, and give its JSON."""

    def read(*arguments):
        outcome = run(*arguments, "--json")
        assert outcome.returncode == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return read
