"""The shapes that agencies' sites, terminals and statistical programs write."""

import gzip
import io
import json
from datetime import date

import pandas as pd
import pytest
import xlsxwriter

from gdpnow_assets.errors import InputError

JOBS = {"PAYEMS M 2021-11-01": 1500.5, "PAYEMS M 2021-12-01": 1510, "PAYEMS M 2022-01-01": 1525}
SERIES = pd.Series(JOBS.values(), pd.date_range("2021-11", periods=3, freq="MS"))
FRAME = SERIES.to_frame("PAYEMS")
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


@pytest.mark.parametrize(
    "text",
    [
        f"Series Id:,PAYEMS\n\nYear,{MONTHS},Annual\n2021{',' * 11}1500.5,1510,1505\n2022,1525{',' * 12}\n",
        f"Series Id: PAYEMS\nYear,{MONTHS}\n2021{',' * 11}1500.5,1510\nYear,{MONTHS}\n2022,1525(P)\nP: early\n",
        "Series ID: PAYEMS\nDec,Nov,Jan,Year\n1510,1500.5,,2021\n,,1525,2022\n",
        "Series Description,Jobs\nUnit:,Number\nMultiplier:,1000\nTime Period,PAYEMS\n2021-11,1500.5\n2021-12,1510\n"
        "2022-01,1525\n",
        "Descriptions:,Unit:,Series Name:,2021-11,2021-12,2022-01\nJobs,Number,PAYEMS,1500.5,1510,1525\n",
        "Series ID,Year,Jan,Nov,Dec\nPAYEMS,2021,,1500.5,1510\nPAYEMS,2022,1525,,\n",
        "PAYEMS\nMonth,2021,2022\nJanuary,,1525\nNovember,1500.5,\nDecember,1510,\n",
        "PAYEMS\nYEAR  JAN  NOV  DEC\n2021  .  1500.5  1510\n2022  1525\nFACTORS\nYEAR  JAN  NOV\n2021  1  1\n",
        "Series ID,Nov 2021,Dec 2021,Annual 2021,Jan 2022\nPAYEMS,1500.5,1510,1505,1525\n",
        "series_id  \tyear\tperiod\t  value\tfootnote_codes\nPAYEMS  \t2021\tM11\t 1500.5\t\n"
        "PAYEMS\t2021\tM12\t1510\t\n"
        "PAYEMS\t2021\tM13\t1505\t\nPAYEMS\t2021\tS02\t1505\t\nPAYEMS\t2022\tM01\t1525\tP\n",
        "Years:,2021 to 2022\n\nSeries ID,Year,Period,Label,Value\nPAYEMS,2021,M11,2021 Nov,1500.5\n"
        "PAYEMS,2021,M12,2021 Dec,1510\nPAYEMS,2022,M01,2022 Jan,1525\n",
        "date,PAYEMS\n2021-10-01 00:00:00,\n2021-11-01 00:00:00,1500.5\n2021-12-01 00:00:00,1510\n"
        "2022-01-01 00:00:00,1525\n",
        "date  PAYEMS\n11/1/2021 12:00:00 AM  1500.5\n12/1/2021 12:00:00 AM  1510\n1/1/2022 12:00:00 AM  1525\n",
        "date,PAYEMS\n2021-10,#DIV/0!\n2021-11,1500.5\n2021-12,1510\n2022-01,1525\n",
        "date,PAYEMS\n22585,1500.5\n22615,1510\n22646,1525\n",
    ],
)
def test_ordinary_downloads_are_read(read, figures, text):
    assert figures(read(text)) == JOBS


@pytest.mark.parametrize(
    "text",
    [
        SERIES.to_csv(),
        SERIES.to_csv(header=False),
        SERIES.rename_axis("DATE").to_csv(),
        SERIES.reset_index().to_csv(),
        SERIES.reset_index().to_csv(index=False),
        FRAME.tz_localize("America/New_York").to_csv(),
        FRAME.to_period("M").to_csv(),
        FRAME.T.to_csv(),
        FRAME.stack().to_csv(),
        FRAME.stack().reset_index().to_csv(),
        FRAME.rename_axis("date").reset_index().melt("date").to_csv(),
        pd.read_csv(io.StringIO(FRAME.rename_axis("date").reset_index().to_csv())).to_csv(),
        pd.concat({"PAYEMS": SERIES.to_frame("PX_LAST")}, axis=1, names=["ticker", "field"])
        .rename_axis("date")
        .to_csv(),
        pd.DataFrame({"year": SERIES.index.year, "month": SERIES.index.month, "value": SERIES}, dtype=float).to_csv(
            index=False
        ),
    ],
)
def test_whatever_pandas_writes_is_read(read, figures, text):
    assert figures(read(text, "PAYEMS.csv")) == JOBS


def test_all_releases_as_fredapi_writes_them_are_vintages(read, figures):
    text = (
        ",realtime_start,date,value\n0,2022-02-04 00:00:00,2022-01-01 00:00:00,5\n"
        "1,2022-03-04 00:00:00,2022-01-01 00:00:00,NaT\n"
    )
    assert figures(read(text, "X.csv")) == {"X M 2022-01-01 2022-02-04": 5, "X M 2022-01-01 2022-03-04": None}


def test_a_window_of_one_day_in_a_table_is_a_revised_copy(read, figures):
    rows = FRAME.rename_axis("date").assign(realtime_start="2022-02-10", realtime_end="2022-02-10")
    assert figures(read(rows.to_csv())) == JOBS
    assert read(rows.assign(realtime_end="9999-12-31").to_csv()).observations["known_on"].notna().all()


