"""Values land in their own period, with their day of publication as the vintage."""

from datetime import date

import pytest

from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.lookup import look_up


def months(store, series_id, day=date(2025, 1, 1)):
    return {f"{period:%Y-%m}": value for period, value in look_up(store, series_id, day).items()}


def table(heading, days, first):
    return heading + "".join(f"\n{day},{first + number}" for number, day in enumerate(days.split()))


# The agencies' real days in 2019.
@pytest.mark.parametrize("heading", ["Release Date", "date"])
@pytest.mark.parametrize(
    ("series_id", "days", "first"),
    [
        ("NMFCI", "2019-08-05 2019-09-05 2019-10-03", 50),
        ("PAYEMS", "2019-08-02 2019-09-06 2019-10-04", 150000),
        ("CPIAUCSL", "2019-08-13 2019-09-12 2019-10-10", 250),
        ("BOPGEXP", "2019-09-04 2019-10-04 2019-11-05", 130000),
    ],
)
def test_a_table_by_release_day_is_stored_by_period(put, store, heading, series_id, days, first):
    assert "days of publication" in put(table(f"{heading},{series_id}", days, first)).notes[0]
    assert months(store, series_id) == {"2019-07": first, "2019-08": first + 1, "2019-09": first + 2}


def test_a_release_day_is_the_vintage(put, store):
    put(table("Release Date,PMI", "2019-08-01 2019-09-03", 50), as_id="NAPM")
    assert months(store, "NAPM", date(2019, 9, 2)) == {"2019-07": 50}
    assert look_up(store, "NAPM", date(2019, 9, 3)).attrs["data"] == "real-time"


def test_a_survey_published_within_its_month_stays_there(put, store):
    put(table("Release Date,CCIN", "2019-07-30 2019-08-27", 130))
    assert months(store, "CCIN") == {"2019-07": 130, "2019-08": 131}


@pytest.mark.parametrize(
    ("series_id", "days"),
    [
        ("PAYEMS", "2019-07-01 2019-08-01 2019-09-03"),
        ("NAPM", "2019-07-01 2019-08-01 2019-09-01"),
        ("NAPM", "2019-07-31 2019-08-30 2019-09-30"),
        ("CPIAUCSL", "2019-07-15 2019-08-15 2019-09-15"),
        ("SP500", "2019-07-01 2019-08-01 2019-09-03"),
    ],
)
def test_dates_of_periods_are_not_moved(put, store, series_id, days):
    put(table(f"date,{series_id}", days, 50))
    assert list(months(store, series_id)) == ["2019-07", "2019-08", "2019-09"]


def test_without_a_calendar_release_days_are_refused_or_flagged(put):
    days = "2019-08-05 2019-09-05 2019-10-03"
    with pytest.raises(InputError, match=r"days of publication.*--as NAPM"):
        put(table("Release Date,PMI", days, 50))
    assert "varying days" in " ".join(put(table("date,X", days, 50)).notes)


def test_known_on_makes_a_vintage(put, store):
    put("date,NAPM\n2019-06,51\n2019-07,52\n", known_on="2019-08-01")
    put("date,NAPM\n2019-06,51\n2019-07,53\n2019-08,54\n", known_on="2019-09-03")
    assert months(store, "NAPM", date(2019, 9, 2)) == {"2019-06": 51, "2019-07": 52}
    assert months(store, "NAPM", date(2019, 9, 3)) == {"2019-06": 51, "2019-07": 53, "2019-08": 54}


@pytest.mark.parametrize(
    ("day", "message"), [("2019-06-15", "cannot have been known"), ("2999-01-01", "after today"), ("May", "not a day")]
)
def test_an_impossible_known_on_is_refused(put, day, message):
    with pytest.raises(InputError, match=message):
        put("date,NAPM\n2019-06,51\n2019-07,52\n", known_on=day)
