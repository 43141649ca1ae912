"""A correction takes effect, or the import says that it will not."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.operations.importing import ImportOptions, import_file
from gdpnow_assets.operations.importing.dry_run import dry_run_import
from gdpnow_assets.operations.lookup import look_up
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store.receipt import Obstacle
from gdpnow_assets_tests.store.deliveries import figures, file, read

LEVELS = 100 + np.arange(130.0)  # January 2010 to October 2020


def obstacles(receipt):
    return [series.obstacle for series in receipt.overruled]


def add_vintages(store, series_id="PAYEMS"):
    for day, count in [("2020-10-02", 129), ("2020-11-06", 130)]:
        store.add(file(f"{day}.csv", figures("2010-01", LEVELS[:count], series_id, known_on=day)))


def fix(known_on=None, series_id="PAYEMS", month="2020-08"):
    return file("fix.csv", figures(month, [300], series_id, known_on=known_on), saved="2025-02-01")


def test_an_undated_correction_of_true_vintages_says_how_to_date_it_each_time_it_is_imported(store):
    add_vintages(store)
    for receipt in (store.add(fix()), store.add(fix())):
        [note] = receipt.notes
        assert obstacles(receipt) == [Obstacle.UNDATED]
        assert note.startswith("Nonfarm employment (PAYEMS)") and "--known-on" in note and "2020-11-06" in note
    assert read(store)["2020-08"] == 227


@pytest.mark.parametrize(("month", "day"), [("2015-03", date(2015, 4, 15)), ("2020-11", date(2021, 6, 1))])
def test_one_undated_figure_never_stands_in_for_the_series_before_its_vintages_or_after(store, month, day):
    add_vintages(store)
    before = store.history().as_of(day)
    assert obstacles(store.add(fix(month=month))) == [Obstacle.UNDATED]
    after = store.history()
    assert after.as_of(day).digest == before.digest
    assert not after.as_of(date(2020, 12, 10)).series["PAYEMS", "M"].revised


@pytest.mark.parametrize("day", ["2020-11-06", "2020-11-09"])
def test_dated_as_the_note_advises_it_takes_effect_from_that_day(store, day):
    add_vintages(store)
    receipt = store.add(fix(day))
    assert (receipt.changed, receipt.notes) == (1, [])
    assert list(read(store, day).values()) == [*LEVELS[:127], 300, *LEVELS[128:]]
    assert read(store, "2020-11-05")["2020-08"] == 227


def test_dated_before_the_newest_vintage_it_holds_only_until_then_and_says_so(store):
    add_vintages(store)
    assert obstacles(store.add(fix("2020-10-05"))) == [Obstacle.LATER_VINTAGE]
    assert [read(store, day)["2020-08"] for day in ("2020-11-05", "2020-11-06")] == [300, 227]


@pytest.mark.parametrize("name", ["a.csv", "m.csv", "z.csv"])
def test_a_corrected_file_of_vintages_takes_effect_or_says_so_whatever_its_name(store, name):
    def vintages(value):
        first = figures("2010-01", [*LEVELS[:128], value], known_on="2020-10-02")
        return first, figures("2020-10", [229], known_on="2020-11-06")

    store.add(file("m.csv", *vintages(228)))
    receipt = store.add(file(name, *vintages(300), saved="2025-02-01"))
    assert (read(store)["2020-09"], obstacles(receipt)) in [(300, []), (228, [Obstacle.LATER_VINTAGE])]


def test_once_the_vintages_have_stopped_it_is_the_dated_correction_that_gets_a_note(store):
    add_vintages(store)
    store.add(file("copy.csv", figures("2010-01", 100 + np.arange(142.0))))
    assert obstacles(store.add(fix("2021-12-01", month="2021-08"))) == [Obstacle.LAPSED]
    store.undo(4)
    assert not store.add(fix(month="2021-08")).notes
    assert look_up(store, "PAYEMS", date(2021, 12, 1))["2021-08-01"] == 300


def test_the_import_says_which_correction_nowcasts_read_where_a_part_has_no_vintages(store):
    add_vintages(store, "RSAFS")
    assert not store.add(file("copy.csv", figures("2010-01", LEVELS, "RSAFS"))).notes
    assert obstacles(store.add(fix(series_id="RSAFS"))) == [Obstacle.COPY_ONLY]
    store.add(file("part.csv", figures("2010-01", LEVELS / 9, "RSMVPD")))
    assert obstacles(store.add(fix(series_id="RSAFS"))) == [Obstacle.COPY_IN_NOWCASTS]
    assert obstacles(store.add(fix("2020-11-09", "RSAFS", "2020-09"))) == [Obstacle.VINTAGE_NOT_IN_NOWCASTS]


@pytest.mark.parametrize(("series_id", "is_dated"), [("OWN", False), ("OWN", True), ("NAPM", False)])
def test_the_dry_run_counts_the_revisions_that_the_import_then_makes(store, tmp_path, series_id, is_dated):
    last = pd.Period(today(), "M") - 1
    values = 50 + np.sin(np.arange(130.0))
    store.add(file("copy.csv", figures(last - 130, values, series_id)))
    store.add(file("vintage.csv", figures(last - 130, values, series_id, known_on=today())))
    (path := tmp_path / "fix.csv").write_text(f"date,{series_id}\n{last - 1},52\n{last},52\n")
    options, before = ImportOptions(known_on=today() if is_dated else None), look_up(store, series_id, today())
    preview = dry_run_import(store, [path], options)
    assert preview.files == [import_file(store, path, options)]
    after, [change] = look_up(store, series_id, today()), preview.changes
    made = (len(after) - len(before), (after[before.index] != before).sum())
    assert (change.added, change.revised) == made == ((1, 1) if is_dated else (0, 0))


def forecasts(name, value, saved):
    day = pd.Timestamp("2023-08-01")
    rows = pd.DataFrame([{"forecaster": "x", "vintage": day, "quarter": day, "measure": "gdp", "value": value}])
    return Delivery(name, forecasts=rows, saved_at=datetime.fromisoformat(saved))


@pytest.mark.parametrize(
    ("value", "saved", "used", "words"),
    [
        (2.1, "2025-01-03", 2.1, "replaced by rounded ones: 1, such as 2.1437% by 2.1%. `gdpnow imports --undo 2`"),
        (2.4, "2025-01-03", 2.4, "replaced by other figures"),
        (2.14371, "2025-01-03", 2.14371, "replaced by other figures"),
        (2.1, "2025-01-01", 2.1437, "forecasts not used"),
    ],
)
def test_the_import_says_which_of_two_figures_for_a_forecast_is_used(store, value, saved, used, words):
    assert not store.add(forecasts("exact.csv", 2.1437, "2025-01-02")).notes
    [note] = store.add(forecasts("other.csv", value, saved)).notes
    assert words in note
    assert store.query("FROM forecasts")["value"].tolist() == [used]
