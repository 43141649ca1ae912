import os
from datetime import date
from itertools import permutations

import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import InputError
from gdpnow_assets.model.faults import find_faults
from gdpnow_assets.operations.importing import import_file
from gdpnow_assets.store import Store

# By its rule, trade for October 2026 is due on Monday 7 December. It came on the 8th.
TRADE = ["BOPGEXP", "BOPGIMP", "BOPSEXP"]


def schedule(*days):
    return "\n".join(f"employment,2026-{day}," for day in days)


def import_text(store, path, text, saved_on=1):
    path.write_text(text)
    os.utime(path, (moment := 1_700_000_000 + 86_400 * saved_on, moment))
    return import_file(store, path)


@pytest.mark.parametrize(
    ("files", "release", "period", "expected"),
    [
        (["employment,2026-10-02,2026-09", "employment,2026-11-20,2026-09"], "employment", "2026-09", "2026-11-20"),
        (["employment,2026-10-02,", "employment,2026-10-09,"], "employment", "2026-09", "2026-10-09"),
        ([schedule("09-04", "10-02", "11-06"), schedule("09-04", "11-20")], "employment", "2026-09", "2026-11-20"),
        ([schedule("09-04", "10-05", "11-06"), schedule("05-08", "12-04")], "employment", "2026-09", "2026-10-05"),
        (["cpi,2026-10-23,2026-09", "cpi,2026-10-14,2026-09"], "cpi", "2026-09", "2026-10-14"),
        (["gdp,2026-10-29,", "gdp,2026-11-25,"], "gdp", "2026Q3", "2026-10-29"),
        (["gdp,2026-10-29,2026Q3\ngdp,2026-11-25,2026Q3"], "gdp", "2026Q3", "2026-10-29"),
        (["employment,2025-10-03,2025-09"], "employment", "2025-09", "2025-11-20"),
        (["employment,2025-11-25,2025-09"], "employment", "2025-09", "2025-11-25"),
    ],
    ids=[
        "a shutdown",
        "a week, with no period",
        "a shutdown, in a new schedule with no periods",
        "a file of a few dates cancels none between them",
        "a correction to an earlier day",
        "a second estimate is no postponement",
        "nor is it within one file",
        "an old schedule does not undo a known delay",
        "the catalog's own date can be postponed",
    ],
)
def test_the_newest_file_dates_a_release_in_any_order_of_import(tmp_path, files, release, period, expected):
    for attempt, order in enumerate(permutations(enumerate(files))):
        store = Store(tmp_path / f"{attempt}.duckdb")
        for saved_on, rows in order:
            import_text(store, tmp_path / f"dates{saved_on}.csv", f"release,date,period\n{rows}\n", saved_on)
        assert str(store.calendar().day_of(release, pd.Period(period).ordinal)) == expected


@pytest.mark.parametrize(
    "row", ["2062-11-20,2026-09", "2026-11-20,2025-09", "2025-11-20,2026-09", "2026-11-20,2162-09"]
)
def test_a_release_date_with_a_mistyped_year_is_refused(store, tmp_path, row):
    with pytest.raises(InputError, match=r"line 2: .* Correct one"):
        import_text(store, tmp_path / "dates.csv", f"release,date,period\nemployment,{row}\n")


def test_a_period_beyond_the_calendar_leaves_it_working(store, tmp_path):
    import_text(store, tmp_path / "dates.csv", "release,date,period\nemployment,2162-10-02,2162-09\n")
    assert store.calendar().upcoming("employment", date(2026, 9, 30)) == date(2026, 10, 2)


def test_the_dates_of_an_unknown_release_are_said_to_have_no_effect(store, tmp_path):
    imported = import_text(store, tmp_path / "dates.csv", "release,date,period\npayrolls,2026-11-20,2026-09\n")
    [note] = imported.notes
    assert "payrolls will not take effect" in note and "employment" in note


def import_trade(store, tmp_path, **last_months):
    table = pd.DataFrame(
        {
            name: pd.Series(100.0, pd.period_range("2024-01", last_months.get(name, "2026-09"), freq="M")).cumsum()
            + 1e5
            for name in TRADE
        }
    )
    import_text(store, tmp_path / "trade.csv", table.to_csv(index_label="date"))


def late(vintage):
    catalog = load_catalog()
    faults = {
        name: find_faults(catalog.series[name, "M"], vintage.series[name, "M"], catalog.spec())[0] for name in TRADE
    }
    return [name for name, found in faults.items() if {fault.kind for fault in found} & {"late", "stale"}]


def test_a_release_is_late_only_after_three_business_days_past_its_rule(store, tmp_path):
    import_trade(store, tmp_path)
    history = store.history()
    assert [late(history.as_of(date(2026, 12, day))) for day in (7, 10, 11)] == [[], [], TRADE]
    assert "trade" in history.as_of(date(2026, 12, 10)).awaited


def test_a_real_date_has_no_grace_and_a_stored_grade_is_not_reused_for_it(store, tmp_path):
    import_trade(store, tmp_path)
    by_rule = store.history().as_of(date(2026, 12, 8))
    import_text(store, tmp_path / "dates.csv", "release,date\ntrade,2026-12-08\n")
    history = store.history()
    assert [late(history.as_of(date(2026, 12, day))) for day in (7, 8)] == [[], TRADE]
    assert history.as_of(date(2026, 12, 8)).digest != by_rule.digest


@pytest.mark.parametrize(
    ("last_months", "expected"),
    [({"BOPGEXP": "2026-10", "BOPGIMP": "2026-10"}, ["BOPSEXP"]), ({"BOPGEXP": "2026-08"}, ["BOPGEXP"])],
    ids=["the rest of its release has come", "it missed the release before"],
)
def test_the_grace_does_not_hide_a_series_that_is_behind(store, tmp_path, last_months, expected):
    import_trade(store, tmp_path, **last_months)
    assert late(store.history().as_of(date(2026, 12, 7))) == expected
