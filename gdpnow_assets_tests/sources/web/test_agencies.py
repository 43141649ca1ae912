import io
import json
import zipfile
from datetime import date, timedelta

import pandas as pd
import pytest

from gdpnow_assets.sources.web import series_of
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web import formats
from gdpnow_assets_tests.sources.web.formats import members_of
from gdpnow_assets_tests.sources.web.samples import series, values, whole_source
from gdpnow_assets_tests.sources.web.services import BLS_KEY, WEB_PAGE, Response, body, status, truncated

DAY = timedelta(days=1)
FILES = [
    "bea",
    "ids0182",
    "census_advance_trade",
    "census_construction",
    "census_end_use",
    "census_house_prices",
    "census_inventories",
]
SPF = "mean_RGDP_level.xlsx"


def everything(home):
    return Store(home.database).query("SELECT series_id, frequency, period, value FROM observations ORDER BY ALL")


@pytest.mark.parametrize("source", [*FILES, "bls", "treasury"])
def test_a_source_stores_exactly_its_series_and_then_survives_bad_replies(services, home, fetch, source):
    published = whole_source(source, "2024-02" if source == "census_advance_trade" else "2022-10")
    services.publish(published)
    assert fetch(source).error is None
    good = everything(home)
    expected = published[list(good)].sort_values(list(good), ignore_index=True)
    pd.testing.assert_frame_equal(good, expected, check_dtype=False)

    services.today += DAY
    services.publish(published.assign(value=published["value"] + 1))
    for fault in (body(WEB_PAGE), body(b"Service unavailable\n"), body(b"{}"), truncated, status(404)):
        services.fail("/", fault)
        report = fetch(source)
        assert report.error and not report.changed
        services.recover()
    assert fetch(source).changed == len(published)


@pytest.mark.parametrize("source", ["census_construction", "surveys"])
def test_an_unchanged_file_is_not_sent_again(services, fetch, source):
    if source != "surveys":
        services.publish(whole_source(source))
    fetch(source)
    services.requests.clear()
    report = fetch(source)
    assert (report.changed, report.error, report.notes) == (0, None, ())
    assert {request.response.status for request in services.requests} == {304}


def test_a_server_without_validators_adds_no_vintage_for_the_same_file(services, fetch):
    services.validators = False
    services.publish(whole_source("census_house_prices"))
    assert fetch("census_house_prices").changed == 40
    services.today += DAY
    report = fetch("census_house_prices")
    assert (report.changed, report.error) == (0, None)


def test_each_change_of_a_file_is_a_vintage(services, only, fetch, stored):
    only("DGDSRC")
    first = series("DGDSRC", frequency="Q")
    services.publish(pd.concat([first, series("DGDSRC")]))
    fetch("bea")
    services.today += DAY
    revision = series("DGDSRC", "2024-04", frequency="Q", level=1015.5)
    services.publish(revision)
    assert fetch("bea").changed == 1
    assert stored("DGDSRC", frequency="Q") == values(first) | values(revision)
    assert stored("DGDSRC", services.today - DAY, "Q") == values(first)


def test_a_series_missing_from_the_files_is_named_on_every_run(services, only, fetch):
    only("KP44", "A191RC", "B935RC")
    services.publish(pd.concat([series("KP44"), series("A191RC", frequency="Q")]))
    assert [fetch("bea").error for _ in range(2)] == ["B935RC: not in the published files"] * 2


def test_a_series_new_to_the_catalog_is_read_from_an_unchanged_file(services, only, fetch, stored):
    services.publish(pd.concat([series("KP44"), series("PK44"), series("A191RC", frequency="Q")]))
    only("A191RC", "KP44")
    fetch("bea")
    only("A191RC", "KP44", "PK44")
    fetch("bea")
    assert stored("PK44") == values(series("PK44"))


def test_one_failing_file_does_not_hold_back_the_other(services, fetch, stored):
    services.publish(whole_source("census_construction"))
    services.fail("privsatime", status(500))
    assert fetch("census_construction").error == "privsatime.xlsx: 127.0.0.1 answered 500 Internal Server Error"
    assert stored("VIP_PUB_TOTAL_FEDERAL_CONSTRUCTION")


def test_bls_is_read_by_the_decade_and_then_in_one_query(services, fetch, stored):
    services.publish(whole_source("bls", "1990-01"))
    fetch("bls")
    assert min(stored("CES9091911001")) == date(1990, 1, 1)
    assert len(stored("CES9091911001")) == 34 * 12 + 4
    services.requests.clear()
    fetch("bls")
    assert [request.params["startyear"] for request in services.requests] == ["2021"]


def test_a_spent_quota_at_bls_is_reported_and_stores_no_part_of_the_history(services, fetch, home):
    spent = {"status": "REQUEST_NOT_PROCESSED", "message": ["The daily threshold was reached."], "Results": {}}
    services.publish(whole_source("bls", "1990-01"))
    services.fail("bls", lambda good: good, times=1)
    services.fail("bls", body(json.dumps(spent).encode()))
    assert "daily threshold" in fetch("bls").error
    assert everything(home).empty


