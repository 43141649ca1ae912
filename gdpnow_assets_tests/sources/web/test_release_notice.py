"""From a release behind the loopback services to a message at a loopback webhook."""

import json
from dataclasses import replace
from datetime import date
from functools import partial

import pandas as pd
import pytest

from gdpnow_assets.notices.notify import notify
from gdpnow_assets.operations.fetching import fetch
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.notice_sensor import notices
from gdpnow_assets.store import Store
from gdpnow_assets_tests.notices.mailbox import TOKEN, subscribed
from gdpnow_assets_tests.orchestration.sensing import tick

EVE, RELEASE_DAY = date(2026, 10, 26), date(2026, 10, 27)  # of the advance trade report


@pytest.fixture
def mailbox(monkeypatch):
    with subscribed(monkeypatch) as box:
        yield box


def test_a_release_makes_exactly_one_message(services, economy, home, gdpnow, mailbox, monkeypatch):
    rows, store = economy.delivery.observations, Store(home.database)
    store.add(replace(economy.delivery, observations=rows[rows["known_on"] <= pd.Timestamp(EVE)]))
    services.publish(rows[rows["series_id"].str.startswith("ADV_")])
    monkeypatch.setattr("gdpnow_assets.operations.fetching.fetch", partial(fetch, sources=["census_advance_trade"]))

    def sense():
        with open_instance(home) as instance:
            tick(notices, instance, home)
        return mailbox.take()

    services.today = EVE
    before = save(store, compute(store, EVE))
    assert len(sense()) == 1

    services.today = RELEASE_DAY
    code, out, err = gdpnow("update", "--json")
    assert code == 0 and "warning" not in err, err
    [message], now = mailbox.take(), json.loads(out)
    assert message["title"] == f"gdpnow: 2026Q3 at {now['gdp']:.2f}%"
    for part in (f"from {before['gdp']:.2f}% on October 26", "Advance trade in goods", "grade is"):
        assert part in message["message"]

    assert sense() == []
    save(store, compute(store, date(2026, 10, 20)))
    assert notify(home, RELEASE_DAY, [], pytest.fail) and mailbox.take() == []
    files = [path for path in home.root.rglob("*") if path.is_file()]
    assert [path for path in files if TOKEN.encode() in path.read_bytes()] == []


def test_an_update_that_fails_says_so_once_and_keeps_its_own_error(services, demo_store, gdpnow, mailbox, monkeypatch):
    monkeypatch.setenv("GDPNOW_HOME", str(demo_store.path.parent))
    results = [gdpnow("update") for _ in range(2)]
    [message] = mailbox.take()
    for code, _, err in results:
        assert code == 1 and err.removeprefix("error: ").strip() in message["message"]
