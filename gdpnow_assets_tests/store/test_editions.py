"""Releases that each repeat a series' history."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store.intake import FETCH_NOTES
from gdpnow_assets_tests.store.deliveries import figures, file, read, record_of

LEVELS = 100 + np.arange(130.0)
TODAY = date(2025, 1, 1)


def release(day, values, first="2010-01"):
    return Delivery("an archive", figures(first, values, known_on=day))


def test_only_what_changed_is_loaded_though_the_newest_came_first(store):
    for day, count in [("2020-12-04", 130), ("2020-10-02", 128), ("2020-11-06", 129)]:
        store.archive(release(day, LEVELS[:count]), TODAY, whole=True)
    [vintages] = record_of(store).origins.values()
    assert vintages.periods.size == len(store.query("FROM observations")) == 130
    assert [len(read(store, day)) for day in ("2020-11-05", "2020-11-06", "2020-12-04")] == [128, 129, 130]


def test_what_a_rebasing_no_longer_prints_is_linked_and_never_left_in_the_old_base(store):
    rebased = 1.1 * LEVELS[12:]
    rebased[50] = np.nan
    store.archive(release("2020-11-06", LEVELS[:129]), TODAY, whole=True)
    store.archive(release("2020-12-04", rebased, "2011-01"), TODAY, whole=True)
    assert list(read(store, "2020-12-04").values()) == pytest.approx(1.1 * LEVELS)
    assert record_of(store).real_time(TODAY).linked.size == 13


def test_changes_alone_are_not_taken_for_a_rebased_edition(store):
    store.archive(release("2020-11-06", LEVELS[:129]), TODAY)
    store.archive(release("2020-12-04", 1.02 * LEVELS[100:], "2018-05"), TODAY)
    assert list(read(store, "2020-12-04").values()) == [*LEVELS[:100], *(1.02 * LEVELS[100:])]


def test_a_workbook_and_its_companion_of_early_years_are_one_edition(store):
    store.add(file("new.xls", figures("2015-01", LEVELS[60:], known_on="2020-12-04")))
    store.add(file("early.xls", figures("2010-01", LEVELS[:64], known_on="2020-12-04")))
    assert list(read(store, "2020-12-04").values()) == LEVELS.tolist()
    assert len(store.query("FROM observations WHERE origin = 'early.xls'")) == 64


def test_a_dated_extract_is_linked_over_the_copy_and_is_not_real_time(store):
    store.add(file("copy.csv", figures("2010-01", LEVELS)))
    store.add(file("extract.csv", figures("2018-05", 0.98 * LEVELS[100:], known_on="2020-11-06")))
    seen = store.history().as_of(date(2020, 11, 6)).series["PAYEMS", "M"]
    assert (seen.known_on, seen.values.values.tolist()) == (None, pytest.approx(0.98 * LEVELS))


def test_a_fetch_is_kept_beside_a_file_with_the_same_figures(store):
    store.add(file("a.csv", figures("2010-01", LEVELS, known_on="2020-11-06")))
    assert store.archive(Delivery("a service", figures("2010-01", LEVELS)), TODAY).observations == 0
    store.undo(1)
    assert len(read(store)) == 130


def test_undoing_a_fetch_makes_the_next_one_ask_again(store):
    store.archive(Delivery("a service", figures("2010-01", LEVELS)), TODAY)
    store.set_note(f"{FETCH_NOTES}a service", "up to date")
    store.undo(1)
    assert (read(store), store.note(f"{FETCH_NOTES}a service")) == ({}, None)


def test_one_dated_figure_corrects_the_copy_and_does_not_scale_it(store):
    store.add(file("copy.csv", figures("2010-01", LEVELS)))
    store.add(file("one.csv", figures("2020-10", [300], known_on="2020-11-06")))
    assert list(read(store, "2020-11-06").values()) == [*LEVELS[:-1], 300]


def test_a_series_that_the_nowcast_does_not_read_leaves_it_real_time(store):
    store.add(file("a.csv", figures("2010-01", LEVELS, known_on="2020-11-06"), figures("2010-01", LEVELS, "UNRATE")))
    assert store.history().as_of(date(2020, 11, 6)).kind == "real-time"
