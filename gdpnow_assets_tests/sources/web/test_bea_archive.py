import json
from contextlib import closing
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.operations import fetching
from gdpnow_assets.sources.web import series_of
from gdpnow_assets.sources.web.client import Client
from gdpnow_assets.sources.web.history.bea_index import list_releases, list_workbooks
from gdpnow_assets.sources.web.settings import BEA_ARCHIVE, Settings
from gdpnow_assets.store import Store
from gdpnow_assets_tests.sources.web.archive_service import section, table
from gdpnow_assets_tests.sources.web.formats import workbook
from gdpnow_assets_tests.sources.web.samples import series, values
from gdpnow_assets_tests.sources.web.services import WEB_PAGE, body, status, truncated

# Each estimate of 2024Q1 and the one before: the days it was published and uploaded.
RELEASES = {
    ("2023Q4", "Third"): (date(2024, 3, 28), date(2024, 3, 29)),
    ("2024Q1", "1. Advance"): (date(2024, 4, 25), date(2024, 4, 29)),
    ("2024Q1", "Second"): (date(2024, 5, 30), date(2024, 5, 28)),
}
MARCH, APRIL, MAY = (published for published, _ in RELEASES.values())


def gdp(day):
    return series("A191RC", last="2024-01" if day > MARCH else "2023-10", frequency="Q", level=1000 * day.month)


def sales(day):
    return series("KP44", last=f"2024-{day.month - 2}", level=10 * day.month)


@pytest.fixture(autouse=True)
def archived(services, only):
    only("A191RC", "KP44")
    for (quarter, estimate), (day, uploaded) in RELEASES.items():
        billions = gdp(day).assign(value=lambda rows: rows["value"] / 1000)
        files = {
            "Section1all_xls.xlsx": section(
                table(billions, day, "Billions of dollars", old=True) if day == MARCH else table(gdp(day), day)
            ),
            "Section6all_xls.xlsx": b"not wanted",
            "UND\\Section0ALL_xls.xlsx": section(table(sales(day), day.replace(day=day.day + 1))),
            "WhatsNew.inc": b"not wanted",
        }
        services.archive.add(quarter, estimate, uploaded, files)
    services.publish(pd.concat([gdp(MAY), sales(MAY)]))


@pytest.fixture
def history(home):
    return lambda first="2024-04-10": fetching.fetch_history(home, first, ["bea"]).sources[-1]


def workbooks(services):
    return [request.target.rpartition("GDP_and_PI/")[2] for request in services.asked("/HistData/Files")]


@pytest.mark.parametrize("lists_detail", [True, False])
def test_each_sheet_is_known_from_its_own_day_and_not_from_its_folders(services, history, stored, lists_detail):
    services.archive.lists_detail = lists_detail
    assert history().error is None
    for day, expected in {date(2024, 4, 24): MARCH, APRIL: APRIL, date(2024, 5, 29): APRIL, MAY: MAY}.items():
        assert stored("A191RC", day, "Q") == pytest.approx(values(gdp(expected)))
    assert stored("KP44", APRIL) == values(sales(MARCH))
    assert stored("KP44", date(2024, 4, 26)) == values(sales(APRIL))


def test_only_the_wanted_sections_and_releases_are_read_once_and_none_is_kept(services, history, home):
    history("2024-05-15")
    assert workbooks(services) == [
        f"2024/Q1/{folder}/{name}"
        for folder in ("1.%20Advance_April-29-2024", "Second_May-28-2024")
        for name in ("Section1all_xls.xlsx", "UND/Section0ALL_xls.xlsx")
    ]
    services.requests.clear()
    history("2024-01-01")
    assert {name[:7] for name in workbooks(services)} == {"2023/Q4"}
    assert [path.name for path in home.root.iterdir()] == [home.database.name]


def test_the_cost_is_stated_before_any_data_are_downloaded(services, home):
    said = []
    fetching.fetch_history(
        home,
        "2024-01-01",
        ["bea"],
        lambda text: said.append((text, len(services.asked("xls")) + len(services.asked("Nipa")))),
    )
    assert (
        "bea_archive: 3 releases in 6 files, some 21 MB, at least a few seconds; 0 releases are stored already",
        0,
    ) in said
    assert "(3 of 3)" in said[-1][0]


def test_a_dry_run_only_states_the_cost(services, gdpnow, home):
    code, out, _ = gdpnow("fetch", "--history", "2024-01-01", "--dry-run", "--json")
    assert code == 0 and "6 files" in json.loads(out)["sources"][0]["notes"][0]
    assert services.requests == services.asked("Fea_Display") and not home.database.exists()


@pytest.mark.parametrize(
    "fault",
    [body(WEB_PAGE), truncated, body(b"Service unavailable\n"), body(section(table(gdp(APRIL), date(2014, 4, 25))))],
    ids=["web page", "cut short", "text", "misdated"],
)
def test_a_bad_workbook_is_named_and_the_rest_arrive_and_a_rerun_mends_it(services, history, stored, fault):
    services.fail("April-29-2024/Section1", fault)
    assert history().error.startswith("2024/Q1/1. Advance_April-29-2024/Section1all_xls.xlsx: ")
    assert stored("KP44", date(2024, 4, 26)) == values(sales(APRIL))
    assert stored("A191RC", MAY, "Q") == values(gdp(MAY))
    services.recover()
    assert history().error is None
    assert stored("A191RC", APRIL, "Q") == values(gdp(APRIL))


