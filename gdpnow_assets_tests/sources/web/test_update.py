"""From an empty store to a nowcast, with the simulated economy behind every service."""

import json
import logging
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pytest
from dagster import AssetCheckKey, AssetKey

from gdpnow_assets import GDPNow, GdpnowError
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.operations.fetching import fetch
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.launch import materialize_vintage
from gdpnow_assets.orchestration.sensors import new_data
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.sources.web.atlanta_fed_archive import WORKBOOK
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.running import run_job
from gdpnow_assets_tests.orchestration.sensing import tick
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.formats import gdpnow_workbook
from gdpnow_assets_tests.sources.web.samples import atlanta_fed, whole_source
from gdpnow_assets_tests.sources.web.services import cut_off, status


@pytest.fixture
def published(services, economy):
    """The economy's series, and stand-ins for those that only `gdpnow shocks` reads."""
    rows = economy.delivery.observations
    others = pd.concat(whole_source(source, last="2026-04") for source in ("bea", "fred"))
    services.today = LAST_DAY
    key = ["series_id", "frequency"]
    simulated = pd.MultiIndex.from_frame(others[key]).isin(pd.MultiIndex.from_frame(rows[key].drop_duplicates()))
    services.publish(pd.concat([rows, others[~simulated]]))
    services.publish(atlanta_fed("2026Q3", "2026-10-27", gdp=2.4, pce=9.5))
    # The Atlanta Fed's workbook also gives an advance estimate, which must be this economy's.
    advance = economy.truth["GDP_GROWTH_ADVANCE", "Q"].at(pd.Period("2023Q4").ordinal)
    services.files[WORKBOOK] = gdpnow_workbook(advance=advance)


def carries_history(request):
    """Whether the reply could hold figures from before the last few years."""
    params = request.params
    since = (
        min(params.get("cosd", "").split(","))
        or params.get("startyear")
        or params.get("filter", "").partition("gte:")[2]
    )
    is_description = request.target.startswith("/fred_api/series?")
    return not (request.response.status == 304 or is_description or since >= str(LAST_DAY.year - 4))


@pytest.mark.parametrize("key", ["", KEY], ids=["without a key", "with a key"])
def test_update_goes_from_an_empty_store_to_a_graded_nowcast_with_bands(
    published, services, simulated_history, gdpnow, home, monkeypatch, caplog, capsys, key
):
    monkeypatch.setenv("FRED_API_KEY", key)
    caplog.set_level(logging.INFO)
    services.fail("PAYEMS", status(429), times=1)
    services.fail("NipaDataQ", cut_off, times=1)
    code, out, err = gdpnow("update", "--json")
    assert code == 0, err
    nowcast = json.loads(out)
    assert nowcast["fetched"]["failed"] == {}
    assert (nowcast["vintage"], nowcast["quarter"], len(nowcast["components"])) == (str(LAST_DAY), "2026Q3", 13)
    assert sum(one["contribution"] for one in nowcast["components"].values()) == pytest.approx(nowcast["gdp"], abs=1e-6)

    assert (nowcast["health"]["grade"], nowcast["published"]["atlanta_fed"]["gdp"]) == ("good", 2.4)
    assert nowcast["bands"]["90"][0] < nowcast["bands"]["68"][0] < nowcast["gdp"]
    assert "2000 to 2013" in nowcast["bands_note"] and nowcast["pooled"]["naive"]["fallbacks"] == []
    print_nowcast(nowcast)
    screen = "\n".join(capsys.readouterr().out.splitlines()[:12])
    for shown in (
        "real GDP growth in 2026Q3",
        "68% band",
        "grade is good",
        "Atlanta Fed GDPNow on",
        ": 2.40%",
        "Consumption",
    ):
        assert shown in screen

    store = Store(home.database)
    ours, truth = store.history().as_of(LAST_DAY).series, simulated_history.as_of(LAST_DAY).series
    for series_key, series in load_catalog().series.items():
        if series.source != "supplied":
            fetched, true = ours[series_key].values, truth[series_key].values
            count = 3 if series.source == "census_advance_trade" else true.values.size
            assert fetched.stop == true.stop, series_key
            np.testing.assert_allclose(fetched.values, true.values[-count:], rtol=1e-12, err_msg=str(series_key))
    vintages = store.query("SELECT count(DISTINCT known_on) AS days FROM observations WHERE series_id = 'PAYEMS'")
    assert (vintages["days"][0] > 100) == bool(key)

    contents = store.contents()
    services.requests.clear()
    code, again, second_err = gdpnow("fetch", "--json")
    assert (code, json.loads(again)["changed"], store.contents()) == (0, 0, contents)
    assert len(services.requests) > (250 if key else 20)
    assert [request.target for request in services.requests if carries_history(request)] == []

    files = [path for path in home.root.rglob("*") if path.is_file()]
    assert any(path.suffix == ".db" and home.dagster in path.parents for path in files)
    assert [path for path in files if KEY.encode() in path.read_bytes()] == []
    assert ("api_key=***" in caplog.text) == bool(key)
    # DuckDB compresses text, so its file's bytes prove too little.
    texts = store.query(
        "SELECT value FROM meta UNION SELECT origin FROM observations UNION SELECT summary FROM nowcasts "
        "UNION SELECT facts FROM results"
    )
    assert KEY not in "".join([out, err, again, second_err, caplog.text, *texts["value"]])


