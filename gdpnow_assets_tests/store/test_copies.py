"""Several copies of one series: which leads, and what becomes of the others."""

import json

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.store.deliveries import figures, file, read, record_of

LEVELS = 100 + np.arange(30.0)
PAYEMS = ("PAYEMS", "M")


@pytest.fixture(params=[1, -1], ids=["in order", "in reverse"])
def add_all(request, store):
    def add(*deliveries):
        for delivery in deliveries[:: request.param]:
            store.add(delivery)
        return list(read(store).values())

    return add


def test_a_copy_that_ends_sooner_gives_only_its_earlier_months_though_it_was_saved_later(add_all, store):
    old = file("old.csv", figures("2020-01", 2 * LEVELS[:20]), saved="2025-06-01")
    assert add_all(file("new.csv", figures("2020-11", LEVELS[10:])), old) == pytest.approx(LEVELS)
    assert record_of(store).copy.linked.size == 10


def test_recent_months_revised_lead_a_whole_copy_of_the_same_day_and_no_growth_holds_the_revision(add_all):
    whole = file("whole.csv", figures("2020-01", LEVELS), saved="2025-01-01 12:00:01")
    recent = file("recent.csv", figures("2021-11", 1.03 * LEVELS[22:]), saved="2025-01-01 12:00:00")
    assert add_all(whole, recent) == pytest.approx(1.03 * LEVELS)


def test_a_whole_copy_saved_on_a_later_day_leads_one_of_recent_months(add_all):
    whole = file("whole.csv", figures("2020-01", LEVELS), saved="2025-01-02")
    assert add_all(whole, file("recent.csv", figures("2021-11", 1.03 * LEVELS[22:]))) == LEVELS.tolist()


def test_a_corrected_file_leads(add_all):
    corrected = file("a.csv", figures("2020-01", [1, 2, 3, 4]), saved="2025-01-01 00:00:01")
    assert add_all(file("a.csv", figures("2020-01", [1, 20, 3, 4])), corrected) == [1, 2, 3, 4]


def test_a_single_figure_corrects_a_copy_saved_before_it_and_not_one_saved_after(add_all, store):
    patch = file("patch.csv", figures("2020-02", [20]), saved="2025-02-01")
    assert add_all(file("a.csv", figures("2020-01", [1, 2, 3, 4])), patch) == [1, 20, 3, 4]
    store.add(file("b.csv", figures("2020-01", [1, 2, 3, 4, 5]), saved="2025-03-01"))
    assert list(read(store).values()) == [1, 2, 3, 4, 5]


def test_a_series_that_crosses_zero_is_joined_and_not_scaled_by_a_ratio_of_small_numbers(add_all):
    old, new = figures("2020-01", [5, -3, 0.1, 4, -2]), figures("2020-03", [-0.2, 4, -2, 1])
    assert add_all(file("old.csv", old), file("new.csv", new)) == [5, -3, -0.2, 4, -2, 1]


def test_a_month_missing_from_the_newer_copy_is_linked_in(add_all):
    new = figures("2020-01", [10, 11, np.nan, 13, 14])
    assert add_all(file("old.csv", figures("2020-01", [20, 22, 24, 26])), file("new.csv", new)) == [10, 11, 12, 13, 14]


def test_the_receipt_says_when_a_file_does_not_lead_and_when_periods_are_linked(store):
    store.add(file("new.csv", figures("2020-11", LEVELS[10:])))
    receipt = store.add(file("old.csv", figures("2020-01", 2 * LEVELS[:20])))
    assert (receipt.observations, receipt.superseded, receipt.rebased, receipt.number) == (10, (PAYEMS,), (PAYEMS,), 2)
    assert ["newer" in receipt.notes[0], "linked" in receipt.notes[1]] == [True, True]


def test_the_documented_table_has_one_row_for_each_period_of_the_copy(add_all, store):
    add_all(file("old.csv", figures("2020-01", 2 * LEVELS[:20])), file("new.csv", figures("2020-11", LEVELS[10:])))
    rows = store.query("FROM observations ORDER BY period")
    assert (set(rows["origin"]), rows["known_on"].count()) == ({""}, 0)
    assert rows["value"].tolist() == pytest.approx(LEVELS)
    assert len(store.query("FROM asset('raw/monthly/PAYEMS')")) == 30


def test_importing_the_same_again_adds_not_a_byte(store):
    quarter = pd.Timestamp("2024-04-01")
    rows = [figures("2020-01", LEVELS), figures("2020-01", LEVELS, "RSAFS", known_on="2022-08-01")]
    dates = pd.DataFrame([{"release": "gdp", "date": quarter, "period": pd.NaT}])
    forecasts = pd.DataFrame(
        [{"forecaster": "x", "vintage": quarter, "quarter": quarter, "measure": "gdp", "value": 1}]
    )
    deliveries = [file("a.csv", *rows), file("old.csv", figures("2019-01", LEVELS)), Delivery("b", release_dates=dates)]
    deliveries.append(Delivery("c", forecasts=forecasts))
    assert all(store.add(delivery).number for delivery in deliveries)
    before = store.path.read_bytes()
    assert [store.add(delivery).number for delivery in deliveries] == [None] * 4
    assert store.path.read_bytes() == before


def test_a_corrected_forecast_replaces_the_first_until_it_is_undone(store):
    day = pd.Timestamp("2024-04-01")
    row = {"forecaster": "x", "vintage": day, "quarter": day, "measure": "gdp"}
    for value in (2.0, 1.0):
        assert store.add(Delivery("a", forecasts=pd.DataFrame([row | {"value": value}]))).forecasts == 1
    assert store.query("FROM forecasts")["value"].tolist() == [1.0]
    store.undo(2)
    assert store.query("FROM forecasts")["value"].tolist() == [2.0]


def test_the_commands_list_mark_undo_and_restore(gdpnow):
    store = Store(Home.locate().database)
    store.add(file("old.csv", figures("2020-01", 2 * LEVELS[:20])))
    store.add(file("new [b].csv", figures("2020-11", LEVELS[10:])))

    def series():
        return json.loads(gdpnow("series", "PAYEMS", "--json")[1])

    both = series()
    assert both["linked"] == [f"2020-{month:02}-01" for month in range(1, 11)]
    assert "2020-10-01  109  (linked)\n2020-11-01  110\n" in gdpnow("series", "PAYEMS")[1]
    assert "new [b].csv" in gdpnow("imports")[1]

    listed = json.loads(gdpnow("imports", "--undo", 2, "--json")[1])["imports"]
    assert [(row["number"], row["last_period"], bool(row["undone_at"])) for row in listed] == [
        (1, "2021-08-01", False),
        (2, "2022-06-01", True),
    ]
    assert list(series()["observations"].values()) == (2 * LEVELS[:20]).tolist()
    assert "undone already" in gdpnow("imports", "--undo", 2)[2]
    assert "no import 3" in gdpnow("imports", "--undo", 3)[2]
    assert gdpnow("imports", "--restore", 2)[0] == 0
    assert series() == both


def test_an_empty_home_has_no_imports_and_gains_no_store(gdpnow):
    assert "Nothing has been imported" in gdpnow("imports")[1]
    assert gdpnow("imports", "--undo", 1)[0] == 1
    assert not Home.locate().database.exists()
