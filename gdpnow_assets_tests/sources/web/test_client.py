import logging
import socket
import time
import traceback
from contextlib import closing
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from itertools import pairwise

import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.web import client as client_module
from gdpnow_assets.sources.web.client import ATTEMPTS, Client
from gdpnow_assets.sources.web.failures import DownloadError, RequestRefused, SourceDown, TemporaryError
from gdpnow_assets.sources.web.settings import Settings
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, Response, body, cut_off, stall, status

CONTENT = bytes(range(256)) * 400
FAULTS = {
    "429": (status(429), "answered 429"),
    "500": (status(500), "answered 500"),
    "423": (status(423), "answered 423"),
    "timeout": (stall(1), "timed out"),
    "cut off": (cut_off, "cut off"),
    "web page": (body(WEB_PAGE), "web page"),
    "empty": (body(b"\n"), "empty"),
}


@pytest.fixture(autouse=True)
def _one_file(services):
    services.files["file"] = CONTENT


def get(times=1, **params):
    with closing(Client(Settings.from_environment())) as client:
        return [client.request("census", "file", params).content for _ in range(times)][-1]


def gaps(services):
    return [later.time - earlier.time for earlier, later in pairwise(services.requests)]


@pytest.mark.parametrize("name", FAULTS)
def test_a_passing_fault_is_retried(services, monkeypatch, name):
    monkeypatch.setenv("GDPNOW_HTTP_TIMEOUT", "0.5")
    services.fail("file", FAULTS[name][0], times=1)
    assert get() == CONTENT
    assert len(services.requests) == 2


@pytest.mark.parametrize("name", FAULTS)
def test_a_lasting_fault_is_named_without_the_key(services, monkeypatch, name):
    monkeypatch.setenv("GDPNOW_HTTP_TIMEOUT", "0.2" if name == "timeout" else "10")
    services.fail("file", FAULTS[name][0])
    with pytest.raises(TemporaryError, match=FAULTS[name][1]) as caught:
        get(api_key=KEY)
    assert len(services.requests) == ATTEMPTS
    assert caught.value.__context__ is None
    assert KEY not in "".join(traceback.format_exception(caught.value))


def test_a_refusal_is_not_retried(services):
    services.fail("file", status(403))
    with pytest.raises(RequestRefused, match="403 Forbidden"):
        get()
    assert len(services.requests) == 1


def test_each_retry_waits_twice_as_long(services, monkeypatch):
    monkeypatch.setenv("GDPNOW_RETRY_WAIT", "0.05")
    services.fail("file", status(503), times=3)
    get()
    assert all(gap >= least for gap, least in zip(gaps(services), [0.05, 0.1, 0.2], strict=True))


@pytest.mark.parametrize("form", ["seconds", "date"])
def test_retry_after_is_honoured(services, form):
    def throttle(good):
        moment = format_datetime(datetime.now(UTC) + timedelta(seconds=2), usegmt=True)
        return Response(429, headers={"Retry-After": "1" if form == "seconds" else moment})

    services.fail("file", throttle, times=1)
    assert get() == CONTENT
    assert gaps(services)[0] >= 1


def test_a_wait_of_an_hour_is_reported_and_not_sat_out(services):
    services.fail("file", status(429, Retry_After="3600"))
    with pytest.raises(SourceDown, match="60 minutes"):
        get()
    assert len(services.requests) == 1


def test_requests_keep_their_distance(monkeypatch):
    monkeypatch.setenv("GDPNOW_REQUEST_INTERVAL", "0.2")
    started = time.monotonic()
    get(times=4)
    assert time.monotonic() - started >= 0.6


def test_a_broken_transfer_continues_where_it_stopped(services):
    services.fail("file", cut_off, times=2)
    assert get() == CONTENT
    assert [len(request.response.body) for request in services.requests] == [102_400, 51_200, 25_600]


def test_a_file_replaced_during_a_broken_transfer_is_read_from_its_start(services):
    def cut_and_replace(good):
        services.files["file"] = CONTENT[::-1]
        return cut_off(good)

    services.fail("file", cut_and_replace, times=1)
    assert get() == CONTENT[::-1]


def test_an_endless_reply_is_refused(monkeypatch):
    monkeypatch.setattr(client_module, "MAX_FILE_BYTES", len(CONTENT) - 1)
    with pytest.raises(DownloadError, match="over the limit"):
        get()


def test_the_proxy_of_the_environment_is_used(services, closed_address, monkeypatch):
    monkeypatch.setenv("GDPNOW_CENSUS_URL", f"{closed_address}/census")
    monkeypatch.setenv("HTTP_PROXY", services.address)
    assert get() == CONTENT
    assert services.requests[0].target == f"{closed_address}/census/file"


def test_the_user_agent_names_the_program_and_the_contact(services, monkeypatch):
    monkeypatch.setenv("GDPNOW_CONTACT", "desk@example.org")
    get()
    agent = services.requests[0].headers["User-Agent"]
    assert agent.startswith("gdpnow/") and agent.endswith("(desk@example.org)")


def test_no_log_holds_the_key_even_after_a_redirect(services, caplog):
    services.fail("file", status(302, Location=f"/census/file?moved=1&api_key={KEY}"), times=1)
    with caplog.at_level(logging.DEBUG):
        get(api_key=KEY)
    assert "moved=1" in caplog.text
    assert KEY not in caplog.text


def test_a_name_lookup_that_hangs_counts_as_no_network(monkeypatch):
    def hang(*arguments, **keywords):
        time.sleep(2)
        raise socket.gaierror("no answer")

    monkeypatch.setattr(socket, "getaddrinfo", hang)
    monkeypatch.setattr(client_module, "_PROBE_SECONDS", 0.2)
    with closing(Client(Settings.from_environment())) as client:
        assert client.why_offline(["bea", "fred"]) == "no answer in 0.2 seconds"


@pytest.mark.parametrize(
    ("variable", "text"),
    [
        ("GDPNOW_HTTP_TIMEOUT", "soon"),
        ("GDPNOW_HTTP_TIMEOUT", "0"),
        ("GDPNOW_RETRY_WAIT", "-1"),
        ("GDPNOW_REQUEST_INTERVAL", "nan"),
        ("GDPNOW_BEA_URL", "127.0.0.1"),
        ("GDPNOW_CONTACT", "büro@example.org"),
        ("HTTPS_PROXY", "gopher://desk:hunter2@127.0.0.1"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, variable, text):
    monkeypatch.setenv(variable, text)
    with pytest.raises(InputError, match=variable) as caught:
        Client(Settings.from_environment())
    assert "hunter2" not in str(caught.value)


def test_a_mirror_of_fred_serves_alfred_too_unless_it_has_its_own(services, monkeypatch):
    assert Settings.from_environment().addresses["alfred"] == f"{services.address}/alfred"
    monkeypatch.delenv("GDPNOW_ALFRED_URL")
    assert Settings.from_environment().addresses["alfred"] == f"{services.address}/fred"


def test_settings_do_not_show_the_key(with_key):
    settings = Settings.from_environment()
    assert settings.fred_key == KEY
    assert KEY not in repr(settings)
