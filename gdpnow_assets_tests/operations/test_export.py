import csv
import zipfile
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.operations.export import nowcast_history
from gdpnow_assets.operations.export_files import write_history
from gdpnow_assets.operations.levels import investment_and_levels
from gdpnow_assets.operations.nowcasting import compute, in_context, save
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.sources.files import read_file
from gdpnow_assets.store.results import RunResults
from gdpnow_assets_tests.stores import copy_store

EVE, RELEASE = date(2026, 7, 29), date(2026, 7, 30)
HOSTILE = ["=1+1", "+SUM(A1)", "-2+3", "@A1", '\t=1, "quoted"', "{=A1}", "https://example.org"]


@pytest.fixture(scope="module")
def store(simulated_store, tmp_path_factory):
    store = copy_store(simulated_store.path, Home(tmp_path_factory.mktemp("export")))
    for day, spec in [(RELEASE, None), (EVE, None), (EVE, "original")]:
        save(store, compute(store, day, spec=spec))
    return store


@pytest.fixture(scope="module")
def table(store):
    return nowcast_history(store)


def test_a_row_has_the_nowcast_its_outcome_and_its_days_releases(store, table):
    growth, row = compute(store, EVE).growth, table.iloc[1]
    level = store.history().as_of(RELEASE).series["A191RX", "Q"].values.values
    assert list(table["Forecast Date"]) == [EVE, EVE, RELEASE]
    assert (row["Quarter being forecasted"], row["Days until advance estimate"]) == (date(2026, 6, 30), 1)
    assert (row["GDP Nowcast"], row["S&L"]) == (growth.gdp, growth.components["state_local"].growth)
    assert row["Forecast Error"] == pytest.approx(100 * ((level[-1] / level[-2]) ** 4 - 1) - growth.gdp, abs=0.06)
    assert "advance estimate" in table["Data releases"].iloc[2]
    assert set(table["Data"]) == {"simulated"}


def test_a_row_has_the_outlook_within_its_bands(store, table):
    summary, row = compute(store, EVE).summary(), table.iloc[1]
    expected = [summary["prices"]["core_pce"], summary["next_quarter"]["gdp"], summary["year"]["annual_average"]]
    for heading, value in zip(
        ["Core PCE Prices", "Next Quarter's GDP", "Year's GDP, annual average"], expected, strict=True
    ):
        assert row[f"{heading}: 90% band, low"] < row[f"{heading}: 68% band, low"] < value == row[heading]
    notes = in_context(store, summary)["outlook_bands_notes"]
    assert len(notes) == 7 and all("2 simulated errors" in note for note in notes.values())


def test_days_and_specifications_select_rows_and_computing_gives_the_same(store, table):
    assert list(nowcast_history(store, spec=date.min)["Specification"]) == ["original"]
    computed = nowcast_history(store, RELEASE, RELEASE, compute=True)
    pd.testing.assert_frame_equal(computed, nowcast_history(store, first=RELEASE))


def test_the_headings_are_the_atlanta_feds_in_their_order(real_data, table):
    theirs = list(pd.read_csv(real_data / "benchmarks" / "gdpnow-tracking-archives.csv", nrows=0))
    ours = list(table.loc[:, :"Data releases"])
    assert ours == theirs


def test_a_nowcast_stored_without_levels_has_blanks_beside_one_with_them(store, tmp_path):
    older, nowcast = copy_store(store.path, Home(tmp_path / "older")), compute(store, EVE)
    run = RunResults(nowcast.vintage, "2026Q2", 1, nowcast.spec, "", nowcast.results, nowcast.summary(), True)
    older.save(run)
    older.save(replace(run, spec=date.min, summary=nowcast.summary() | investment_and_levels(nowcast)))
    for ending in ("xlsx", "parquet", "csv"):
        write_history(nowcast_history(older), path := tmp_path / f"history.{ending}")
    with_them, without, _ = csv.DictReader(path.read_text().splitlines())
    for heading in ("GPDI", "Net Exports (current, $Bil 2009)", "Base year of chained dollars"):
        assert without[heading] == "" != with_them[heading]
    assert with_them["Base year of chained dollars"].isdigit()


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_each_format_reads_back(table, tmp_path, ending):
    write_history(table, path := tmp_path / "new" / f"history.{ending}")
    read = pd.read_excel(path, engine="calamine") if ending == "xlsx" else getattr(pd, f"read_{ending}")(path)
    assert list(read["GDP Nowcast"]) == pytest.approx(list(table["GDP Nowcast"]))
    assert list(pd.to_datetime(read["Forecast Date"]).dt.date) == [EVE, EVE, RELEASE]


def test_the_workbooks_contributions_add_up_to_the_nowcast(table, tmp_path):
    write_history(table, tmp_path / "history.xlsx")
    sheet = pd.read_excel(tmp_path / "history.xlsx", "ContribArchives", engine="calamine")
    parts = sheet[["PCE", "Fixed Investment", "Government", "Change in net exports", "Change in inventory investment"]]
    assert list(parts.sum(axis=1)) == pytest.approx(list(sheet["GDP Nowcast"]))


def test_text_is_never_a_formula_and_a_negative_number_stays_a_number(table, tmp_path):
    rows = table.iloc[[0] * len(HOSTILE)].assign(**{"Data releases": HOSTILE, "PCE": -1.5})
    for name in ("history.csv", "history.xlsx"):
        write_history(rows, tmp_path / name)
    written = list(csv.DictReader((tmp_path / "history.csv").read_text().splitlines()))
    assert [row["Data releases"] for row in written] == [f"'{text}" for text in HOSTILE[:5]] + HOSTILE[5:]
    assert written[0]["PCE"] == "-1.5"
    assert list(pd.read_excel(tmp_path / "history.xlsx", engine="calamine")["Data releases"]) == HOSTILE
    with zipfile.ZipFile(tmp_path / "history.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert "<f" not in sheet and "hyperlink" not in sheet


def test_an_export_cannot_be_imported_as_the_atlanta_feds_forecasts(table, tmp_path):
    write_history(table, tmp_path / "history.csv")
    with pytest.raises(InputError, match="gdpnow's own nowcasts"):
        read_file(tmp_path / "history.csv")


def test_what_cannot_be_written_is_refused(store, table, simulated_store, tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for path, stated, message in [
        (tmp_path / "history.pdf", None, "the formats are"),
        (tmp_path / "history.csv", "excel", "ending"),
        (tmp_path / "folder.csv", None, "cannot write"),
        (store.path, "csv", "name of a store"),
    ]:
        with pytest.raises(InputError, match=message):
            write_history(table, path, stated)
    with pytest.raises(MissingDataError, match="gdpnow backfill"):
        nowcast_history(simulated_store)