def test_years_by_quarters(read, figures):
    assert figures(read("Year,Qtr1,Qtr2\n2021,1,2\n", "X.csv")) == {"X Q 2021-01-01": 1, "X Q 2021-04-01": 2}


def test_each_table_of_years_has_its_own_id(read, figures):
    text = "Series Id: AAA\nYear,Jan,Feb\n2021,1,\n\nSeries Id: BBB\nYear,Jan,Feb\n2021,,2\n"
    assert figures(read(text)) == {"AAA M 2021-01-01": 1, "BBB M 2021-02-01": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Jan,Feb\n2021,1,2\n2022,3,four\n", "line 3: 'four' is not a number"),
        ("Year,Jan,Feb\n2021,1,2\n20x2,3,4\n", "line 3: '20x2' is not a date"),
        ("Year,Jan,Feb\n2021,1,200,1,300\n", "line 2: '1' has no heading"),
        ("YEAR  JAN  FEB\n2021  2\n2022  3  4\n", "line 2: this year has fewer figures"),
        ("date,A,date,B\n2021-01,1,2020-01,2\n2021-02,1,2020-02,x\n", "line 3: 'x' in column 4"),
        ("date,X\n18932,1\n18962,2\n18993,3\n", "2011-11-01 by Stata's or 2021-11-01 by R's"),
        ("when,X\nspring 21,1\n", "'spring 21' is not a date"),
        ("<html><table><tr><td>1", "save it as xlsx"),
        ("%PDF-1.7", "a PDF document"),
        (b"<stata_dta><header>", "cut-off Stata file"),
        (gzip.compress(b"date,X\n2024-01,1\n", mtime=0)[:-9], "damaged or cut off"),
        ('{"status": "REQUEST_NOT_PROCESSED", "message": ["daily threshold"]}', "daily threshold"),
    ],
)
def test_a_refusal_names_the_true_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["tm", "td"])
def test_stata_files_keep_their_dates_digits_and_labels(read, figures, version, unit):
    buffer, frame = io.BytesIO(), (FRAME + 0.1).astype("float32").rename_axis("date")
    frame.to_stata(buffer, convert_dates={"date": unit}, version=version, variable_labels={"PAYEMS": "Millions"})
    delivery = read(buffer.getvalue(), "jobs.dta")
    assert figures(delivery) == {key: value + 0.1 for key, value in JOBS.items()}
    assert delivery.units["PAYEMS", "M"] == "Millions"


def test_a_gzipped_table_and_a_reply_from_bls(read, figures):
    assert figures(read(gzip.compress(SERIES.to_csv().encode()), "PAYEMS.csv.gz")) == JOBS
    data = [{"year": str(day.year), "period": f"M{day.month:02}", "value": str(one)} for day, one in SERIES.items()]
    reply = {"status": "REQUEST_SUCCEEDED", "Results": {"series": [{"seriesID": "PAYEMS", "data": data}]}}
    assert figures(read(json.dumps(reply), "reply.json")) == JOBS


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,X\n2021-10,#REF!\n2021-11,1\n", "errors like #REF!"),
        ("date,X\n22585,1\n22615,2\n", "Stata's day numbers: 2021-11-01 to 2021-12-01"),
        ("id,year,period,value\nX,2021,M12,1\nX,2021,M13,1\n", "1 rows of table.csv are averages"),
        ("Year,Jan,Feb,HALF1\n2021,1,2,3\n", "not months or quarters: HALF1"),
    ],
)
def test_what_a_download_loses_is_reported(read, text, note):
    assert note in " ".join(read(text).skipped)


DATA = [["date", "PAYEMS"], *([day.date(), value] for day, value in SERIES.items())]


@pytest.mark.parametrize(
    "other",
    [
        [["Date", "Comment"], [date(2022, 2, 4), "asked for the new table"]],
        [["Last refreshed"], [date(2022, 2, 4), 3]],
        [["Date", "Version"], [date(2021, 1, 4), 1], [date(2021, 1, 20), 2], [date(2021, 9, 9), 3]],
    ],
)
def test_a_sheet_without_series_does_not_cost_a_workbook_its_others(read, figures, workbook, other):
    delivery = read(workbook(Log=other, Data=DATA), "book.xlsx")
    assert figures(delivery) == JOBS
    assert "passed over: book.xlsx, sheet 'Log'" in delivery.skipped[0]


def test_a_fault_in_a_sheet_of_series_still_stops_the_workbook(read, workbook):
    with pytest.raises(InputError, match="sheet 'More', line 3: 'lots'"):
        read(workbook(Data=DATA, More=[["date", "X"], ["2021-01", 1], ["2021-02", "lots"], ["2021-03", 3]]))


def test_a_chart_sheet_and_a_word_document_are_passed_over(read, figures, zipped):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd", "in_memory": True}) as book:
        sheet, chart = book.add_worksheet("Data"), book.add_chart({"type": "line"})
        for index, row in enumerate(DATA):
            sheet.write_row(index, 0, row)
        chart.add_series({"values": "=Data!$B$2:$B$4"})
        book.add_chartsheet().set_chart(chart)
    document = zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": "<w/>"})
    delivery = read(zipped({"book.xlsx": buffer.getvalue(), "about.docx": document}), "all.zip")
    assert figures(delivery) == JOBS
    assert "about.docx is an Office document" in delivery.skipped[0]
