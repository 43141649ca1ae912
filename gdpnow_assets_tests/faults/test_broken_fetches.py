"""A download from the loopback services that is killed, or finds the disk full."""

import json
import signal

import pytest

from gdpnow_assets.runtime.home import today
from gdpnow_assets_tests.faults.contents import observations
from gdpnow_assets_tests.faults.mishaps import run
from gdpnow_assets_tests.sources.web.conftest import services  # noqa: F401
from gdpnow_assets_tests.sources.web.samples import whole_source


@pytest.fixture
def published(services):  # noqa: F811
    services.publish(rows := whole_source("treasury"))
    return {(name, month): value for name, month, value in rows[["series_id", "period", "value"]].to_numpy()}


@pytest.mark.parametrize(
    ("mishap", "status", "is_stored"),
    [
        pytest.param("after('gdpnow_assets.store:add_delivery', kill)", -signal.SIGKILL, False, id="killed writing"),
        pytest.param("after('gdpnow_assets.store:Store.archive', kill)", -signal.SIGKILL, True, id="killed after"),
        pytest.param("after('gdpnow_assets.store:add_delivery', fill_disk)", 1, False, id="disk full"),
    ],
)
def test_a_rerun_gets_whatever_a_broken_fetch_did_not_store(store, published, gdpnow, mishap, status, is_stored):
    same_day = f"import datetime, gdpnow_assets.runtime.home as home; home.today = lambda: {today()!r}"
    assert run("fetch", "treasury", mishap=f"{same_day}; {mishap}").returncode == status
    assert observations(store) == (published if is_stored else {})
    status, out, _ = gdpnow("fetch", "treasury", "--json")
    assert (status, json.loads(out)["changed"]) == (0, 0 if is_stored else len(published))
    assert observations(store) == published
