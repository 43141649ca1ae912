"""Tables that could be misread, or refused for a false cause."""

import io
import json
from datetime import datetime

import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import Qualifier
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import scale_of

TWO_MONTHS = {"X M 2024-01-01": 1, "X M 2024-02-01": 2}


def dated(*dates):
    return "date,X\n" + "".join(f"{day},{value}\n" for value, day in enumerate(dates, 1))


def ids(delivery):
    return [key.series_id for key in delivery.series]


@pytest.mark.parametrize("spelling", ["{}:0{}", "{}-0{}", "{}0{}", "{1}/1/{0}", "{}-0{}-01"])
def test_quarters_numbered_like_months_are_refused(read, spelling):
    with pytest.raises(InputError, match="quarter"):
        read(dated(*(spelling.format(year, quarter) for year in (1957, 1958) for quarter in (1, 2, 3, 4))))


@pytest.mark.parametrize(
    ("dates", "frequency"),
    [("2024-01 2024-02 2024-03 2024-04", "M"), ("2024:03 2024:04 2024:05", "M"), ("2023-01 2023-04 2024-01", "Q")],
)
def test_early_months_are_not_taken_for_numbered_quarters(read, dates, frequency):
    assert read(dated(*dates.split())).series == [("X", frequency)]


@pytest.mark.parametrize(
    "text",
    [
        dated("2023-12-31T23:00:00Z", "2024-01-31T22:00:00.000Z"),
        dated("2023-12-31 19:00:00-05:00", "2024-01-31 19:00:00-05:00"),
        dated("2024-01-01 00:00:00+00:00", "2024-01-31 23:00:00+00:00"),
        dated("2023-12-31 23:00:00 UTC", "2024-01-31 23:00:00 UTC").replace(",", "   "),
    ],
)
def test_a_midnight_in_another_time_zone_keeps_its_month(read, figures, text):
    delivery = read(text)
    assert figures(delivery) == TWO_MONTHS
    assert "time zone" in delivery.skipped[0]


@pytest.mark.parametrize("time", [" 23:59:59.999", " 00:00:00", "T05:00:00Z"])
def test_the_end_of_a_month_is_not_taken_for_a_shifted_midnight(read, figures, time):
    assert figures(read(dated(f"2024-01-31{time}", f"2024-02-29{time}"))) == TWO_MONTHS


def test_a_late_hour_that_could_be_either_is_refused_in_every_container(read, workbook):
    times = [datetime(2023, 12, 31, 23), datetime(2024, 1, 31, 23)]
    pd.DataFrame({"series_id": "X", "date": times, "value": 1.0}).to_parquet(parquet := io.BytesIO())
    sheet = workbook(Sheet1=[["date", "X"], *([time, 1] for time in times)])
    for content in (dated(*times), dated("2024-01-31T12:00Z", "2024-02-29T12:00Z"), sheet, parquet.getvalue()):
        with pytest.raises(InputError, match=r"line 2: .* another time zone"):
            read(content)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("obs,OUT,JOBS\n,Factory output,People in work", ["OUT", "JOBS"]),
        (",out,jobs\n,Factory output,Employees", ["out", "jobs"]),
        ("obs,INDPRO,CE16OV\n,Output,Jobs", ["INDPRO", "CE16OV"]),
        (",Factory output,People in work\n,OUT,JOBS", ["OUT", "JOBS"]),
        (",SA,NSA\n,Factory output,People in work", ["Factory output", "People in work"]),
    ],
)
def test_of_two_rows_of_headings_the_codes_are_the_ids(read, header, expected):
    assert ids(read(f"{header}\n2024-01,1,5\n2024-02,2,6\n")) == expected


@pytest.mark.parametrize("row", [".DIFF_TYPE,% Calc Allowed", ".GRPDESC,Sales: NSA and % change", "DiffType,% Calc"])
def test_a_vendors_bookkeeping_says_nothing_of_the_numbers(read, row):
    delivery = read(f'202401 202402,X@USECON\n.DESC,"Sales (SA, Mil.$)"\n{row}\n202401,1\n202402,2\n')
    assert set(delivery.labels["X@USECON", "M"].qualifiers) == {Qualifier.ADJUSTED}
    assert scale_of(delivery.units["X@USECON", "M"]) == 1e6


@pytest.mark.parametrize("name", ["NSA", "Growth", "pct change"])
def test_a_sheet_of_transformed_figures_gets_ids_of_its_own(read, figures, workbook, name):
    sheets = {name: [["date", "X", "Y"], ["2024-01", 9, 8]], "Data": [["date", "x"], ["2024-01", 1]]}
    delivery = read(workbook(**sheets), "book.xlsx")
    assert figures(delivery) == {f"X ({name}) M 2024-01-01": 9, f"Y ({name}) M 2024-01-01": 8, "x M 2024-01-01": 1}
    assert f"X ({name})" in delivery.skipped[0]


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        (",Unadjusted,Adjusted\ndate,X,X\n2024-01,8,1\n2024-02,9,2\n", "Unadjusted"),
        (",NSA,,SA\ndate,X,date,X\n2024-01,8,2024-01,1\n2024-02,9,2024-02,2\n", "NSA"),
        (",2024-01,2024-02,Total\nNOT ADJUSTED\nX,8,9,17\nADJUSTED(2)\nX,1,2,\n", "NOT ADJUSTED"),
        (",2024-01,2024-02\nX,1,2\nPercent change\nGoods\nX,8,9\n", "Percent change"),
        ("id,date,value,seasonal\nX,2024-01,8,NSA\nX,2024-02,9,NSA\nX,2024-01,1,SA\nX,2024-02,2,SA\n", "NSA"),
    ],
)
def test_blocks_under_the_same_ids_are_read_apart(read, figures, text, mark):
    assert figures(read(text)) == TWO_MONTHS | {f"X ({mark}) M 2024-01-01": 8, f"X ({mark}) M 2024-02-01": 9}


