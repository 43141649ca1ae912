"""Ids, qualifiers and columns of dates, wherever people put them."""

import pytest

from gdpnow_assets.datatypes.delivery import Qualifier
from gdpnow_assets.sources.files import qualifiers_in, scale_of

ONE, TWO = "2024-01,1\n2024-02,2\n", "2024-01,1,5\n2024-02,2,6\n"


@pytest.mark.parametrize(
    ("name", "text", "ids"),
    [
        ("t.csv", ",HOUST,PERMIT\n,Homes begun,Homes allowed\n" + TWO, ["HOUST", "PERMIT"]),
        ("t.csv", ",GS10,TB3MS\ndate,Long rate,Short rate\n" + TWO, ["GS10", "TB3MS"]),
        ("t.csv", "Month,Homes,\n,HOUST,PERMIT\n" + TWO, ["HOUST", "PERMIT"]),
        ("t.csv", "date,Homes begun,Homes allowed\nTicker,HOUST,PERMIT\n" + TWO, ["HOUST", "PERMIT"]),
        ("t.csv", "date,Sales,Costs\n,USD,USD\n" + TWO, ["Sales", "Costs"]),
        ("t.csv", "date,Sales,Costs\nSource,BLS,BEA\n" + TWO, ["Sales", "Costs"]),
        ("t.csv", "Series Id:,LNS12000000\ndate,Civilian employment\n" + ONE, ["LNS12000000"]),
        ("t.csv", "Security,NFP T Index\nPeriod,M\nDate,PX_LAST\n" + ONE, ["NFP T Index"]),
        ("t.csv", ",AAA Index,\nDates,PX_LAST,PX_OPEN\n" + TWO, ["AAA Index", "AAA Index PX_OPEN"]),
        ("t.csv", ",AAA Index,BBB Index\nDates,PX_LAST,PX_LAST\n" + TWO, ["AAA Index", "BBB Index"]),
        ("t.csv", "GS10,,TCU,\nlin,%,lin,%\ndate,value,date,value\n2024-01,1,2023-01,2\n", ["GS10", "TCU"]),
        ("t.csv", "date,Homes begun (HOUST)\n" + ONE, ["HOUST"]),
        ("t.csv", 'date,"HOUST (SAAR, thousands of units)"\n' + ONE, ["HOUST"]),
        ("t.csv", 'date,"HOUST (West, thousands)"\n' + ONE, ["HOUST (West, thousands)"]),
        ("t.csv", "date,HOUST,HOUST (NSA)\n" + TWO, ["HOUST", "HOUST (NSA)"]),
        ("t.csv", "date,HOUST,\n,Level,Change\n" + TWO, ["HOUST", "HOUST (Change)"]),
        ("t.csv", "date,GS10,date,TCU\n-,-,-,-\n2024-01,1,2023-01,2\n", ["GS10", "TCU"]),
        ("t.csv", "date,GS10 (% change)\n" + ONE, ["GS10 (% change)"]),
        ("HOUST (2).csv", "date,value\n" + ONE, ["HOUST"]),
        ("fred_HOUST_2024-03.csv", "date,Close\n" + ONE, ["HOUST"]),
        ("HOUST_texas.csv", "date,value\n" + ONE, ["HOUST_texas"]),
        ("NMFCI.csv", "date,ISM Services\n" + ONE, ["NMFCI"]),
        ("NAPM.csv", "date,China PMI\n" + ONE, ["China PMI"]),
        ("HOUST.csv", "date,HOUST_PCH\n" + ONE, ["HOUST_PCH"]),
    ],
)
def test_the_id_is_taken_from_where_it_stands(read, name, text, ids):
    assert [key.series_id for key in read(text, name).series] == ids


@pytest.mark.parametrize(("sheet", "expected"), [("Sheet1", "mine"), ("TCU", "TCU"), ("Orders", "Orders")])
def test_a_default_name_of_a_sheet_and_a_field_are_not_ids(read, workbook, sheet, expected):
    content = workbook(**{sheet: [["Date", "PX_LAST"], ["2024-01", 1]]})
    assert read(content, "mine.xlsx").series == [(expected, "M")]


