import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.sources.web import alfred, series_of
from gdpnow_assets.sources.web.settings import IDS
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web.samples import series, values
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, Response, body, status, truncated

pytestmark = pytest.mark.usefixtures("with_key")

HISTORY = series("PAYEMS", last="2024-02", known_on="2024-03-08")
APRIL = series("PAYEMS", "2024-02", "2024-03", level=1050.0, known_on="2024-04-05")
MAY = series("PAYEMS", "2024-03", "2024-04", level=1060.0, known_on="2024-05-03")
JULY = series("PAYEMS", "2024-04", "2024-05", level=1070.0, known_on="2024-07-05")


@pytest.fixture
def table(home):
    """Every stored row, in the order and shape of the samples."""

    def read():
        return Store(home.database).query("SELECT period, known_on, value FROM observations ORDER BY ALL")

    return read


@pytest.fixture
def payrolls(services, only, fetch):
    only("PAYEMS")
    services.publish(pd.concat([HISTORY, APRIL, MAY, JULY]))
    assert fetch("fred").error is None
    services.requests.clear()


def assert_same_rows(stored, *published):
    expected = pd.concat(published).sort_values(["period", "known_on"], ignore_index=True)
    pd.testing.assert_frame_equal(stored, expected[list(stored)], check_dtype=False)


def daily_vintages(days, periods):
    """Each day revises every period."""
    grid = pd.MultiIndex.from_product(
        [pd.date_range("2000-01", periods=periods, freq="MS"), pd.date_range("2010-01-01", periods=days)],
        names=["period", "known_on"],
    )
    return grid.to_frame(index=False).assign(series_id="TCU", frequency="M", value=np.arange(len(grid)) / 8)


def test_every_vintage_is_stored_under_its_own_day(payrolls, table, stored):
    assert_same_rows(table(), HISTORY, APRIL, MAY)
    assert stored("PAYEMS", date(2024, 5, 2)) == values(HISTORY) | values(APRIL)


def test_a_second_run_asks_for_no_observations(payrolls, services, fetch):
    assert fetch("fred").changed == 0
    assert [request.target.partition("?")[0] for request in services.requests] == ["/fred_api/series"]


def test_after_a_release_only_new_vintages_are_asked_for_and_clipped_rows_are_no_revisions(
    payrolls, services, fetch, table
):
    services.today = date(2024, 7, 5)
    fetch("fred")
    assert [request.params["realtime_start"] for request in services.asked("observations")] == ["2024-04-05"]
    assert_same_rows(table(), HISTORY, APRIL, MAY, JULY)


def test_a_correction_on_the_day_of_a_release_replaces_that_vintage(payrolls, services, fetch, table):
    corrected = MAY.assign(value=MAY["value"] + 1)
    services.publish(corrected)
    assert fetch("fred").changed == 2
    assert_same_rows(table(), HISTORY, APRIL, corrected)


def test_a_vintage_that_reaches_alfred_after_the_update_is_not_missed(payrolls, services, fetch, table):
    def before_the_release(good):
        lines = [line for line in good.body.splitlines() if b"2024-07-05" not in line]
        return Response(body=b"\n".join(lines).replace(b'count="', b'was="').replace(b"2024-07-04", b"9999-12-31"))

    services.today = date(2024, 7, 5)
    services.fail("/series/", before_the_release, times=2)
    assert fetch("fred").changed == 0
    fetch("fred")
    assert_same_rows(table(), HISTORY, APRIL, MAY, JULY)


def test_withdrawn_periods_leave_the_series_whether_or_not_fred_marks_them(payrolls, services, fetch, stored):
    rebased = series("PAYEMS", "2015-01", level=100.0, known_on="2024-06-07")
    dropped = series("PAYEMS", last="2014-12", level=np.nan, known_on="2024-06-07")
    services.publish(pd.concat([rebased, dropped]))
    fetch("fred")
    assert stored("PAYEMS") == values(rebased)
    assert min(stored("PAYEMS", date(2024, 6, 6))) == date(2010, 1, 1)


def test_over_100_000_rows_come_in_pages(services, only, fetch, table):
    only("TCU")
    rows = daily_vintages(days=1_001, periods=100)
    services.publish(rows)
    assert fetch("fred").changed == 100_100
    assert [request.params.get("offset") for request in services.asked("observations")] == [None, "100000"]
    assert_same_rows(table(), rows)


def test_over_2_000_vintages_come_in_windows_and_resume_after_a_failure(services, only, fetch, table):
    only("TCU")
    rows = pd.concat([daily_vintages(days=4_100, periods=1), series("TCU", "2001", "2002", known_on="2010-01-01")])
    services.publish(rows)
    services.fail("realtime_end=9999", status(500))
    assert "500" in fetch("fred").error
    services.recover()
    services.requests.clear()
    assert fetch("fred").error is None
    [resumed] = services.asked("observations")
    assert resumed.params["realtime_start"] > "2020"
    assert_same_rows(table(), rows)


