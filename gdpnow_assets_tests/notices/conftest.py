import pytest

from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.notices.mailbox import subscribed


@pytest.fixture
def mailbox(monkeypatch):
    with subscribed(monkeypatch) as box:
        yield box


@pytest.fixture
def home():
    return Home.locate()