@pytest.mark.parametrize("way", ["fetch", "import"])
def test_one_bad_sheet_costs_neither_its_workbook_nor_another_download(services, gdpnow, stored, tmp_path, way):
    day, later = date(2024, 6, 12), series("A191RC", last="2024-01", frequency="Q", level=9200).round({"value": 0})
    bad = table(sales(day), day)
    bad[-1][-1] = "oops"
    content = workbook({"T10105-Q": table(later, day, as_text=True), "T20805-M": bad})
    services.archive.add("2024Q1", "Third", day, {"Section1all_xls.xlsx": content})
    (path := tmp_path / "Section1all_xls.xlsx").write_bytes(content)
    command = ["fetch", "bea", "--history", "2024-06-10"] if way == "fetch" else ["import", str(path)]
    code, out, err = gdpnow(*command)
    assert code == 0 and "T20805-M" in out + err and "'oops'" in out + err
    assert stored("A191RC", day, "Q") == values(later)
    services.requests.clear()
    assert gdpnow(*command)[0] == 0 and not workbooks(services)


def test_an_undated_folder_is_read_if_it_is_a_release_and_fails_nothing_if_not(services, history, stored):
    day = date(2024, 6, 12)
    services.archive.add_stray("2024\\Q1\\Third", {"Section1all_xls.xlsx": section(table(gdp(day), day))})
    services.archive.add_stray("2024\\Q1\\_private", {})
    services.fail("_private", status(403))
    result = history()
    assert result.error is None and "skipped 2024/Q1/_private" in result.notes[0]
    assert stored("A191RC", day, "Q") == values(gdp(day))


def test_a_folder_that_cannot_be_listed_is_named(services, history, stored):
    services.fail("Second_May", status(500))
    assert history().error == "2024/Q1/Second_May-28-2024: 127.0.0.1 answered 500 Internal Server Error"
    assert stored("A191RC", APRIL, "Q") == values(gdp(APRIL))


@pytest.mark.parametrize("reply", [b"{}", b"[1]", WEB_PAGE])
def test_an_index_in_another_format_fails_the_history_but_not_the_newest_data(services, gdpnow, stored, reply):
    services.fail("Fea_Display", body(reply))
    code, _, err = gdpnow("fetch", "bea", "--history", "2024-01-01")
    assert code == 1 and "error: BEA's archive (bea_archive): " in err
    assert stored("A191RC", frequency="Q") == values(gdp(MAY))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--history", "last year"], "not a day"),
        (["--history", "2030-01-01"], "to today"),
        (["treasury", "--history", "2024-01-01"], "bea and fred only"),
        (["--dry-run"], "goes with --history"),
    ],
)
def test_a_request_that_cannot_be_met_downloads_nothing(services, gdpnow, arguments, message):
    code, _, err = gdpnow("fetch", *arguments)
    assert code == 1 and message in err and not services.requests


def test_an_ordinary_fetch_gets_a_release_that_came_while_nobody_fetched_though_it_is_uploaded_late(
    services, home, fetch, stored
):
    for day in (date(2024, 4, 19), date(2024, 4, 26), date(2024, 4, 29)):
        services.today = day
        services.publish(pd.concat([gdp(APRIL if day > APRIL else MARCH), sales(MARCH)]))
        assert not fetching.fetch(home, ["bea"]).failed
    assert stored("A191RC", date(2024, 4, 24), "Q") == values(gdp(MARCH))
    assert stored("A191RC", APRIL, "Q") == values(gdp(APRIL))


def test_fetching_every_weekday_never_asks_the_archive(services, fetch):
    for services.today in (date(2024, 6, 20), date(2024, 6, 21), date(2024, 6, 24)):
        fetch("bea")
    assert not services.asked("histdata")


def test_a_gap_that_cannot_be_filled_is_noted_and_fails_nothing(services, home, fetch):
    fetch("bea")
    services.today = date(2024, 6, 27)
    services.fail("histdata", status(500))
    report = fetching.fetch(home, ["bea"])
    assert not report.failed and "--history 2024-06-20" in report.sources[-1].notes[-1]


def test_the_sections_hold_every_series_of_the_catalog(real_data):
    register = pd.read_csv(real_data / "bea-register.csv")
    sections = register["table"].str[:2].str.removeprefix("T")
    assert {one.series_id for one in series_of("bea")} <= set(
        register["series_id"][sections.isin(BEA_ARCHIVE.sections)]
    )


def test_the_recorded_listings_are_read(real_data, services):
    recorded = real_data / "more/formats/bea-archive"
    with closing(Client(Settings.from_environment())) as client:
        services.fail("getDirs=true", body((recorded / "index-2026Q2.json").read_bytes()), times=1)
        assert [str(one.uploaded) for one in list_releases(client)] == ["2026-07-30", "2026-08-26", "2026-09-30"]
        services.fail("getDirs=true", body((recorded / "index-2002-2007.json").read_bytes()))
        services.fail("getFiles=true", body((recorded / "files-2007Q1-advance.json").read_bytes()))
        releases = list_releases(client)
        found = list_workbooks(client, releases[4])
    assert (len(releases), [one.section for one in found]) == (7, list(BEA_ARCHIVE.sections))
    assert (
        found[-1].address
        == "HistData/Files/Releases/GDP_and_PI/2007/Q1/1.%20Advance_April-27-2007/Und/Section7ALL_xls.xls"
    )


def test_a_recorded_workbook_is_read_from_the_archive(real_data, services, history, home):
    content = (real_data / "more/formats/bea-archive/Section1_2003Q3_preliminary.xls").read_bytes()
    services.archive.add("2003Q3", "2. Preliminary", date(2003, 11, 26), {"Section1ALL_xls.xls": content})
    assert history("2003-11-01").error is None
    past = Store(home.database).history()
    edition = past.edition(past.series["A191RC", "Q"], date(2003, 11, 25))
    assert (edition.known_on, edition.values[-1]) == (date(2003, 11, 25), pytest.approx(11_063_400))
