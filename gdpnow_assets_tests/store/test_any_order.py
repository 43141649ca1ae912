"""Seeded properties: the order of importing does not matter, nothing is lost, and an undo leaves no trace."""

import itertools
from contextlib import ExitStack
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.store import connection, intake
from gdpnow_assets.store.loading import read_records
from gdpnow_assets_tests.store.deliveries import by_month, figures, file

SERIES = [f"S{number}" for number in range(25)]  # each is a case of its own
DAYS = ["2024-01-05", "2024-02-02", "2024-03-08", "2024-04-05"]
FILES = 6


def stretch(random, series_id, known_on=None):
    """Of one series in one of three base years, with some figures revised."""
    first, count = random.integers(0, 4) * 5, random.choice([1, 2, 4, 10, 15, 20])
    values = (100 + np.arange(first, first + count)) * random.choice([1, 1, 1.2, 0.5]) + (random.random(count) < 0.2)
    return figures(pd.Period("2020-01") + first, values, series_id, known_on=known_on)


def made_up(seed, dated):
    random = np.random.default_rng(seed)
    return [
        file(
            f"{number}.csv",
            *(stretch(random, name, random.choice(DAYS) if dated else None) for name in SERIES),
            saved=f"2025-01-0{random.integers(1, 3)} 0{random.integers(2)}:00",
        )
        for number in range(FILES)
    ]


@pytest.fixture
def filled():
    """Gives a connection to a store in memory that has taken in some deliveries."""

    def fill(deliveries):
        db = stack.enter_context(connection._empty_store())
        for delivery in deliveries:
            intake.add_delivery(db, delivery)
        return db

    with ExitStack() as stack:
        yield fill


def everything(db):
    records = read_records(db, SERIES)
    editions = {
        name: [record.copy, *(record.real_time(date.fromisoformat(day)) for day in DAYS)]
        for name, record in records.items()
    }
    series = {
        name: [(by_month(edition), edition.linked.tolist(), edition.known_on) for edition in editions[name]]
        for name in editions
    }
    return series, db.execute("FROM observations ORDER BY ALL").fetchall()


@pytest.fixture(scope="module", params=[(1, False), (2, False), (3, True), (4, True)], ids=str)
def deliveries(request):
    return made_up(*request.param)


def test_any_order_gives_the_same_series(filled, deliveries):
    shuffled = [deliveries[place] for place in np.random.default_rng(0).permutation(FILES)]
    assert everything(filled(deliveries)) == everything(filled(deliveries[::-1])) == everything(filled(shuffled))


def with_repeats_and_corrections(deliveries, seed):
    """Each file, the same one saved at another time, and a correction of it under the same name or a new one."""
    random = np.random.default_rng(seed)

    def saved_again(delivery, **changes):
        return replace(delivery, saved_at=delivery.saved_at + timedelta(hours=int(random.integers(-30, 60))), **changes)

    def corrected(delivery):
        rows = delivery.observations
        rows = rows.assign(value=rows["value"] + (random.random(len(rows)) < 0.2))
        rows = rows if random.random() < 0.5 else rows.groupby("series_id").head(1)
        return saved_again(delivery, observations=rows, origin=random.choice([delivery.origin, "fix.csv"]).item())

    return [version for first in deliveries for version in (first, first, saved_again(first), corrected(first))]


def test_any_order_of_repeats_and_corrections_gives_the_same_series(filled, deliveries):
    versions = with_repeats_and_corrections(deliveries[:2], seed=deliveries[0].observations.size)
    shuffled = [versions[place] for place in np.random.default_rng(0).permutation(len(versions))]
    assert everything(filled(versions)) == everything(filled(versions[::-1])) == everything(filled(shuffled))


def test_a_file_saved_again_wins_over_a_correction_saved_in_between_in_every_order(filled):
    """One file has a copy, an edition and changes by vintage, and another has a forecast."""
    day = pd.Timestamp("2024-04-01")
    forecast = {"forecaster": "x", "vintage": day, "quarter": day, "measure": "gdp"}

    def files(value, saved):
        copy, edition = (figures("2020-01", [1, value, 3], *rest) for rest in [("S0",), ("S1", "M", DAYS[0])])
        changes = [figures("2020-01", [1, 2], "S2", known_on=DAYS[0]), figures("2020-02", [value], "S2", "M", DAYS[1])]
        return [
            file("a.csv", copy, edition, *changes, saved=saved),
            Delivery(
                "x.csv", forecasts=pd.DataFrame([forecast | {"value": value}]), saved_at=datetime.fromisoformat(saved)
            ),
        ]

    for order in itertools.permutations([files(7, "2025-01-01"), files(9, "2025-01-02"), files(7, "2025-01-03")]):
        db = filled(itertools.chain(*order))
        records = read_records(db, SERIES).values()
        assert [max(record.copy, record.real_time(date.max), key=by_size).values[1] for record in records] == [7] * 3
        assert db.execute("SELECT value FROM forecasts").fetchall() == [(7,)]


def by_size(edition):
    return edition.periods.size


def test_no_import_shortens_a_series_and_undoing_it_restores_what_was_there(filled, deliveries):
    db = filled(deliveries[:1])
    states = [everything(db)]
    for delivery in deliveries[1:]:
        intake.add_delivery(db, delivery)
        states.append(everything(db))
        for name, editions in states[-2][0].items():
            assert all(old[0].keys() <= new[0].keys() for old, new in zip(editions, states[-1][0][name], strict=True))
    for number in range(FILES, 1, -1):
        intake.set_undone(db, number, True)
        assert everything(db) == states[number - 2]


def test_undoing_an_earlier_import_is_as_if_it_had_never_come(filled, deliveries):
    db = filled(deliveries)
    intake.set_undone(db, 3, True)
    assert everything(db) == everything(filled(deliveries[:2] + deliveries[3:]))


def test_each_edition_reads_on_its_day_with_the_figures_that_it_printed(filled):
    random = np.random.default_rng(5)
    printed = {day: [stretch(random, name, day) for name in SERIES] for day in DAYS}
    records = read_records(filled(file(day, *printed[day]) for day in random.permutation(DAYS).tolist()), SERIES)
    for day, tables in printed.items():
        for name, rows in zip(SERIES, tables, strict=True):
            known = by_month(records[name, "M"].real_time(date.fromisoformat(day)))
            assert [known[month] for month in rows["period"].dt.strftime("%Y-%m")] == rows["value"].tolist()
