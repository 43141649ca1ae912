"""On any day the accounts come from one edition."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.store.accounts import AccountEditions
from gdpnow_assets.store.coverage import coverage, vintage_spans
from gdpnow_assets_tests.store.deliveries import figures, file

CATALOG = load_catalog()
CORE = [key.series_id for key in AccountEditions(CATALOG, {}).core]
GDP, IPP = CATALOG.headline.real_gdp, CATALOG.components["ipp"].line
DETAIL, OTHER_DETAIL = [code for code in CATALOG.lines if code not in CORE][:2]


def edition(codes, last, level, known_on=None, first="1990Q1"):
    """Every figure of an edition is its `level`, which tells where a line came from."""
    count = len(pd.period_range(first, last, freq="Q"))
    return file(f"{last} {level}.xls", *(figures(first, [level] * count, code, "Q", known_on) for code in codes))


@pytest.fixture(params=[1, -1], ids=["in order", "in reverse"])
def history_of(request, store):
    def build(*deliveries):
        for delivery in deliveries[:: request.param]:
            store.add(delivery)
        return store.history()

    return build


def lines(history, day):
    """The codes present, their levels, and whether they are real-time."""
    present = {
        key.series_id: line for key, line in history.as_of(date.fromisoformat(day)).series.items() if line.values
    }
    levels = set(np.concatenate([line.values.values for line in present.values()]).round(6))
    return set(present) - set(CORE), levels, {line.known_on is not None for line in present.values()}


def test_detail_that_only_an_older_copy_has_is_left_out_and_named(history_of):
    history = history_of(edition([*CORE, DETAIL], "2017Q2", 100, first="1980Q1"), edition(CORE, "2024Q2", 120))
    vintage = history.as_of(date(2015, 5, 1))
    assert lines(history, "2015-05-01") == (set(), {120}, {False})
    assert str(vintage.series[GDP, "Q"].values.period(vintage.series[GDP, "Q"].values.start)) == "1990Q1"
    assert DETAIL in vintage.notes[0]
    assert history.latest((DETAIL, "Q")).values[-1] == 100


def test_detail_in_a_file_of_its_own_joins_its_edition_but_not_that_of_the_quarter_before_a_rebasing(history_of):
    before = edition([*CORE, OTHER_DETAIL], "2023Q1", 100)
    history = history_of(before, edition(CORE, "2023Q2", 120), edition([DETAIL], "2023Q1", 120))
    assert lines(history, "2023-01-05") == ({DETAIL}, {120}, {False})


def test_a_newer_copy_of_gdp_alone_does_not_meet_older_components(history_of):
    history = history_of(edition([*CORE, DETAIL], "2017Q2", 100), edition([GDP], "2024Q2", 120))
    assert lines(history, "2015-05-01") == ({DETAIL}, {100}, {False})


def test_an_extract_of_a_newer_edition_has_the_older_history_linked_on(history_of):
    history = history_of(edition(CORE, "2023Q1", 100), edition(CORE, "2023Q2", 120, first="2021Q3"))
    gdp = history.as_of(date(2023, 8, 1)).series[GDP, "Q"]
    assert lines(history, "2023-08-01") == (set(), {120}, {False})
    assert (len(gdp.values), len(gdp.linked)) == (134, 126)


def test_a_long_discontinued_line_stays(history_of):
    history = history_of(edition(CORE, "2017Q2", 100), edition([DETAIL], "1997Q4", 100))
    assert lines(history, "2015-05-01")[0] == {DETAIL}


def test_detail_waits_out_a_rebasing_and_a_line_that_was_dropped_is_not_left_in_the_old_base(history_of):
    history = history_of(
        edition([*CORE, DETAIL, OTHER_DETAIL], "2018Q1", 100, "2018-06-28"),
        edition(CORE, "2018Q2", 120, "2018-07-27"),
        edition([DETAIL], "2018Q2", 120, "2018-08-01"),
    )
    assert lines(history, "2018-07-26") == ({DETAIL, OTHER_DETAIL}, {100}, {True})
    assert lines(history, "2018-07-27") == (set(), {120}, {True})
    assert lines(history, "2018-08-01") == ({DETAIL}, {120}, {True})


def test_detail_that_follows_an_ordinary_release_by_a_day_is_kept_meanwhile(history_of):
    history = history_of(
        edition([*CORE, DETAIL], "2017Q4", 100, "2018-03-28"), edition(CORE, "2018Q1", 100, "2018-04-27")
    )
    assert lines(history, "2018-04-27") == ({DETAIL}, {100}, {True})


def test_true_accounts_without_todays_components_give_way_to_the_revised_copy_and_the_vintage_says_so(history_of):
    history = history_of(
        edition([code for code in CORE if code != IPP], "2013Q1", 90, "2013-06-26"),
        edition(CORE, "2013Q2", 100, "2013-07-31"),
        edition([*CORE, DETAIL], "2024Q2", 120),
    )
    assert lines(history, "2013-07-30") == ({DETAIL}, {120}, {False})
    assert "revised copy" in history.as_of(date(2013, 7, 30)).notes[0]
    assert history.edition(CATALOG.series[GDP, "Q"], date(2013, 7, 30)).values[-1] == 90
    assert lines(history, "2013-07-31") == (set(), {100}, {True})
    assert lines(history, "2015-01-05") == ({DETAIL}, {120}, {False})  # the vintages have lapsed


def test_without_a_copy_the_first_complete_edition_stands_in(history_of):
    old = edition([code for code in CORE if code != IPP], "2013Q1", 90, "2013-06-26")
    assert lines(history_of(old, edition(CORE, "2013Q2", 100, "2013-07-31")), "2013-07-01") == (set(), {100}, {False})


def test_coverage_counts_the_month_ends_that_have_true_and_current_vintages(store):
    store.add(edition(CORE, "2018Q2", 100, "2018-07-27"))
    store.add(edition([GDP], "2018Q1", 100, "2018-04-27"))
    store.add(file("copy.csv", figures("2010-01", [1] * 120)))
    history = store.history()
    # The third quarter came out on October 30 and is five weeks overdue by December's end: July to November.
    assert [(row.year, row.source, row.share) for row in coverage(history, date(2019, 6, 1))] == [
        (2018, "accounts", pytest.approx(5 / 12)),
        (2018, "fred", 0),
        (2019, "accounts", 0),
        (2019, "fred", 0),
    ]
    assert vintage_spans(history)[GDP, "Q"] == (date(2018, 4, 27), date(2018, 7, 27), 2)
    assert ("PAYEMS", "M") not in vintage_spans(history)


def test_freds_own_gdp_is_no_line_of_the_accounts(history_of):
    history = history_of(edition(CORE, "2017Q2", 100), edition(["GDPC1"], "2017Q2", 7, "2017-07-28"))
    vintage = history.as_of(date(2017, 8, 1))
    assert (vintage.series["GDPC1", "Q"].known_on, vintage.notes) == (date(2017, 7, 28), ())