def test_an_interrupted_run_keeps_the_series_it_finished(services, only, home, fetch, monkeypatch):
    def until_indpro(job, one, download=alfred.download):
        if one.series_id == "INDPRO":
            raise KeyboardInterrupt
        return download(job, one)

    only("PAYEMS", "INDPRO")
    services.publish(pd.concat([HISTORY, series("INDPRO")]))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(alfred, "download", until_indpro)
        fetch("fred")
    fetch("fred")
    assert [request.params["series_id"] for request in services.asked("observations")] == ["PAYEMS", "INDPRO"]


def test_a_series_that_alfred_lacks_is_archived(services, only, fetch, table):
    only("EXSFHSUSM495S")
    services.publish(series("EXSFHSUSM495S", known_on="2024-05-22"))
    services.without_vintages.add("EXSFHSUSM495S")
    assert fetch("fred").error is None
    assert_same_rows(table(), series("EXSFHSUSM495S", known_on=services.today))


def test_a_series_that_alfred_lists_dates_for_but_does_not_serve_is_archived(services, only, fetch, table):
    only("PAYEMS")
    services.publish(HISTORY)
    refusal = b'<error code="400" message="Bad Request.  The series does not exist in ALFRED but may exist in FRED."/>'
    services.fail("realtime_start", lambda good: Response(400, refusal))
    assert fetch("fred").error is None
    assert_same_rows(table(), HISTORY.assign(known_on=pd.Timestamp(services.today)))


def test_stated_units_are_converted_to_the_catalogs(services, only, fetch, stored):
    only("HTRUCKSSAAR")
    services.publish(series("HTRUCKSSAAR", level=450.0))
    services.units["HTRUCKSSAAR"] = "Thousands of Units"
    fetch("fred")
    assert stored("HTRUCKSSAAR")[date(2010, 1, 1)] == pytest.approx(0.45)


def test_a_withdrawn_series_is_reported_in_freds_words_and_kept(payrolls, services, fetch, table):
    services.withdraw("PAYEMS")
    assert fetch("fred").error == "PAYEMS: The series does not exist."
    assert_same_rows(table(), HISTORY, APRIL, MAY)


def test_a_wrong_key_stops_fred_at_once_and_is_not_repeated(services, fetch, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", "not-the-key")
    error = fetch("fred").error
    assert "FRED_API_KEY" in error and "not-the-key" not in error
    assert len(services.requests) == 1


@pytest.mark.parametrize(
    "fault",
    [
        body(WEB_PAGE),
        truncated,
        body(b'<observations count="0"/>'),
        body(b'<observations count="1"><observation date="2024-05-01"/></observations>'),
        lambda good: Response(body=good.body.replace(b'value="', b'value="n/a')),
        lambda good: Response(body=good.body.replace(b'count="', b'count="9')),
    ],
    ids=["web page", "cut short", "no rows", "no value", "not a number", "a page missing"],
)
def test_a_bad_reply_stores_nothing_and_the_next_run_recovers(payrolls, services, fetch, table, fault):
    services.today = date(2024, 7, 5)
    services.fail("observations", fault)
    report = fetch("fred")
    assert (report.changed, report.error[:7]) == (0, "PAYEMS:")
    services.recover()
    fetch("fred")
    assert_same_rows(table(), HISTORY, APRIL, MAY, JULY)


def test_a_new_period_dates_a_release_but_a_revision_or_a_backfill_does_not(payrolls, services, fetch, home):
    services.publish(series("PAYEMS", "2024-04", "2024-04", level=5.0, known_on="2024-06-03"))
    services.publish(series("PAYEMS", "2009-12", "2009-12", known_on="2024-06-04"))
    fetch("fred")
    store = Store(home.database)
    assert store.query("FROM release_dates ORDER BY ALL").astype(str).to_numpy().tolist() == [
        ["employment", "2024-04-05", "2024-03-01"],
        ["employment", "2024-05-03", "2024-04-01"],
    ]


def test_each_headline_is_a_series_of_its_release():
    releases = {one.series_id: one.release for one in series_of("fred")}
    assert {releases[series_id]: series_id for series_id in IDS.headlines.values()} == IDS.headlines
    assert IDS.headlines.keys() <= load_catalog().releases.keys()


def test_recorded_vintages_of_gdp_give_beas_dates_of_the_advance_estimate(real_data, services, only, fetch, home):
    reply = json.loads((real_data / "formats/fred/api_observations_all_vintages.json").read_text())
    rows = pd.DataFrame(reply["observations"])
    only("GDPC1")
    services.publish(
        pd.DataFrame(
            {"period": pd.to_datetime(rows["date"]), "known_on": pd.to_datetime(rows["realtime_start"])}
        ).assign(value=pd.to_numeric(rows["value"], errors="coerce"), series_id="GDPC1", frequency="Q")
    )
    fetch("fred")
    found = Store(home.database).query("FROM release_dates WHERE year(date) BETWEEN 2010 AND 2023")
    real = pd.read_csv(real_data / "release-dates.csv", parse_dates=["date"]).query("release == 'gdp'")
    assert len(found) == 14 * 4
    assert found["date"].isin(real["date"]).all()
    assert (found["date"] - found["period"]).median() < timedelta(days=122)
