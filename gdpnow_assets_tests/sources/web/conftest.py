import os
import socket
from datetime import date, datetime, time
from types import SimpleNamespace

import pandas as pd
import pytest

from gdpnow_assets.operations import fetching
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.web import series_of
from gdpnow_assets.sources.web.settings import SERVICES, address_variable
from gdpnow_assets.store.connection import reading
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.record import Record
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.services import Services


@pytest.fixture(autouse=True)
def services(monkeypatch, tmp_path):
    """Every address is this test's own loopback server, and its date is today's."""
    services = Services(date(2024, 6, 20))
    for variable in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(variable)
    for service in SERVICES:
        monkeypatch.setenv(address_variable(service), f"{services.address}/{service}")
    # Loopback needs no certificates, and loading the usual bundle is a tenth of these tests' time.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    monkeypatch.delenv("BLS_API_KEY", raising=False)
    monkeypatch.setenv("GDPNOW_RETRY_WAIT", "0")
    monkeypatch.setenv("GDPNOW_REQUEST_INTERVAL", "0")
    clock = SimpleNamespace(now=lambda zone: datetime.combine(services.today, time(12), zone))
    monkeypatch.setattr("gdpnow_assets.runtime.home.datetime", clock)
    yield services
    services.close()


@pytest.fixture
def closed_address():
    """A loopback port that is held, so that nothing else can take it, and refuses every connection."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{holder.getsockname()[1]}"


@pytest.fixture
def home():
    return Home.locate()


@pytest.fixture
def with_key(monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)


@pytest.fixture
def only(monkeypatch):
    """Narrow every source to the series named, in that order."""

    def narrow(*ids):
        def chosen(source):
            return [one for series_id in ids for one in series_of(source) if one.series_id == series_id]

        monkeypatch.setattr(fetching, "series_of", chosen)

    return narrow


@pytest.fixture
def fetch(home):
    """Fetch one source and give its report."""
    return lambda source: fetching.fetch(home, [source]).sources[0]


@pytest.fixture
def stored(home, services):
    """A series as the store knows it on a day, by default the services' today."""

    def read(series_id, day=None, frequency="M"):
        with reading(home.database) as db:
            record = read_records(db, [series_id]).get((series_id, frequency), Record())
        never = pd.Timestamp("1800").to_datetime64()
        edition = record.as_of(day or services.today, never, never)
        return dict(zip(edition.periods.tolist(), edition.values.tolist(), strict=True))

    return read
