import csv
import io
from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import UnrecognizedFile, scale_of

CLEAN = {"PMI M 2024-01-01": 49.1, "PMI M 2024-02-01": 1047.8}


@pytest.mark.parametrize(
    "text",
    [
        "date,PMI\n2024-01-01,49.1\n2024-02-01,1047.8",
        "DATE ; PMI\n31.01.2024;49,1\n29.02.2024;1.047,8\n",
        'Survey, final\n\nMonth,PMI\nJan-24,49.1\n\nFeb-24,"1,047.8"\nTotal,1096.9\nSource: ours, 2024\n',
        "sep=|\ndate|PMI\n01/01/2024|49.1\n01/02/2024|1047.8\n",
        ",PMI\n2024-01-31,49.1\n2024-02-29,1047.8\n",
        ",date,PMI,notes\n0,45292,49.1,3\n1,45323,1047.8,late\n",
        "Year,Month,PMI\n2024,1,49.1\n2024,February,1047.8\n",
        "value,Series ID,period\n49.1,PMI,2024M01\n1047.8,pmi.,2024M02\n1047.8,PMI,2024M02\n",
        "date PMI\n2024-01-01 49.1\n2024-02-01 1047.8\n",
        "series,2024-01,2024-02\nPMI,49.1,1047.8\n",
        "date,PMI\n2024-01,\uff14\uff19\uff0e\uff11\n2024-02,1047.8\n",
        "Title:      A survey\nSeries ID:  PMI\n\nDATE          VALUE\n2024-01-01     49.1\n2024-02-01   1047.8\n",
    ],
)
def test_untidy_tables_give_what_a_clean_one_does(read, figures, text):
    assert figures(read(text)) == CLEAN


