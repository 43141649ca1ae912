"""A store of format 2 as it was first written, which every later release must open. freezing.py made it."""

from datetime import date

import pytest

from gdpnow_assets.store import Store
from gdpnow_assets_tests.faults.contents import row_counts, schema_of, thaw
from gdpnow_assets_tests.store.deliveries import by_month, record_of


@pytest.fixture
def old(store):
    return thaw(store, 2)


def test_it_opens_whole(old):
    assert min(row_counts(old).values()) > 0
    assert list(by_month(record_of(old, "OWN").copy).values()) == [1, 2, 3, 4, 5]
    assert [record_of(old, "OWN").real_time(date(2025, 5, day)).values.tolist() for day in (1, 2)] == [
        [1, 2, 3],
        [1, 2, 4, 5],
    ]


def test_what_was_undone_in_it_can_be_restored(old):
    [undone] = [row["number"] for row in old.deliveries() if row["undone_at"]]
    old.restore(undone)
    assert list(by_month(record_of(old, "OWN").copy).values())[-3:] == [9, 9, 9]


def test_it_has_the_tables_of_a_new_store(old, tmp_path):
    """If this fails, the schema has changed and stores of format 2 need a migration."""
    assert schema_of(old) == schema_of(Store(tmp_path / "new.duckdb"))
