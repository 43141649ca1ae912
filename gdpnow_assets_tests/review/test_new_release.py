"""The review that comes by itself when GDP does."""

import json
from datetime import date
from types import SimpleNamespace

import dagster as dg
import pandas as pd
import pytest

from gdpnow_assets.definitions import defs
from gdpnow_assets.notices.notify import notify
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.review_asset import renew_review
from gdpnow_assets.review.new_release import review_if_new
from gdpnow_assets.review.quarter import Reviewer
from gdpnow_assets.runtime.home import Home
from gdpnow_assets_tests.notices.mailbox import subscribed
from gdpnow_assets_tests.orchestration.running import materialize, revise, shown
from gdpnow_assets_tests.orchestration.sensing import tick
from gdpnow_assets_tests.stores import copy_store

EVE, RELEASE = date(2026, 7, 29), date(2026, 7, 30)


@pytest.fixture(scope="module", autouse=True)
def _reviewed_once():
    """Every store here has the same data when it is reviewed, so a quarter's review is computed once."""
    reviews, compute_review = {}, Reviewer.review_against

    def review_against(reviewer, actual):
        if actual.quarter not in reviews:
            reviews[actual.quarter] = compute_review(reviewer, actual)
        return reviews[actual.quarter]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Reviewer, "review_against", review_against)
        yield


@pytest.fixture
def store(unmarked_store):
    return copy_store(unmarked_store.path, Home.locate())


def test_a_quarter_is_no_news_before_its_release_nor_at_a_first_look_long_after(unmarked_store):
    assert review_if_new(unmarked_store, EVE, "2026Q1", pytest.fail) == ("2026Q1", None)
    assert review_if_new(unmarked_store, date(2026, 9, 1), None, pytest.fail) == ("2026Q2", None)


def test_update_gives_it_once_and_a_failure_only_puts_it_off(store, gdpnow, monkeypatch):
    def fail(*_):
        raise ValueError("a secret")

    fetched = SimpleNamespace(error="", sources=[], failed=[], changed=0)
    monkeypatch.setattr("gdpnow_assets.operations.fetching.fetch", lambda *_, **__: fetched)
    summary = {"vintage": str(RELEASE), "health": {"grade": "good"}}
    monkeypatch.setattr("gdpnow_assets.orchestration.nowcasting.nowcast", lambda *_, **__: summary)
    monkeypatch.setattr("gdpnow_assets.notices.runs.today", lambda: RELEASE)
    with monkeypatch.context() as patch:
        patch.setattr(Reviewer, "review", fail)
        code, out, err = gdpnow("update", "--json")
    assert (code, json.loads(out)["review"]) == (0, None) and "unexpected ValueError" in err and "secret" not in err
    first, second = (json.loads(gdpnow("update", "--json")[1])["review"] for _ in range(2))
    assert (first["quarter"], first["against"], second) == ("2026Q2", "advance", None)

    monkeypatch.setattr("gdpnow_assets.cli.commands.update.print_nowcast", lambda *_: None)
    monkeypatch.setattr("gdpnow_assets.review.new_release.review_for_update", lambda *_: first)
    assert all(text in gdpnow("update")[1] for text in ("GDP is out", "Change in inventories"))


def test_notices_give_it_once_with_the_new_nowcast(store, monkeypatch):
    monkeypatch.setattr("gdpnow_assets.notices.notify.on_nowcast", lambda *_: [])
    with subscribed(monkeypatch) as mailbox:
        for day in (RELEASE, date(2026, 7, 31)):
            save(store, compute(store, day))
            assert notify(Home.locate(), day, [], pytest.fail)
        [message] = mailbox.take()
    assert "BEA has 2026Q2 at" in message["title"] and f"as of {EVE}" in message["message"]


def test_the_asset_is_renewed_when_the_data_change_and_reaches_an_asset_downstream_as_a_table(store):
    received, home = [], Home.locate()

    @dg.asset
    def mine(latest_review: pd.DataFrame):
        received.append(latest_review)

    merged = dg.Definitions.merge(defs, dg.Definitions([mine]))
    with dg.DagsterInstance.ephemeral() as instance:
        assert not tick(renew_review, instance, home).run_requests
        save(store, compute(store, RELEASE))
        first = tick(renew_review, instance, home)
        assert first.run_requests and not tick(renew_review, instance, home, first.cursor).run_requests
        assert materialize(instance, None, "latest_review", "mine", defs=merged).success
        assert shown(instance, "latest_review").tags["dagster/data_version"]
        revise(store, "RSAFS", EVE, 1.01)
        assert tick(renew_review, instance, home, first.cursor).run_requests
    [table] = received
    assert table.attrs["quarter"] == "2026Q2" and len(table) == 14
    assert table["miss"].drop("gdp").sum() == pytest.approx(table.at["gdp", "miss"])
    parents = merged.resolve_asset_graph().get(dg.AssetKey("latest_review")).parent_keys
    assert {"gdp_nowcast", "accounts", "raw/quarterly/A191RX"} <= {key.to_user_string() for key in parents}