@given(
    values=st.lists(st.integers(-(10**9), 10**9), min_size=3, max_size=15),
    start=st.integers(1960 * 4, 2022 * 4),
    frequency=st.sampled_from("MQ"),
    spelling=st.sampled_from(["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%b-%y", "%Y-%m", "%d %B %Y"]),
    at_end=st.booleans(),
    dialect=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ","), (",", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    is_long=st.booleans(),
)
def test_a_series_survives_any_dialect(
    read, figures, values, start, frequency, spelling, at_end, dialect, encoding, is_long
):
    periods = pd.period_range(f"{start // 4}-{start % 4 * 3 + 1}", periods=len(values), freq=frequency)
    separator, mark = dialect
    rows = [["date", *(["series_id", "value"] if is_long else ["X"])]]
    for period, value in zip(periods, values, strict=True):
        day = (period.end_time if at_end else period.start_time).strftime(spelling)
        rows.append([day, *["X"] * is_long, f"{value / 100:.2f}".replace(".", mark)])
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([["R\u00e9sum\u00e9"], [], *rows, ["Note: made up"]])
    assert figures(read(text.getvalue().encode(encoding))) == {
        f"X {frequency} {period.start_time:%Y-%m-%d}": value / 100
        for period, value in zip(periods, values, strict=True)
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,X\n2024-01-01,1\n2024-02-01,about 2\n", "line 3: 'about 2' in column 2 is not a number"),
        ("date,X\n2024-01-01,1\n2024-02-31,2\n", "line 3: '2024-02-31' is not a date"),
        ("date,X\n2024-13-01,1\n2024-02-01,2\n", "line 2: '2024-13-01' is not a date"),
        ("date,X\n2024-01-01,1\n,2\n", "line 3: '' is not a date"),
        ("date,X\n02/03/2024,1\n02/04/2024,2\n", "line 2: .* day or the month first"),
        ("date,X\n13/01/2024,1\n01/14/2024,2\n", "day or the month first"),
        ("date;X\n2024-01;1.234\n2024-02;2.345\n", "line 2: the mark in '1.234'"),
        ("date\tX\n2024-01\t1,234\n2024-02\t2,345\n", "line 2: the mark in '1,234'"),
        ("date;X\n2024-01;1,5\n2024-02;2.5\n", "line 3: .* different decimal marks"),
        ("date,X\n2024-01,1,234\n2024-02,987\n", "line 2: '234' is in column 3, which has no heading"),
        ("date,X\n2024-01-01,1\n2024-01-01,2\n", "line 3: X for 2024-01-01 .* is 2, but 1 in line 2"),
        ("date,X\n2024-01-17,1\n", "line 2: .* add a `frequency` column"),
        ("date,X\n2024-01,12 bn\n2024-02,13 bn\n", "line 2: '12 bn'"),
        ("2024-01-01,1\n2024-02-01,2\n", "line 1: there is no header"),
        ("date,X\n2024-01,1\ndate,Y\n2024-02,2\n", "line 3: a second table"),
        ("date,X\n2024:3,1\n2024:4,2\n2025:1,3\n", "line 2: '2024:3' could be a month or a quarter"),
        ('%SeriesCode,Period,Value\nA1,2024Q1,"1,000"\nA1,2024Q2,x\n', "line 3: 'x'"),
        ("date,X\n", "no rows of data"),
        ("date,X\n2024-01,.\n", "every value"),
        ("date,date,A\n2024-01,2023-01,2\n", "column 2 holds other dates than column 1"),
        ("A,date,B,date.1\n1,2024-01,2,2023-01\n", "column 4 holds other dates than column 2"),
        ("date,X\n2/1/2024,1\n3/2/2024,2\n4/3/2024,2\n", "day or the month first"),
        ("date,Jan,Feb\n2023-06,1,2\n2024-06,3,4\n", "no column holds just the year"),
        ("id,date,low,high\nX,2024-01,1,2\n", "several columns could hold the values"),
        ("id,date,value\nX,2024-01,1\n,2024-02,2\n", "line 3: the series id is empty"),
        ("id,date,value,freq\nX,2024Q1,1,M\n", "'2024Q1' does not fit the frequency M"),
        ("id,date,value,freq\nX,2024-01,1,often\n", "'often' is not a frequency"),
        ("id,date,value,units\nX,2024-01,1,millions\nX,2024-02,1,billions\n", "line 3: X is in 'billions'"),
        ("Sales in millions and jobs in thousands\ndate,A,B\n2024-01,1,2\n", "several units"),
        ('date,X,note\n2024-01,1,"late\n2024-02,2,\n', "line 2: a quote is never closed"),
        ("DATE        A    B\n2024-01-01  1.5  2.5\n2024-02-01       3.5\n", "line 3: .* fewer fields"),
        ("<!DOCTYPE html><p>Not found</p>", "is a web page"),
    ],
)
def test_bad_or_ambiguous_tables_are_refused_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"^table.csv.*{message}") as refusal:
        read(text)
    assert not isinstance(refusal.value, UnrecognizedFile)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("date,X\n2024-01,1\nAverage,1\n", "line 3 of table.csv ('Average 1'): skipped as a note or total"),
        ("date,X,who\n2024-01,1,me\n", "column 'who'"),
        ("date,X,Y\n2024-01,1,\n", "column 'Y' of table.csv has no values"),
        ("date,X,Y\n2024-01,1,2\n2024-02,3\n", "line 3 of table.csv has fewer fields"),
        ("date\tX\n2024-01\t1.234\n2024-02\t987\n", "'1.234' in table.csv is read as a decimal point"),
        ("date,X\n2024-01,601.891\n2024-02,602.924\n", "'601.891' in table.csv is read as a decimal point"),
        ("date,value\n2024-01,1\n", "its own name, table, is taken as the id"),
        ("date,\u0412\u0412\u041f\n2024-01,1\n".encode("cp1251"), "save it as UTF-8"),
    ],
)
def test_what_is_left_out_or_assumed_is_reported(read, text, note):
    assert note in " ".join(read(text).skipped)


@pytest.mark.parametrize("text", ["observation_date,X\n2024-01-01,309.685\n", "date,X,Y\n2024-01,309.685,4.5\n"])
def test_a_point_that_must_be_a_decimal_one_gets_no_note(read, text):
    assert not read(text).skipped


