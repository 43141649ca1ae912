import math
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gdpnow_assets.sources.files import scale_of
from gdpnow_assets.sources.files.tables.cells import parse_number
from gdpnow_assets.sources.files.tables.periods import infer_frequency, parse_period


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1\u00a0234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("(3.2)", ".", -3.2),
        ("3.2-", ".", -3.2),
        ("\u22123.2", ".", -3.2),
        ("-$1,000", ".", -1000),
        ("4.5%", ".", 4.5),
        ("51.2p", ".", 51.2),
        ("1.5E3", ".", 1500),
    ],
)
def test_numbers_are_read_as_people_write_them(text, decimal, number):
    assert parse_number(text, decimal) == number


@pytest.mark.parametrize("text", ["inf", "1e999", "1_000", "12,34", "1.2.3", "5 bn", "#12", "48.5\u00b9", "--5"])
def test_other_text_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize("text", [".", "#N/A", "n/a", "(NA)", ".....", None])
def test_marks_of_a_missing_value_are_nan(text):
    assert math.isnan(parse_number(text))


@given(st.floats(-1e12, 1e12))
def test_grouped_numbers_survive_either_decimal_mark(number):
    text = f"{number:,.4f}"
    assert parse_number(text) == round(number, 4)
    assert parse_number(text.translate(str.maketrans(".,", ",.")), ",") == round(number, 4)


@pytest.mark.parametrize(
    ("frequency", "spellings"),
    [
        ("Q", ["2024Q2", "2024:Q2", "2024 q2", "Q2 2024", "Q2-24", "2Q24", "24Q2", 20242.0]),
        ("M", ["2024-04", "2024:04", "2024M4", "Apr-24", "April 2024", "2024 Apr (R)", "Apr-24p", "4/2024"]),
        (None, ["2024-04-01", "20240401", "4/1/24", "1-Apr-2024", "April 1, 2024", "2024-04-01T00:00:00Z"]),
    ],
)
def test_spellings_of_a_period_agree(frequency, spellings):
    assert {parse_period(spelling) for spelling in spellings} == {(date(2024, 4, 1), frequency)}


@pytest.mark.parametrize("cell", ["2024-13", "2024-02-30", "2024Q5", "Total", 2024.25, "0001-01-01", "Foo-24"])
def test_impossible_dates_are_not_periods(cell):
    assert parse_period(cell) is None


def test_a_two_digit_year_is_not_in_the_far_future():
    assert parse_period("Jan-64").day == date(1964, 1, 1)


@pytest.mark.parametrize(
    ("days", "frequency"),
    [
        ("2024-01-31 2024-02-29 2024-04-30", "M"),
        ("2023-12-29 2024-01-31 2024-02-29", "M"),
        ("2024-03-31 2024-06-30", "Q"),
        ("2022-01-01 2023-01-01", "A"),
        ("2024-01-05 2024-01-08 2024-01-09", "D"),
        ("2017-06-01", "M"),
        ("2017-06-17", None),
        ("2024-01-01 2024-01-15 2024-02-01 2024-03-01 2024-04-01", None),
    ],
)
def test_spacing_gives_the_frequency(days, frequency):
    assert infer_frequency(map(date.fromisoformat, days.split())) == frequency


@given(st.dates(date(1950, 1, 1), date(2030, 1, 1)), st.integers(2, 60))
def test_any_run_of_weeks_is_weekly(start, count):
    assert infer_frequency(start + timedelta(weeks=week) for week in range(count)) == "W"


@pytest.mark.parametrize(
    ("scale", "texts"),
    [
        (1e3, ["Thousands of Persons", "(SA, Thous)", "000s", "$000", "K"]),
        (1e6, ["[Millions of chained (2012) dollars]", "(SA, Mil.$)", "MLN$", "$M", "USD mn", "2017 million $"]),
        (1e9, ["Bil. of $", "(SAAR, Bil.Chn.2012$)", "$bn", "billion"]),
        (1e12, ["Trillions of dollars"]),
        (None, ["Percent", "Index 2012=100", "Dollars", "", "per thousand people", "Millions or billions"]),
        (None, ["Treasury bill rate", "Military pay", "Firms with over 5 million in sales", "Textile mills"]),
    ],
)
def test_scale_of_stated_units(scale, texts):
    assert [scale_of(text) for text in texts] == [scale] * len(texts)