def test_with_a_key_bls_is_read_twenty_years_at_a_time(services, fetch, stored, monkeypatch):
    monkeypatch.setenv("BLS_API_KEY", BLS_KEY)
    services.publish(whole_source("bls", "1990-01"))
    fetch("bls")
    assert len(stored("CES9091911001")) == 34 * 12 + 4
    assert [request.params["startyear"] for request in services.requests] == ["2005", "1985", "1965"]


def test_a_key_that_bls_rejects_is_not_repeated(fetch, monkeypatch):
    monkeypatch.setenv("BLS_API_KEY", "not-the-key")
    error = fetch("bls").error
    assert "BLS_API_KEY" in error and "invalid" in error and "not-the-key" not in error


def test_stray_members_do_not_refuse_a_zip(services, fetch):
    services.publish(rows := whole_source("ids0182"))
    strays = {
        "Notes.docx": formats.packed({"[Content_Types].xml": "<Types/>", "word/document.xml": "<document/>"}),
        "Notes.pdf": b"%PDF-1.7\n\0",
        "Codes.xlsx": formats.workbook({"Codes": [["Code", "Description"], ["X1", "Foods"]]}),
    }
    services.fail(".zip", lambda good: Response(body=formats.packed(members_of(good.body) | strays)))
    report = fetch("ids0182")
    assert (report.error, report.changed) == (None, len(rows))


def test_a_zip_packed_anew_around_the_same_csv_is_not_parsed_again(services, fetch, monkeypatch):
    services.validators = False
    services.publish(whole_source("census_inventories"))
    fetch("census_inventories")
    services.fail("zipped", lambda good: Response(body=formats.packed(members_of(good.body), (2024, 6, 21, 3, 0, 0))))
    monkeypatch.setattr(
        "gdpnow_assets.sources.web.published_files.read_bytes", lambda *file: pytest.fail("parsed again")
    )
    assert fetch("census_inventories").error is None


def test_a_month_that_bls_did_not_collect_is_a_hole(services, only, fetch, stored):
    only("CUSR0000SEHK01")
    services.publish(series("CUSR0000SEHK01", "2024-01"))
    services.fail("bls", lambda good: Response(body=good.body.replace(b'"1000.25"', b'"-"')))
    fetch("bls")
    assert [day.month for day in stored("CUSR0000SEHK01")] == [1, 3, 4]


def test_treasury_is_then_asked_only_for_recent_years(services, fetch):
    services.publish(whole_source("treasury", "2015-03"))
    assert [fetch("treasury").changed for _ in range(2)] == [110, 0]
    assert len(json.loads(services.requests[-1].response.body)["data"]) == 40


@pytest.mark.parametrize(
    "bad",
    [formats.survey("RGDP2")[:-50], formats.survey("UNEMP2"), formats.survey("RGDP2", level=None), b"Not here"],
    ids=["cut short", "another variable", "no figures", "text"],
)
def test_a_survey_is_replaced_only_by_a_sound_workbook(services, home, fetch, bad):
    fetch("surveys")
    folder = home.root / "surveys"
    services.files[SPF.lower()] = bad
    assert fetch("surveys").error.startswith(SPF)
    assert (folder / SPF).read_bytes() == formats.survey("RGDP2")
    services.files[SPF.lower()] = newer = formats.survey("RGDP2", level=101.0)
    assert fetch("surveys").error is None
    assert (folder / SPF).read_bytes() == newer
    assert len(list(folder.iterdir())) == 4


def test_a_deleted_survey_is_downloaded_again(home, fetch):
    fetch("surveys")
    (home.root / "surveys" / SPF).unlink()
    fetch("surveys")
    assert (home.root / "surveys" / SPF).exists()


def test_the_recorded_surveys_pass_as_sound(real_data, services, home, fetch):
    for name in (SPF, "mean_RGDP10_level.xlsx", "meanLevel.xlsx", "livingston-medians.xlsx"):
        services.files[name.lower().removeprefix("livingston-")] = (real_data / "surveys" / name).read_bytes()
    assert fetch("surveys").error is None
    assert (home.root / "surveys/livingston-medians.xlsx").read_bytes() == services.files["medians.xlsx"]
    stored = Store(home.database).query(
        "SELECT value FROM forecasts WHERE measure = 'core_pce_prices' ORDER BY vintage"
    )
    assert stored["value"].iloc[-1] == 3.4338  # COREPCE2 of 2023Q1


@pytest.mark.parametrize("source", ["census_construction", "census_end_use", "census_house_prices"])
def test_the_recorded_census_workbooks_hold_every_series_of_the_catalog(real_data, services, home, fetch, source):
    services.files = {path.name: path.read_bytes() for path in (real_data / "formats/census").iterdir()}
    assert fetch(source).error is None
    assert set(Store(home.database).contents()) == {one.key for one in series_of(source)}


def test_the_recorded_workbook_of_imports_holds_every_import_of_the_catalog(real_data, services, home, fetch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.write(real_data / "formats/bea/IDS0182_Imports_Current.xlsx", "IDS0182_Imports_Current.xlsx")
    services.files["IDS0182.zip"] = packed.getvalue()
    fetch("ids0182")
    imports = {one.key for one in series_of("ids0182") if one.series_id.startswith("IDS0182_M")}
    assert set(Store(home.database).contents()) == imports
