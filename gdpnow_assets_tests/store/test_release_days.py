"""What is out, and how retail sales stood when PCE came out, however seldom the store was filled."""

from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import Delivery

RETAIL = ("RSAFS", "M")
# By release day: the series, its last period and that period's value. Each release revises the period before by 1.
RELEASES = {
    "2024-05-15": ("RSAFS", "2024-04", 100),
    "2024-05-31": ("DGDSRX", "2024-04", 50),
    "2024-06-17": ("RSAFS", "2024-05", 110),
    "2024-06-28": ("DGDSRX", "2024-05", 55),
    "2024-07-15": ("RSAFS", "2024-06", 120),
}


def rows(series_id, last, values, frequency="M", known_on=None):
    periods = pd.period_range(end=last, periods=30, freq=frequency).start_time
    columns = {"series_id": series_id, "frequency": frequency, "period": periods, "known_on": pd.Timestamp(known_on)}
    return pd.DataFrame({**columns, "value": [90.0] * (30 - len(values)) + values})


def fetched_on(store, *days):
    for day in days:
        newest = {name: (last, value) for out, (name, last, value) in RELEASES.items() if out <= day}
        shown = [rows(name, last, [value - 9.0, value]) for name, (last, value) in newest.items()]
        store.archive(Delivery("a service", pd.concat(shown)), date.fromisoformat(day))
    return store.history().as_of(date.fromisoformat(days[-1]))


@pytest.mark.parametrize(
    "days",
    [
        list(RELEASES),
        ["2024-06-20", "2024-07-20"],  # PCE is first seen after the next retail release
        ["2024-06-01", "2024-07-05", "2024-07-20"],  # the retail release before it is first seen after it
    ],
)
def test_retail_sales_are_compared_with_the_release_that_pce_had(store, days):
    vintage = fetched_on(store, *days)
    assert vintage.earlier[RETAIL].values.to_pandas()["2024-04":].tolist() == [101, 110]
    assert vintage.series[RETAIL].values.to_pandas()["2024-05":].tolist() == [111, 120]
    assert not vintage.unknown_revisions


@pytest.mark.parametrize("days", [["2024-07-20"], ["2024-06-01", "2024-07-20"]])
def test_where_that_release_was_never_seen_no_revision_is_made_up_and_the_vintage_says_so(store, days):
    store.add(Delivery("an old copy", rows("RSAFS", "2024-05", [70.0, 70.0])))
    vintage = fetched_on(store, *days)
    assert vintage.earlier[RETAIL].values.to_pandas()["2024-04":].tolist() == [90, 111]
    assert vintage.unknown_revisions == [RETAIL]
    assert vintage.earlier_day == date(2024, 7, 1)


def test_a_first_fetch_before_the_next_retail_release_has_missed_nothing(store):
    vintage = fetched_on(store, "2024-07-05")
    assert vintage.earlier[RETAIL].values == vintage.series[RETAIL].values
    assert not vintage.unknown_revisions


def is_out(store, release, period, day):
    return store.history().as_of(date.fromisoformat(day)).due[release] > pd.Period(period).ordinal


def publish_gdp(store, days):
    for estimate, day in enumerate(days):
        store.archive(Delivery("BEA", rows("A191RX", "2024Q3", [100.0 + estimate], "Q")), date.fromisoformat(day))


def test_later_estimates_of_gdp_are_out_on_the_days_they_are_seen(store):
    publish_gdp(store, ["2024-10-30", "2024-11-27", "2024-12-19"])  # the rules say the 29th and the 30th
    assert [is_out(store, "gdp_second", "2024Q3", day) for day in ("2024-11-26", "2024-11-27")] == [False, True]
    assert [is_out(store, "gdp_third", "2024Q3", day) for day in ("2024-12-18", "2024-12-19")] == [False, True]


@pytest.mark.parametrize("days", [["2024-12-18"], ["2024-10-30", "2024-12-18"]])
def test_a_second_estimate_seen_late_is_not_taken_for_the_third(store, days):
    publish_gdp(store, days)
    assert not is_out(store, "gdp_third", "2024Q3", "2024-12-18")


def test_a_release_that_is_out_early_brings_the_revised_copies_and_its_followers_with_it(store):
    store.add(Delivery("a vintage", rows("DGDSRX", "2024-06", [1.0], known_on="2024-07-26")))
    store.add(Delivery("a copy", rows("DSPIC96", "2024-12", [1.0])))
    before, after = (store.history().as_of(date(2024, 7, day)) for day in (25, 26))
    assert [str(vintage.series["DSPIC96", "M"].values.last) for vintage in (before, after)] == ["2024-05", "2024-06"]
    assert after.due["real_inventories"] == before.due["real_inventories"] + 1


def test_an_early_regional_survey_does_not_open_the_month(store):
    store.add(Delivery("a vintage", rows("GACDFSA066MSFRBPHI", "2024-07", [1.0], known_on="2024-07-18")))
    assert not is_out(store, "month_end", "2024-07", "2024-07-31")