@pytest.mark.parametrize(
    ("text", "qualifier"),
    [
        ("date,HOUST (NSA)\n" + ONE, Qualifier.UNADJUSTED),
        ("date,HOUST y/y\n" + ONE, Qualifier.GROWTH),
        ("date,HOUST [log]\n" + ONE, Qualifier.LOG),
        ("date,HOUST\nunits,percent change\n" + ONE, Qualifier.GROWTH),
        ("date,HOUST\n,3-month moving average\n" + ONE, Qualifier.SMOOTHED),
        ("Homes begun: not seasonally adjusted\ndate,HOUST\n" + ONE, Qualifier.UNADJUSTED),
        ("1-Month Net Change\nSeries Id:,HOUST\nYear,Jan,Feb\n2024,1,2\n", Qualifier.CHANGE),
        ("date,HOUST\n" + ONE + "Note: data are not seasonally adjusted\n", Qualifier.UNADJUSTED),
        (",Unadjusted,\ndate,PERMIT,HOUST\n" + TWO, Qualifier.UNADJUSTED),
        ("Seasonal Adjustment: Not Seasonally Adjusted\ndate,HOUST\n" + ONE, Qualifier.UNADJUSTED),
        ("Seasonally adjusted:,No\ndate,HOUST\n" + ONE, Qualifier.UNADJUSTED),
        ("Growth in homes begun\ndate,HOUST\n" + ONE, Qualifier.GROWTH),
        ("date,HOUST\n2024-01,0.4%\n", Qualifier.PERCENT),
        ("HOUST,\npch,\ndate,value\n" + ONE, Qualifier.GROWTH),
        ("id,date,value,seasonally_adjusted\nHOUST,2024-01,1,no\n", Qualifier.UNADJUSTED),
        ("id,date,value,units\nHOUST,2024-01,1,percent\n", Qualifier.PERCENT),
        ("id,date,% change\nHOUST,2024-01,1\n", Qualifier.GROWTH),
        ("date,HOUST_20240216\nunits,% change\n2023-12-01,1\n2024-01-01,2\n", Qualifier.GROWTH),
    ],
)
def test_a_qualifier_is_found_wherever_it_is_stated(read, text, qualifier):
    assert qualifier in read(text).labels["HOUST", "M"].qualifiers


@pytest.mark.parametrize(
    "text",
    [
        "Real growth indicators for my forecast\ndate,HOUST\n" + ONE,
        "Levels and percent change\ndate,HOUST\n" + ONE,
        "Notes: percent changes come from unrounded data\ndate,HOUST\n" + ONE,
        "With the percent change\ndate,HOUST,PERMIT (% change)\n" + TWO,
        "date,HOUST\n" + ONE + "Source: the table of percent changes\n",
    ],
)
def test_words_in_passing_qualify_nothing(read, text):
    assert ("HOUST", "M") not in read(text).labels


def test_an_adjustment_is_not_read_out_of_its_denial():
    assert qualifiers_in("Not Seasonally Adjusted") == {Qualifier.UNADJUSTED}
    assert qualifiers_in("Seasonally adjusted and unadjusted") == set()


@pytest.mark.parametrize(
    "text",
    [
        "Release Date,Reference Month,X\n2024-02-01,2024-01,1\n2024-03-01,2024-02,2\n",
        "Published,For,X\n2024-02-01,Jan 2024,1\n2024-03-01,Feb 2024,2\n",
        "date,month,X\n2024-02-01,2024-01,1\n2024-03-01,2024-02,2\n",
        "Date,Month covered,X\n2024-02-01,2024-01,1\n2024-03-01,2024-02,2\n",
        "period,X,Release Date\n2024-01,1,45323\n2024-02,2,45352\n2024-03,,45383\n",
        "period,X,announced\n2024-01,1,2024-02-01\n2024-02,2,2024-03-01\n",
        "Date,Reference,X\n2024-02-01,Jan,1\n2024-03-01,Feb,2\n",
        "Release Date,Month,X\n2024-02-01,January,1\n2024-03-01,February,2\n",
        "Release Date,Year,Month,X\n2024-02-01,2024,1,1\n2024-03-01,2024,2,2\n",
        'Release Date,Time,Actual,Forecast\n"Apr 01, 2024 (Mar)",10:00,,3\n"Mar 01, 2024 (Feb)",10:00,2,7\n'
        '"Feb 01, 2024",10:00,1,7\n',
    ],
)
def test_beside_the_period_a_release_day_is_the_vintage(read, figures, text):
    assert figures(read(text, "X.csv")) == {"X M 2024-01-01 2024-02-01": 1, "X M 2024-02-01 2024-03-01": 2}


@pytest.mark.parametrize(
    "text",
    [
        "date,month,X\n2024-01-31,2024-01,1\n2024-02-29,2024-02,2\n",
        "date,quarter,X\n2024-01-01,2024Q1,1\n2024-02-01,2024Q1,2\n",
        "date,name of month,X\n2024-01-01,Jan,1\n2024-02-01,Feb,2\n",
        "date,X,updated\n2024-01-01,1,2024-06-03\n2024-02-01,2,2024-06-03\n",
    ],
)
def test_a_second_spelling_of_the_period_is_no_vintage(read, figures, text):
    assert figures(read(text)) == {"X M 2024-01-01": 1, "X M 2024-02-01": 2}


@pytest.mark.parametrize("heading", ["date", "Date.1", "when", ""])
def test_a_series_takes_the_dates_to_its_left(read, figures, heading):
    delivery = read(f"In billions\ndate,A,,{heading},B\n2024-01,1,,2023Q1,5\n,,,2023Q2,6\nTotal,1,,,11\n")
    assert figures(delivery) == {"A M 2024-01-01": 1, "B Q 2023-01-01": 5, "B Q 2023-04-01": 6}
    assert scale_of(delivery.units["B", "Q"]) == 1e9


@pytest.mark.parametrize("days", ["2/1/2023 3/1/2023 4/3/2023", "1/2/2023 1/3/2023 3/4/2023"])
def test_release_days_are_read_in_the_order_that_gives_one_a_month(read, days):
    delivery = read("Release Date,X\n" + "".join(f"{day},1\n" for day in days.split()))
    assert list(delivery.observations["known_on"].dt.strftime("%m-%d")) == ["02-01", "03-01", "04-03"]
