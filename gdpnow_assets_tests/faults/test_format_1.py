"""A store as the first release wrote it, which every later one must open. freezing.py made it."""

import lzma
from datetime import date
from pathlib import Path

import pytest

from gdpnow_assets.delivery import SeriesKey
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import save, stored_summary
from gdpnow_assets.store import Store
from gdpnow_assets_tests.faults.contents import row_counts

ROWS = {
    "meta": 3,
    "observations": 3598,
    "release_dates": 1,
    "forecasts": 1,
    "nowcasts": 1,
    "results": 3,
    "result_series": 1,
    "lineage": 594,
    "shock_results": 1,
    "backtest_forecasts": 8,
    "backtest_scores": 61,
}


@pytest.fixture
def old(store):
    store.path.parent.mkdir()
    store.path.write_bytes(lzma.decompress(Path(__file__).with_name("format-1.duckdb.xz").read_bytes()))
    return store


def test_it_opens_whole(old):
    assert row_counts(old).items() >= ROWS.items()
    july = [
        old.history().as_of(day).series[SeriesKey("PAYEMS", "M")].values.to_pandas()["2026-07"]
        for day in (date(2026, 9, 3), date(2026, 9, 4))
    ]
    assert july == pytest.approx([168404.835932, 168422.020955], abs=1e-6)
    assert stored_summary(old, date(2026, 10, 29), "2026Q3", date(2025, 12, 23))["gdp"] == pytest.approx(4.399430)
    assert old.query("FROM asset('factor') WHERE period = '2026-09-01'")["value"].tolist() == [
        pytest.approx(-0.43801035)
    ]
    assert old.scores()["rmse.ar2"] == pytest.approx(0.848941)
    assert old.simulated


def test_once_written_to_it_has_the_schema_of_a_new_store(old, tmp_path):
    """If this fails, schema.sql has changed and stores of format 1 need a migration."""
    old.set_note("note", "new")
    columns = (
        "SELECT table_name, column_name, data_type, is_nullable FROM duckdb_columns() WHERE NOT internal ORDER BY ALL"
    )
    assert old.query(columns).to_numpy().tolist() == Store(tmp_path / "new.duckdb").query(columns).to_numpy().tolist()


def test_it_takes_a_new_nowcast_and_keeps_the_old(old, simulated_history):
    nowcast = Model().run(simulated_history.as_of(date(2026, 9, 1)))
    save(old, nowcast)
    stored = old.query("SELECT gdp FROM nowcasts ORDER BY vintage")["gdp"].tolist()
    assert stored == [nowcast.growth.gdp, pytest.approx(4.399430)]
    assert row_counts(old)["results"] == ROWS["results"] + len(nowcast.results)
