from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store.receipt import Receipt
from gdpnow_assets.store.record import Record, Vintages

PAYEMS = ("PAYEMS", "M")


def months(first, values, known_on=None, origin="a file"):
    periods = pd.date_range(first, periods=len(values), freq="MS")
    columns = {"series_id": "PAYEMS", "frequency": "M", "period": periods, "known_on": pd.Timestamp(known_on)}
    return Delivery(origin, pd.DataFrame({**columns, "value": np.array(values, float)}))


def seen(store, day):
    return store.history().as_of(date.fromisoformat(day)).series[PAYEMS]


rows = st.dictionaries(st.tuples(st.integers(0, 5), st.integers(0, 9)), st.floats(1, 9) | st.just(np.nan), min_size=1)


@given(rows, st.integers(0, 9))
def test_each_period_has_its_last_value_by_that_day_unless_that_withdrew_it(published, offset):
    start = np.datetime64("2020-01-01")
    periods, days = np.array(sorted(published)).T
    vintages = Vintages(start + periods, start + days, np.array([published[key] for key in sorted(published)]))
    edition = Record(origins={"a": vintages}).as_of(date(2020, 1, 1) + timedelta(offset), start, start)

    last = {period: value for (period, day), value in sorted(published.items()) if day <= offset}
    found = dict(zip((edition.periods - start).astype(int), edition.values, strict=True))
    assert found == {period: value for period, value in last.items() if not np.isnan(value)}


def test_a_revised_copy_is_cut_off_by_the_calendar_and_is_not_real_time(store):
    store.add(months("2017-01", range(1, 13)))
    assert str(seen(store, "2017-07-06").values.last) == "2017-05"
    assert str(seen(store, "2017-07-07").values.last) == "2017-06"
    assert store.history().as_of(date(2017, 7, 7)).kind == "pseudo-real-time"


def test_vintages_are_read_from_their_first_day_and_the_copy_before_it(store):
    store.add(months("2014-01", [100] * 48))
    store.add(months("2014-01", [200] * 41, "2017-06-02"))
    store.add(months("2017-05", [201, 202], "2017-07-07"))
    assert seen(store, "2017-06-01").values.values[-1] == 100
    assert seen(store, "2017-07-06").values.values[-1] == 200
    assert seen(store, "2017-07-07").values.values[-3:].tolist() == [200, 201, 202]
    assert seen(store, "2017-07-07").revised.values.tolist() == [100] * 42
    assert store.history().as_of(date(2017, 7, 7)).kind == "real-time"


def test_the_copy_takes_over_when_the_vintages_have_lapsed(store):
    store.add(months("2014-01", [100] * 60))
    store.add(months("2014-01", [200] * 41, "2017-06-02"))
    late, lapsed = seen(store, "2017-07-20"), seen(store, "2018-01-20")
    assert (late.known_on, str(late.values.last)) == (date(2017, 6, 2), "2017-05")
    assert (lapsed.known_on, str(lapsed.values.last)) == (None, "2017-12")


def test_before_its_first_vintage_a_series_is_that_vintage_cut_off_by_the_calendar(store):
    store.add(months("2014-01", [200] * 41, "2017-06-02"))
    store.add(months("2014-01", [999] * 41, "2017-07-07"))
    early = seen(store, "2015-02-10")
    assert (early.known_on, str(early.values.last), set(early.values.values)) == (None, "2015-01", {200})


def test_one_dated_figure_adds_to_a_copy(store):
    store.add(months("2014-01", [100] * 41))
    store.add(months("2017-06", [105], "2017-07-03", "one figure"))
    assert seen(store, "2017-07-03").values.values.tolist() == [100] * 41 + [105]


def test_two_origins_with_different_base_years_are_linked(store):
    store.add(months("2010-01", [100] * 89, "2017-06-02", "old base"))
    store.add(months("2015-01", [80] * 30, "2017-07-07", "new base"))
    assert seen(store, "2017-07-07").values.values.tolist() == [80] * 90
    assert len(seen(store, "2017-07-07").linked) == 60


def test_importing_again_changes_nothing_and_a_correction_changes_one_row(store):
    assert store.add(months("2017-01", [1, 2, 3, 4])).observations == 4
    assert store.add(months("2017-01", [1, 2, 3, 4])) == Receipt()
    assert store.add(months("2017-02", [20])).observations == 1
    assert seen(store, "2018-01-01").values.values.tolist() == [1, 20, 3, 4]


def test_archiving_grows_a_real_time_record_from_a_source_that_keeps_recent_months_only(store):
    store.archive(months("2016-01", range(101, 118)), date(2017, 6, 2))
    assert store.archive(months("2016-01", range(101, 118)), date(2017, 6, 5)) == Receipt()
    assert store.archive(months("2016-02", [*range(102, 117), 120, 121]), date(2017, 7, 7)).observations == 2
    assert seen(store, "2017-07-06").values.values.tolist() == list(range(101, 118))
    assert seen(store, "2017-07-07").values.values.tolist() == [*range(101, 117), 120, 121]


def test_an_archived_rebasing_links_the_old_base_on_from_that_day_only(store):
    store.archive(months("2015-01", [100] * 29), date(2017, 6, 2))
    store.archive(months("2016-01", [80] * 18), date(2017, 7, 7))
    assert seen(store, "2017-07-06").values.values.tolist() == [100] * 29
    assert seen(store, "2017-07-07").values.values.tolist() == [80] * 30
