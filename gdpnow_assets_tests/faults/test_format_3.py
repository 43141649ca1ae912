"""A store of format 3 as it was first written, which every later release must open. freezing.py made it."""

import json
from datetime import date

import pytest

from gdpnow_assets.store import Store, migration
from gdpnow_assets.store.connection import writing
from gdpnow_assets_tests.faults.contents import row_counts, schema_of, thaw


@pytest.fixture
def old(store):
    return thaw(store, 3)


def test_it_opens_whole_with_its_keys_and_views(old):
    assert min(row_counts(old).values()) > 0
    [headline] = old.own_results("gdp_nowcast", [date(2026, 10, 29)]).itertuples()
    [nowcast] = old.nowcasts().itertuples()
    assert (headline.inputs, json.loads(headline.facts)["gdp"]) == (nowcast.inputs, nowcast.gdp)
    standing = [[view.name for view in old.history().views_on(date(2026, 10, day))] for day in (14, 15, 29)]
    assert standing == [["dropped"], [], ["standing"]]


def test_it_has_the_tables_of_a_new_store(old, tmp_path):
    """If this fails, the schema has changed and stores of format 3 need a migration."""
    new = Store(tmp_path / "new.duckdb")
    with writing(new.path) as db:
        db.execute(migration.script("views"))
    assert schema_of(old) == schema_of(new)
