"""Files that carry their date are vintages."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing import normalize
from gdpnow_assets.sources.files import read_file, scale_of
from gdpnow_assets.store import Store

WORKBOOKS = [
    "more/formats/bea-archive/Section1_2003Q3_preliminary.xls",
    "more/formats/bea-archive/Section1_2003Q3_final.xls",
    "more/formats/bea-archive/Section1_2009Q2_advance.xls",
    "formats/bea/Section2All_xls.xlsx",
]
GDP, GOODS = SeriesKey("A191RC", "Q"), SeriesKey("DGDSRC", "M")


def sheet(published, figures, units="Millions"):
    return [
        ["Table 5.8.5. Inventories"],
        [f"[{units} of dollars]"],
        [f"Data published {published}"],
        ["Line", None, None, *figures],
        ["1", "Private inventories", "A371RC", *figures.values()],
    ]


@pytest.fixture(scope="module")
def releases(real_data):
    """What the workbooks have of GDP and of consumption of goods."""
    deliveries = [normalize(read_file(real_data / name)) for name in WORKBOOKS]
    return [
        replace(part, observations=part.observations.query("series_id in ('A191RC', 'DGDSRC')")) for part in deliveries
    ]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (2, 0, 3, 1)])
def test_beas_workbooks_read_on_their_own_days_in_any_order(releases, tmp_path, order):
    store = Store(tmp_path / "gdpnow.duckdb")
    for position in order:
        store.add(releases[position])
    history = store.history()

    def newest(key, day):
        edition = history.edition(history.series[key], day)
        return edition.known_on, str(edition.periods[-1]), round(edition.values[-1])

    assert newest(GDP, date(2003, 11, 25)) == (date(2003, 11, 25), "2003-07-01", 11_063_400)
    assert newest(GDP, date(2003, 12, 22)) == (date(2003, 11, 25), "2003-07-01", 11_063_400)
    assert newest(GDP, date(2003, 12, 23)) == (date(2003, 12, 23), "2003-07-01", 11_107_000)
    assert newest(GDP, date(2009, 7, 31)) == (date(2009, 7, 31), "2009-04-01", 14_149_800)
    assert newest(GOODS, date(2021, 8, 27)) == (date(2021, 8, 27), "2021-07-01", 5_470_140)
    assert newest(GOODS, date(2021, 8, 26))[:2] == (None, "2021-06-01")


def test_a_table_of_early_years_lengthens_an_edition_and_is_none_itself(read, workbook, figures):
    early = sheet("July 30, 2021", {"1996Q3": 1.0, "1996Q4": 2.0}, "Billions")
    recent = sheet("August 26, 2021", {"1996Q4": 2010, "2021Q2": 9000})
    delivery = read(workbook(A=early, B=recent), "Section5.xlsx")
    assert figures(delivery) == {
        "A371RC Q 1996-07-01 2021-08-26": 1000,
        "A371RC Q 1996-10-01 2021-08-26": 2010,
        "A371RC Q 2021-04-01 2021-08-26": 9000,
    }
    assert scale_of(delivery.units["A371RC", "Q"]) == 1e6


def test_early_years_that_came_out_later_are_not_known_sooner(read, workbook, figures):
    book = workbook(A=sheet("August 30, 2021", {"1996Q3": 1.0}), B=sheet("August 26, 2021", {"2021Q2": 9.0}))
    assert figures(read(book, "Section5.xlsx")) == {
        "A371RC Q 2021-04-01 2021-08-26": 9,
        "A371RC Q 1996-07-01 2021-08-30": 1,
        "A371RC Q 2021-04-01 2021-08-30": 9,
    }


def test_early_years_in_another_base_are_not_joined_on(read, workbook, figures):
    early = sheet("July 30, 2021", {"1996Q3": 1000, "1996Q4": 2000})
    delivery = read(workbook(A=early, B=sheet("August 26, 2021", {"1996Q4": 2200, "2021Q2": 9000})), "Section5.xlsx")
    assert list(figures(delivery).values()) == [2200, 9000]
    assert "differs between tables" in delivery.skipped[0]


@pytest.mark.parametrize("day", ["February 30, 2021", "soon", "August 26, 2012"])
def test_a_day_of_publication_that_cannot_be_is_refused(read, workbook, day):
    with pytest.raises(InputError, match=f"line 3: 'Data published {day}'"):
        read(workbook(B=sheet(day, {"2021Q2": 9.0})), "Section5.xlsx")


def test_a_real_time_matrix_is_one_series_with_its_changes(read, figures):
    text = "DATE,EMPLOY99M12,EMPLOY00M1,EMPLOY00M2\n1999:10,5,5,#N/A\n1999:11,6,6.5,6.5\n1999:12,#N/A,7,7\n"
    assert figures(read(text)) == {
        "PAYEMS M 1999-10-01 1999-12-31": 5,
        "PAYEMS M 1999-11-01 1999-12-31": 6,
        "PAYEMS M 1999-11-01 2000-01-31": 6.5,
        "PAYEMS M 1999-12-01 2000-01-31": 7,
        "PAYEMS M 1999-10-01 2000-02-29": None,
    }


def test_a_column_added_to_a_matrix_is_named_and_not_read(read):
    delivery = read("DATE,EMPLOY00M1,EMPLOY00M2,Mine\n1999:11,6,6.5,1\n1999:12,7,7,2\n")
    assert delivery.series == [("PAYEMS", "M")] and "MINE" in delivery.skipped[-1]


def test_vintages_of_output_are_of_mid_quarter_but_never_before_a_delayed_release_and_never_gnp(read, figures):
    text = "DATE,ROUTPUT91Q4,ROUTPUT18Q4,ROUTPUT19Q1\n1991:Q3,4,9,9\n2018:Q3,,18,18\n2018:Q4,,,19\n"
    assert figures(read(text)) == {
        "GDPC1 Q 1991-07-01 2018-11-15": 9,
        "GDPC1 Q 2018-07-01 2018-11-15": 18,
        "GDPC1 Q 2018-10-01 2019-02-28": 19,
    }


def test_the_published_matrix_dates_no_figure_before_its_release(real_data):
    ours = read_file(real_data / "more/formats/philadelphia-fed/rconmMvMd.xls").observations
    theirs = pd.read_parquet(real_data / "more/vintages/monthly-real-pce.parquet")
    ours, theirs = ours.sort_values(["period", "known_on"]), theirs.sort_values(["date", "realtime_start"])
    assert (set(ours["series_id"]), ours["known_on"].nunique()) == ({"PCEC96"}, theirs["realtime_start"].nunique())
    assert ours["value"].to_numpy() == pytest.approx(theirs["value"].to_numpy(), nan_ok=True)
    delay = ours["known_on"].to_numpy() - pd.to_datetime(theirs["realtime_start"]).to_numpy()
    assert pd.Timedelta(0) <= delay.min() and delay.max() < pd.Timedelta(days=31)


FRED_MD = "sasdate,PAYEMS\nTransform:,5\n4/1/2024,10.5\n5/1/2024,11.5\n"


@pytest.mark.parametrize("name", ["2024-06.csv", "FRED-MD_2024m06.csv", "fred-md_2024-06 (1).csv", "2024-06-MD.csv"])
def test_a_monthly_file_of_fred_md_is_known_at_the_end_of_its_month(read, figures, name):
    assert list(figures(read(FRED_MD, name))) == ["PAYEMS M 2024-04-01 2024-06-30", "PAYEMS M 2024-05-01 2024-06-30"]


def test_fred_md_is_not_dated_without_a_month_or_by_a_wrong_one(read):
    assert read(FRED_MD, "current.csv").observations["known_on"].isna().all()
    with pytest.raises(InputError, match="vintage of 2015-01, but has figures for 2024-05"):
        read(FRED_MD, "2015-01.csv")


@pytest.mark.parametrize(
    ("name", "day"), [("rs1301", "2013-02-13"), ("rs1605", "2016-06-14"), ("rs1606", "2016-07-15")]
)
def test_an_advance_retail_release_gives_its_first_prints(real_data, figures, name, day):
    read = figures(read_file(real_data / f"more/formats/census/{name}.xls"))
    prints = pd.read_parquet(real_data / "more/benchmarks/retail-first-prints.parquet")
    prints = prints[prints["realtime_start"].astype(str) == day]
    assert len(prints) == 45 and len(read) == 48
    assert all(read[f"{row.series_id} M {row.date:%Y-%m-%d} {day}"] == row.value for row in prints.itertuples())
