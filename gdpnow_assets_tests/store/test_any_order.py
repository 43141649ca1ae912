"""Seeded properties: the order of importing does not matter, nothing is lost, and an undo leaves no trace."""

from contextlib import ExitStack
from datetime import date

import numpy as np
import pandas as pd
import pytest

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
