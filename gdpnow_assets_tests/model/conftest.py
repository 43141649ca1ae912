import pytest

from gdpnow_assets.sources.simulated import LAST_DAY


@pytest.fixture(scope="module")
def vintage(simulated_history):
    return simulated_history.as_of(LAST_DAY)
