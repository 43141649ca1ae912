"""The assets here were made from the standard catalog, and the home then gets a file of its own."""

import dagster as dg
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.errors import InputError
from gdpnow_assets.notices import notify as notifying
from gdpnow_assets.orchestration.notice_sensor import notices
from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.sensors import store_changed
from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.own_files import CARDS, write_catalog
from gdpnow_assets_tests.stores import copy_store


def tick(sensor, instance, cursor=None):
    return sensor(dg.build_sensor_context(instance, cursor=cursor, resources={"home": HomeResource()}))


@pytest.mark.parametrize(("text", "advice"), [(CARDS, "Reload"), ("[series", "cards.toml is not valid TOML")])
def test_the_sensors_pause_and_the_front_page_says_why_once(text, advice):
    write_catalog(Home.locate(), text)
    with dg.DagsterInstance.ephemeral() as instance:
        for sensor in definitions.sensors:
            if sensor is not notices:
                result = tick(sensor, instance)
                assert not result.run_requests
                assert advice in result.skip_reason.skip_message
        [page] = tick(store_changed, instance).asset_events
        assert page.metadata["Nowcast"].value.startswith("PAUSED")
        assert advice in page.metadata["To do"].value
        instance.report_runless_asset_event(page)
        assert not (paused := tick(store_changed, instance)).asset_events

        write_catalog(Home.locate(), "# A comment changes nothing.")
        assert tick(store_changed, instance, paused.cursor).run_requests


def test_a_notice_tells_of_the_pause_once(monkeypatch):
    sent = []
    monkeypatch.setenv("GDPNOW_NOTIFY", "unused")
    monkeypatch.setattr(notifying, "send", lambda title, text, *rest: sent.append(text))
    write_catalog(Home.locate(), CARDS)
    with dg.DagsterInstance.ephemeral() as instance:
        tick(notices, instance)
        tick(notices, instance)
    assert ["Reload" in text for text in sent] == [True]


def test_a_notebook_refuses_to_materialize_a_second_catalog(unmarked_store):
    copy_store(unmarked_store.path, Home.locate())
    write_catalog(Home.locate(), CARDS)
    with pytest.raises(InputError, match="start the command or Python again"):
        GDPNow().backfill("2026-09-08", "2026-09-08")
    assert not Home.locate().dagster.exists()