def test_without_fred_update_fails_as_unfit_and_so_does_the_check(published, services, gdpnow, home):
    services.fail("fredgraph", status(403))
    code, out, err = gdpnow("update")
    assert code == 1 and "unfit" in err.splitlines()[-1]
    first_concern = out.partition("Concerns, ")[2].splitlines()[1:3]
    assert "FRED" in first_concern[0] and "FRED_API_KEY" in first_concern[1]
    assert len(out.splitlines()) < 60
    with open_instance(home) as instance:
        check = AssetCheckKey(AssetKey("gdp_nowcast"), "nowcast_is_fit")
        assert not instance.get_latest_asset_check_evaluation_record(check).evaluation.passed
    code, out, _ = gdpnow("nowcast", "--details")
    assert code == 0 and "grade is unfit" in out and "Fallbacks, " in out


@pytest.mark.parametrize(("bea_answers", "advice"), [(True, "gdpnow import"), (False, "404 Not Found")])
def test_an_update_without_current_accounts_does_not_advise_running_update(services, gdpnow, bea_answers, advice):
    services.today = LAST_DAY
    services.publish(pd.concat(whole_source(source, "2015-01", "2024-04") for source in ("bea", "treasury")))
    services.fail("fredgraph", status(404))
    if not bea_answers:
        services.fail("NipaData", status(404))
    code, _, err = gdpnow("update")
    assert code == 1 and "gdpnow update" not in err
    assert "national accounts" in err.splitlines()[-1] and advice in err.splitlines()[-1]


def test_from_python_a_failed_source_raises_once_the_others_are_stored(services):
    services.publish(pd.concat(whole_source(source) for source in ("bea", "treasury")))
    services.fail("NipaDataQ", status(404))
    gdp = GDPNow()
    with pytest.raises(GdpnowError, match="bea"):
        gdp.fetch("bea", "treasury")
    assert not gdp.series("MTS_OUTLAYS_NATIONAL_DEFENSE").empty
    assert gdp.fetch("treasury")[["source", "changed"]].to_numpy().tolist() == [["treasury", 0]]


def test_a_release_makes_the_sensor_materialize_one_new_vintage(services, economy, home, monkeypatch):
    rows, store = economy.delivery.observations, Store(home.database)
    eve, release_day = date(2026, 10, 26), date(2026, 10, 27)  # of the advance trade report
    store.add(replace(economy.delivery, observations=rows[rows["known_on"] <= pd.Timestamp(eve)]))
    source = "census_advance_trade"
    monkeypatch.setattr("gdpnow_assets.orchestration.jobs.fetch", partial(fetch, sources=[source]))
    monkeypatch.setattr("gdpnow_assets.orchestration.sensors.today", lambda: services.today)
    services.publish(rows[rows["series_id"].str.startswith("ADV_")])

    with open_instance(home) as instance:

        def fetch_and_sense(day, cursor):
            services.today = day
            run_job(instance, home, "fetch", {})
            return tick(new_data, instance, home, cursor)

        before = fetch_and_sense(eve, None)
        assert not fetch_and_sense(eve, before.cursor).run_requests
        after = fetch_and_sense(release_day, before.cursor)
        assert [request.partition_key for request in after.run_requests] == [str(release_day)]
        materialize_vintage(instance, home, release_day)
        assert not fetch_and_sense(release_day, after.cursor).run_requests
    read = store.query("SELECT vintage, last_period FROM lineage WHERE series_id = 'ADV_IMP_CAPITAL_SA'")
    assert read.to_numpy().tolist() == [[pd.Timestamp(release_day), pd.Timestamp("2026-09-01")]]
