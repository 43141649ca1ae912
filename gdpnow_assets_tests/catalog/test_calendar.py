from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar

RELEASES = load_catalog().releases


def with_dates(release, *days):
    return Calendar(RELEASES, pd.DataFrame({"release": release, "date": pd.to_datetime(days), "period": pd.NaT}))


def day_of(calendar, release, period):
    return str(calendar.day_of(release, pd.Period(period).ordinal))


@pytest.mark.parametrize(
    ("release", "period", "day"),
    [
        ("gdp", "2017Q2", "2017-07-28"),
        ("gdp", "2025Q3", "2025-12-23"),
        ("employment", "2017-02", "2017-03-10"),
        ("employment", "2017-08", "2017-09-01"),
        ("employment", "2013-10", "2013-11-08"),
        ("employment", "2019-12", "2020-01-10"),
        ("employment", "2018-12", "2019-01-04"),
        ("employment", "2026-12", "2027-01-08"),
        ("employment", "2025-06", "2025-07-03"),
        ("employment", "2020-06", "2020-07-02"),
        ("personal_income", "2019-02", "2019-04-29"),
        ("personal_income", "2019-03", "2019-04-29"),
        ("housing_starts", "2025-09", "2026-01-09"),
        ("ism_manufacturing", "2016-12", "2017-01-03"),
        ("construction", "2017-05", "2017-07-03"),
        ("gdp_monthly_detail", "2017-04", "2017-07-28"),
        ("real_inventories", "2017-04", "2017-06-30"),
    ],
)
def test_rules_give_the_days_on_which_releases_really_came(release, period, day):
    assert day_of(Calendar(RELEASES), release, period) == day


def test_a_real_date_overrides_the_rule_and_a_later_estimate_does_not():
    calendar = with_dates("gdp", "2023-10-26", "2023-11-29", "2023-12-21")
    assert day_of(calendar, "gdp", "2023Q3") == "2023-10-26"
    assert calendar.due("gdp", date(2023, 10, 25)) == pd.Period("2023Q3").ordinal
    assert calendar.due("gdp", date(2023, 12, 31)) == pd.Period("2023Q4").ordinal


def test_releases_that_catch_up_after_a_shutdown_are_not_taken_for_newer_ones():
    days = ["2018-11-02", "2018-12-06", "2019-02-06", "2019-03-06", "2019-03-27", "2019-04-17", "2019-05-09"]
    calendar = with_dates("trade", *days)
    assert [day_of(calendar, "trade", month) for month in pd.period_range("2018-09", "2019-03", freq="M")] == days


def test_the_advance_report_gives_nothing_before_it_began():
    series, calendar = load_catalog().series["WHLSLRIMSA", "M"], Calendar(RELEASES)
    assert calendar.visible(series, date(2015, 7, 29)) == pd.Period("2015-06").ordinal
    assert calendar.visible(series, date(2017, 7, 27)) == pd.Period("2017-07").ordinal


def test_defense_employment_comes_a_month_after_payrolls():
    series, calendar, day = load_catalog().series, Calendar(RELEASES), date(2027, 1, 8)
    assert calendar.visible(series["PAYEMS", "M"], day) - 1 == pd.Period("2026-12").ordinal
    assert calendar.visible(series["CES9091911001", "M"], day) - 1 == pd.Period("2026-11").ordinal


def test_the_rule_for_payrolls_gives_every_real_date_outside_shutdowns(real_data):
    dates = pd.read_csv(real_data / "release-dates.csv", parse_dates=["date"]).assign(period=pd.NaT)
    rule, real = Calendar(RELEASES), Calendar(RELEASES, dates)
    months = pd.period_range("2010-01", "2026-02", freq="M")
    assert [
        str(month) for month in months if day_of(rule, "employment", month) != day_of(real, "employment", month)
    ] == []


def test_the_rules_are_within_days_of_the_real_calendar(real_data):
    dates = pd.read_csv(real_data / "release-dates.csv", parse_dates=["date"]).assign(period=pd.NaT)
    rule, real = Calendar(RELEASES), Calendar(RELEASES, dates)
    for release in set(dates["release"]) - {"claims", "gdp", "advance_goods_trade", "advance_inventories"}:
        months = pd.period_range("2014-01", "2018-06", freq="M").asi8
        gaps = pd.Series([(rule.day_of(release, month) - real.day_of(release, month)).days for month in months])
        assert gaps.abs().median() <= 4 and gaps.abs().max() <= 14, release


def test_no_release_is_let_in_more_than_three_days_before_it_came(real_data):
    dates = pd.read_csv(real_data / "release-dates.csv", parse_dates=["date"]).assign(period=pd.NaT)
    dates = dates[(dates["release"] != "m3_advance") | (dates["date"] < "2024")]  # the list skips January's
    rule, real = Calendar(RELEASES), Calendar(RELEASES, dates)
    for release, days in dates.groupby("release")["date"]:
        periods = range(real.due(release, days.min().date()) - 1, real.due(release, days.max().date()))
        assert max((real.day_of(release, one) - rule.day_of(release, one)).days for one in periods) <= 3, release
