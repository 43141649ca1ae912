import json
import time
from datetime import timedelta

import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.operations import fetching
from gdpnow_assets.operations.fetch_report import Advice
from gdpnow_assets.shocks import SERIES
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.sources.web import series_of, sources_for
from gdpnow_assets.sources.web.failures import FailureKind
from gdpnow_assets.sources.web.settings import SERVICES, Settings, address_variable
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.samples import atlanta_fed, whole_source
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, body, status
from gdpnow_assets_tests.stores import copy_store


def source_names():
    return list(sources_for(Settings.from_environment()))


def test_every_catalog_series_has_a_downloader_or_is_supplied_only():
    downloaded = {one.key for name in source_names() for one in series_of(name)}
    assert {one.source for key, one in load_catalog().series.items() if key not in downloaded} == {"supplied"}


def test_every_series_of_the_rivals_of_shocks_is_downloaded():
    downloaded = {one.series_id for name in source_names() for one in series_of(name)}
    assert [role for role, ids in SERIES.items() if not downloaded & set(ids)] == []


def test_json_is_one_object_and_progress_goes_elsewhere(services, gdpnow):
    services.publish(whole_source("census_house_prices"))
    code, out, err = gdpnow("fetch", "census_house_prices", "--json")
    assert code == 0
    assert json.loads(out) == {
        "changed": 40,
        "sources": [{"source": "census_house_prices", "changed": 40, "error": None, "notes": []}],
        "warnings": [],
    }
    assert "price_uc_cust.xlsx" in err


def test_fetch_warns_of_an_unusual_value(services, economy, unmarked_store, home, only, gdpnow):
    copy_store(unmarked_store.path, home)
    rows = economy.delivery.observations.query("series_id == 'BOPGIMP'").copy()
    rows.loc[rows["period"] == rows["period"].max(), "value"] *= 2
    services.today = LAST_DAY + timedelta(1)
    services.publish(rows)
    only("BOPGIMP")
    code, out, _ = gdpnow("fetch", "fred")
    assert code == 0
    assert f"Warning: An unusual value moves the nowcast of {services.today}" in out and "(BOPGIMP) moved +" in out


def test_a_failing_source_does_not_stop_the_others(services, closed_address, monkeypatch, gdpnow, stored):
    monkeypatch.setenv("GDPNOW_BEA_URL", closed_address)
    services.publish(whole_source("treasury"))
    code, out, err = gdpnow("fetch", "bea", "treasury")
    assert code == 1
    assert "error: BEA's national accounts (bea): " in err and "cannot connect" in err
    assert "treasury: 40 new or changed" in out
    assert len(stored("MTS_OUTLAYS_NATIONAL_DEFENSE")) == 40


@pytest.mark.parametrize("command", ["fetch", "update"])
def test_without_a_network_it_fails_in_seconds_and_points_to_demo_and_import(
    closed_address, monkeypatch, gdpnow, home, command
):
    for service in SERVICES:
        monkeypatch.setenv(address_variable(service), f"{closed_address}/{service}")
    monkeypatch.delenv("GDPNOW_RETRY_WAIT")
    started = time.monotonic()
    code, out, err = gdpnow(command)
    assert time.monotonic() - started < 5
    assert (code, out) == (1, "")
    assert all(words in err for words in ("no network", "gdpnow demo", "gdpnow import"))
    assert not home.database.exists()


def test_a_failed_fetch_gives_one_line_for_each_source_and_json_has_every_cause(services, gdpnow):
    services.fail("/", status(404))
    code, out, err = gdpnow("fetch", "--json")
    lines = err.partition("error: ")[2].splitlines()
    required = [name for name in source_names() if not name.startswith("atlanta_fed")]
    assert code == 1 and len(lines) == len(required)
    for name, line in zip(required, lines, strict=True):
        assert f"({name}): " in line and "404 Not Found" in line and "gdpnow import" in line and len(line) < 350
    [causes] = [result["error"] for result in json.loads(out)["sources"] if result["source"] == "fred"]
    assert len(causes.splitlines()) == sum(not series.optional for series in series_of("fred"))


@pytest.mark.parametrize(
    ("source", "code", "variables", "kind", "advice", "to_set"),
    [
        ("bls", 403, {}, FailureKind.FORBIDDEN, Advice.SET_VARIABLE, "GDPNOW_CONTACT"),
        ("bls", 403, {"GDPNOW_CONTACT": "desk@example.org"}, FailureKind.FORBIDDEN, Advice.IMPORT_BY_HAND, ""),
        ("bls", None, {"BLS_API_KEY": "wrong"}, FailureKind.WRONG_KEY, Advice.SET_VARIABLE, "BLS_API_KEY"),
        ("fred", 429, {}, FailureKind.THROTTLED, Advice.SET_VARIABLE, "FRED_API_KEY"),
        ("fred", None, {"FRED_API_KEY": "wrong"}, FailureKind.WRONG_KEY, Advice.SET_VARIABLE, "FRED_API_KEY"),
        ("treasury", 503, {}, FailureKind.OUTAGE, Advice.RETRY_LATER, ""),
    ],
)
def test_the_advice_fits_the_failure(services, monkeypatch, home, source, code, variables, kind, advice, to_set):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    if code:
        services.fail("/", status(code))
    [failure] = fetching.fetch(home, [source]).failed
    assert (failure.kind, failure.advice, failure.variable) == (kind, advice, to_set)
    assert to_set in failure.line()
    assert failure.line({advice: "In other words: {variable}"}).endswith(f". In other words: {to_set}")


def test_a_failed_update_is_short_and_does_not_advise_running_update(services, gdpnow):
    services.fail("/", status(404))
    code, _, err = gdpnow("update")
    assert code == 1 and "gdpnow update" not in err
    assert err.count("404 Not Found") <= len(source_names())
    assert "BEA's national accounts (bea)" in err.splitlines()[-1]


def test_an_unknown_source_lists_the_known_ones(services, gdpnow):
    code, _, err = gdpnow("fetch", "fed")
    assert code == 1
    assert "fed" in err and "census_construction" in err
    assert not services.requests


def test_the_simulated_economy_is_never_mixed_with_downloads(services, gdpnow, home):
    Store(home.database).set_note("simulated", "1")
    code, _, err = gdpnow("fetch")
    assert code == 1 and "simulated" in err
    assert not services.requests


@pytest.mark.parametrize("key", ["", KEY], ids=["without a key", "with a key"])
def test_check_makes_one_request_of_each_source_and_stores_nothing(services, monkeypatch, gdpnow, home, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    names = source_names()
    services.publish(pd.concat(whole_source(name) for name in names if name != "fred" and series_of(name)))
    services.publish(atlanta_fed("2024Q2", "2024-06-18"))
    services.publish(whole_source("fred")[:40])
    code, out, err = gdpnow("fetch", "--check")
    assert (code, out.count(": ok\n"), len(services.requests)) == (0, len(names), len(names))
    assert "MTS_OUTLAYS_NATIONAL_DEFENSE to 2024-04" in out
    assert KEY not in out + err
    assert not home.root.exists()


@pytest.mark.parametrize("reply", [WEB_PAGE, b"Service unavailable\n"])
def test_check_fails_every_source_that_sends_no_data(services, gdpnow, reply):
    services.fail("/", body(reply))
    code, out, _ = gdpnow("fetch", "--check", "--json")
    assert code == 1
    assert [one["source"] for one in json.loads(out)["sources"] if one["error"]] == source_names()
    assert len(services.requests) == len(source_names())
