from datetime import date, timedelta

import pandas as pd
import pytest

from gdpnow_assets.evaluation.estimates import gdp_estimates
from gdpnow_assets.sources.web.atlanta_fed_archive import WORKBOOK
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web import formats
from gdpnow_assets_tests.sources.web.alfred_service import KEY
from gdpnow_assets_tests.sources.web.samples import atlanta_fed, series
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, body, status

PARTS = ["pce", "equipment", "ipp", "structures", "residential", "government", "net_exports", "inventories"]
either_way = pytest.mark.parametrize("key", ["", KEY], ids=["without a key", "with a key"])


@pytest.fixture
def published(services):
    """FRED's record begins on 10 April, with the last nowcast of the quarter before."""
    services.publish(series("GDPC1", last="2024-01", frequency="Q", known_on="2024-04-25"))
    services.publish(atlanta_fed("2023Q4", "2024-04-10", 2.3))
    services.publish(atlanta_fed("2024Q1", "2024-04-10", 2.7))
    services.publish(atlanta_fed("2024Q2", "2024-06-07", 3.0, pce=1.9))
    services.publish(atlanta_fed("2024Q2", "2024-06-18", 3.1, pce=1.7, inventories=-0.4))


@pytest.fixture
def nowcasts(home):
    def read():
        rows = Store(home.database).query("FROM forecasts WHERE forecaster = 'atlanta_fed'")
        groups = rows.groupby([rows["vintage"].astype(str), pd.PeriodIndex(rows["quarter"], freq="Q").astype(str)])
        return {key: dict(zip(group["measure"], group["value"], strict=True)) for key, group in groups}

    return read


@either_way
def test_the_current_nowcast_is_stored_under_the_day_it_came_out(published, fetch, nowcasts, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    assert fetch("atlanta_fed").notes == ()
    current = nowcasts()["2024-06-18", "2024Q2"]
    assert set(current) == {"gdp", *(f"contribution.{part}" for part in PARTS)}
    assert (current["gdp"], current["contribution.pce"], current["contribution.inventories"]) == (3.1, 1.7, -0.4)
    earlier = {("2024-04-10", "2024Q1"), ("2024-06-07", "2024Q2")} if key else set()
    assert set(nowcasts()) == {("2024-06-18", "2024Q2"), *earlier}


@either_way
def test_an_unchanged_nowcast_is_not_dated_anew(published, services, fetch, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    fetch("atlanta_fed")
    services.today = date(2024, 7, 15)
    assert fetch("atlanta_fed").changed == 0


def test_a_contribution_that_did_not_move_is_part_of_the_new_nowcast(published, services, with_key, fetch, nowcasts):
    services.publish(atlanta_fed("2024Q2", "2024-06-20", 2.9)[:1])
    fetch("atlanta_fed")
    assert nowcasts()["2024-06-20", "2024Q2"] == nowcasts()["2024-06-18", "2024Q2"] | {"gdp": 2.9}


def test_the_last_nowcast_of_a_published_quarter_is_not_taken_for_todays(published, services, fetch, nowcasts):
    services.today = date(2024, 4, 25)
    assert "no nowcast yet" in fetch("atlanta_fed").notes[0]
    assert nowcasts() == {}


def test_without_alfred_the_nowcast_is_known_from_the_day_of_the_fetch(published, services, fetch, nowcasts):
    services.fail("alfredgraph", status(404))
    fetch("atlanta_fed")
    assert list(nowcasts()) == [("2024-06-20", "2024Q2")]


@either_way
def test_a_withdrawn_contribution_is_named_and_the_rest_arrive(published, services, fetch, nowcasts, monkeypatch, key):
    monkeypatch.setenv("FRED_API_KEY", key)
    services.withdraw("IPPCONTRIBNOW")
    report = fetch("atlanta_fed")
    assert report.error is None and "IPPCONTRIBNOW" in report.notes[0]
    assert len(nowcasts()["2024-06-18", "2024Q2"]) == 8


@either_way
@pytest.mark.parametrize("fault", [status(404), status(500), body(WEB_PAGE)], ids=["absent", "down", "web page"])
def test_their_absence_does_not_fail_a_fetch(published, services, gdpnow, monkeypatch, key, fault):
    monkeypatch.setenv("FRED_API_KEY", key)
    services.fail("NOW", fault)
    code, out, _ = gdpnow("fetch", "atlanta_fed")
    assert code == 0 and "not available" in out


@pytest.mark.parametrize("way", ["fetch", "import"])
def test_the_workbook_gives_past_nowcasts_and_their_contributions(gdpnow, nowcasts, home, tmp_path, way):
    (path := tmp_path / WORKBOOK).write_bytes(formats.gdpnow_workbook())
    assert gdpnow(way, "atlanta_fed_archive" if way == "fetch" else str(path))[0] == 0
    points = dict(zip(PARTS, [1.5, 0.25, 0.25, -0.25, 0.5, 0.5, -1.0, 0.75], strict=True))
    expected = {"gdp": 2.5, "pce": 2.25} | {f"contribution.{part}": value for part, value in points.items()}
    assert nowcasts() == {("2024-01-19", "2023Q4"): expected}
    store = Store(home.database)
    assert advance_estimates(store) == {"2023Q4": (3.3, date(2024, 1, 25))}


def advance_estimates(store):
    table = gdp_estimates(store, store.calendar(), "advance")
    return {quarter: (row.growth, row.published_on) for quarter, row in table.iterrows()}


def test_parts_that_do_not_add_up_are_not_taken_for_contributions(services, fetch, nowcasts):
    services.files[WORKBOOK] = formats.gdpnow_workbook(formats.GDPNOW_CONTRIBUTIONS | {"Equipment": 8.0})
    assert "do not add up" in fetch("atlanta_fed_archive").notes[0]
    assert nowcasts() == {("2024-01-19", "2023Q4"): {"gdp": 2.5, "pce": 2.25}}


def test_the_workbook_is_asked_for_monthly_and_only_if_it_has_changed(services, fetch):
    first = services.today
    for days in (0, 1, 29, 30, 31):
        services.today = first + timedelta(days)
        fetch("atlanta_fed_archive")
    assert [request.response.status for request in services.requests] == [200, 304]


@pytest.mark.parametrize("fault", [status(404), body(WEB_PAGE), body(b"a,b\n1,2\n")], ids=["404", "page", "text"])
def test_a_moved_workbook_is_a_note_and_a_new_address_is_tried_at_once(services, fetch, monkeypatch, fault):
    services.fail(WORKBOOK, fault)
    result = fetch("atlanta_fed_archive")
    assert result.error is None and "GDPNOW_ATLANTA_FED_URL" in result.notes[0]
    services.recover()
    assert fetch("atlanta_fed_archive").notes == ("not requested again until 2024-06-27",)
    monkeypatch.setenv("GDPNOW_ATLANTA_FED_URL", f"{services.address}/atlanta_fed/moved")
    assert fetch("atlanta_fed_archive").changed