@pytest.mark.parametrize(
    "text",
    [
        "Billions of dollars\ndate,GDP\n2024Q1,1\n",
        "Units:,Billions\ndate,GDP,PCE\n2024Q1,1,2\n",
        "date,GDP ($bn)\n2024Q1,1\n",
        "date,GDP\nunits,Bil. of $\n2024Q1,1\n",
        "In millions\ndate,GDP\n,billions\n2024Q1,1\n",
        "date,GDP\n(quarter),(billions)\n2024Q1,1\n",
        "date,GDP\nBillions of dollars\n2024Q1,1\n",
        "series,date,value,unit\nGDP,2024Q1,1,billions\n",
        "date,GDP\n2024Q1,1\nNote: figures in billions\n",
        "Billions of dollars\n,2024Q1,2024Q2\nGDP,1,2\n",
    ],
)
def test_units_are_found_wherever_they_are_stated(read, text):
    assert scale_of(read(text).units["GDP", "Q"]) == 1e9


def test_each_column_has_its_own_frequency(read, figures):
    text = "observation_date,GDP,JOBS\n2024-01-01,1,5\n2024-02-01,,6\n2024-03-01,,7\n2024-04-01,2,8\n"
    assert {key[:-11] for key in figures(read(text))} == {"GDP Q", "JOBS M"}


@pytest.mark.parametrize("day", ["2017-06", "2017-06-01", "2017-06-30"])
def test_a_single_row_is_monthly(read, figures, day):
    assert figures(read(f"date,X\n{day},1\n")) == {"X M 2017-06-01": 1}


def test_a_weekly_figure_keeps_its_day(read, figures):
    assert list(figures(read("date,X\n2024-01-06,1\n2024-01-13,2\n"))) == ["X W 2024-01-06", "X W 2024-01-13"]


def test_a_haver_export_keeps_its_tickers(read, figures, workbook):
    rows = [
        ["202401 202402", ".excel_last", "NAPMC@USECON", "nrs@usecon"],
        [".DESC", None, "PMI Composite Index (SA, 50+ = Expansion)", "Retail Sales (SA, Mil.$)"],
        [".T1", None, "Jan-1948", 196701],
        [".LSOURCE", None, "Institute for Supply Management", "Census Bureau"],
        [202401, date(2024, 1, 31), 49.5, 700],
        ["202402", date(2024, 2, 29), 48.5, "#N/A"],
    ]
    delivery = read(workbook(Sheet1=rows), "haver.xlsx")
    assert figures(delivery) == {
        "NAPMC@USECON M 2024-01-01": 49.5,
        "NAPMC@USECON M 2024-02-01": 48.5,
        "nrs@usecon M 2024-01-01": 700,
    }
    assert [scale_of(text) for text in delivery.units.values()] == [None, 1e6]


def test_bea_flat_files_have_grouped_thousands(read, figures):
    text = '%SeriesCode,Period,Value\nA191RC,1947Q1,"243,164"\nDPCERC,1959M01,"306,091"\nA191RC,1947,"249,616"\n'
    assert figures(read(text, "NipaData.txt")) == {
        "A191RC Q 1947-01-01": 243164,
        "DPCERC M 1959-01-01": 306091,
        "A191RC A 1947-01-01": 249616,
    }


def test_release_dates_may_name_their_period(read):
    dates = read("Release,Date,Period,who\nGDP,2024-01-25,2023Q4,me\nretail sales,2024-02-15,,\n").release_dates
    assert dates["release"].tolist() == ["gdp", "retail_sales"]
    assert dates["date"].tolist() == [pd.Timestamp("2024-01-25"), pd.Timestamp("2024-02-15")]
    assert dates["period"].tolist() == [pd.Timestamp("2023-10-01"), pd.NaT]


@pytest.mark.parametrize(("row", "message"), [("gdp,2024-01", "not a day"), ("gdp,soon", "not a date")])
def test_a_release_needs_a_day(read, row, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        read(f"release,date\n{row}\n")