@pytest.mark.parametrize("subheading", ["Percent change", "Not adjusted", "Forecast"])
def test_a_block_of_other_figures_below_the_data_is_refused(read, figures, subheading):
    with pytest.raises(InputError, match=f"line 3: a block of other figures .'{subheading}"):
        read(f"date,X\n2024-01,1\n{subheading}\n2024-02,2\n")
    assert figures(read(f"{subheading}\ndate,X\n2024-01,1\n{subheading}\n2024-02,2\n")) == TWO_MONTHS


def test_a_qualifier_on_only_the_first_row_holds_for_the_whole_series(read):
    delivery = read("id,date,value,units\nX,2024-01,1,percent change\nX,2024-02,2,\n")
    assert ids(delivery) == ["X"]
    assert Qualifier.GROWTH in delivery.labels["X", "M"].qualifiers


@pytest.mark.parametrize(("value", "cause"), [(0.2, "too far apart to be vintages"), (101, "If they are vintages")])
def test_two_unlabelled_copies_are_refused_with_the_likely_cause(read, workbook, value, cause):
    content = workbook(a=[["date", "X"], ["2024-01", 100]], b=[["date", "X"], ["2024-01", value]])
    with pytest.raises(InputError, match=cause):
        read(content, "book.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "label,from,to,X\n2023 M12,2023-12-01,2023-12-31,\n2024 M1,2024-01-01,2024-01-31,1\n2024 M2,2024-02-01,,2\n",
        "date,naics_code,X\n2024-01,441,1\n2024-02,44X72,2\n",
        "date,kind,X\n2024-01,44X72,1\n2024-02,44X72,2\n",
        "id,date,X\n1,2024-01,1\n2,2024-02,2\n3,2024-03,\n",
    ],
)
def test_other_dates_codes_and_row_numbers_are_not_series(read, figures, text):
    assert figures(read(text)) == TWO_MONTHS


def test_a_text_column_called_id_does_not_name_the_catalogs_series(read):
    assert ids(read("date,id,RSAFS\n2024-01,actual,1\n")) == ["RSAFS"]
    with pytest.raises(InputError, match=r"'name' is taken for series ids.*rename that column"):
        read("date,name,sales,costs\n2024-01,actual,1,2\n")


CENSUS = [
    ["cell_value", "data_type_code", "category_code", "seasonally_adj", "error_data", "time", "us"],
    ["700", "sm", "44X72", "yes", "no", "2024-01", "1"],
    ["650", "SM", "44X72", "no", "no", "2024-01", "1"],
    ["0.7", "E_SM", "44X72", "no", "yes", "2024-01", "1"],
    ["S", "SM", "441", "yes", "no", "2024-01", "1"],
]


@pytest.mark.parametrize("text", [json.dumps(CENSUS, indent=1), "\n".join(map(",".join, CENSUS))])
def test_a_reply_of_the_census_api_gets_the_bulk_files_ids(read, figures, text):
    assert figures(read(text)) == {"RSAFS M 2024-01-01": 700, "MARTS_44X72_SM_NSA M 2024-01-01": 650}


def test_a_census_reply_needs_its_program_and_its_adjustment(read):
    text = json.dumps([CENSUS[0], ["9", "VS", "34S", "yes", "no", "2024-01", "1"]])
    assert ids(read(text, "m3.json")) == ["A34SVS"]
    with pytest.raises(InputError, match="which program"):
        read(text)
    with pytest.raises(InputError, match="lacks seasonally_adj"):
        read(text.replace("seasonally_adj", "other"))


@pytest.mark.parametrize(
    "text",
    [
        "date,q,gdpnow\n2023-10-02,2023Q3,3.3\n2023-10-27,2023Q4,1.2\n",
        "date,q,gdpnow\n45201,2023Q3,3.3\n45226,2023Q4,1.2\n",
        "target,Atlanta Fed GDPNow,as of,other\n2023-09-30,3.3,10/2/2023,1\n2023-12-31,1.2,10/27/2023,1\n",
    ],
)
def test_gdpnow_under_other_headings_is_read_as_forecasts(read, text):
    delivery = read(text)
    assert delivery.observations.empty
    assert delivery.forecasts.astype(str).to_numpy().tolist() == [
        ["atlanta_fed", "2023-10-02", "2023-07-01", "gdp", "3.3"],
        ["atlanta_fed", "2023-10-27", "2023-10-01", "gdp", "1.2"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "date,GDPNow\n2023-10-02,3.3\n2023-10-27,1.2\n",
        "quarter,evaluated,gdpnow\n2023Q3,2023-09-30,3.3\n2023Q4,2023-12-31,1.2\n",
        "date,quarter,nowcast\n2023-10-02,2023Q3,3.3\n",
    ],
)
def test_nowcasts_without_a_day_a_quarter_or_an_author_are_refused_with_the_headings(read, text):
    with pytest.raises(InputError, match="Quarter being forecasted"):
        read(text)


def test_a_sheet_of_nowcasts_does_not_cost_a_workbook_its_series(read, workbook):
    nowcasts = [["date", "quarter", "gdpnow"], ["2023-10-02", "2023Q3", 3.3]]
    delivery = read(workbook(fed=nowcasts, ours=[["date", "X"], ["2024-01", 1]]), "book.xlsx")
    assert (ids(delivery), len(delivery.forecasts)) == (["X"], 1)
