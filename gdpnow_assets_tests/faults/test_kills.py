"""A process killed inside a write: the store holds the write whole or not at all, and a rerun finishes."""

import pytest
from dagster import DagsterRunStatus

from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.operations.importing import import_file, import_paths
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.nowcasting import nowcast
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.processes import LONGEST_BATCH
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets_tests.faults.contents import observations, row_counts, write_series
from gdpnow_assets_tests.faults.mishaps import killed


@pytest.mark.parametrize(
    ("mishap", "files_kept"),
    [
        pytest.param(
            "after('gdpnow_assets.store:add_delivery', kill, call=2)", 1, id="before the second file's commit"
        ),
        pytest.param("after_commit(kill)", 1, id="with the first file only in the log"),
        pytest.param("after('gdpnow_assets.store.connection:_create_tables', kill)", 0, id="creating the store"),
    ],
)
def test_a_killed_import_keeps_whole_files_only(store, tmp_path, mishap, files_kept):
    paths = [tmp_path / "first.csv", tmp_path / "second.csv"]
    first, second = map(write_series, paths)
    killed("import", *paths, mishap=mishap)
    assert observations(store) == (first if files_kept else {})
    assert [file.changed for file in import_paths(store, paths)] == [0 if files_kept else len(first), len(second)]
    assert observations(store) == first | second


def test_an_import_killed_between_storing_a_new_base_and_linking_the_old_keeps_the_old(store, tmp_path):
    path = tmp_path / "index.csv"
    old = write_series(path)
    import_file(store, path)
    write_series(path, level=200.0)
    header, *lines = path.read_text().splitlines()
    path.write_text("\n".join([header, *lines[-24:]]))
    killed("import", path, mishap="after('gdpnow_assets.store.delivery_tables:write_delivery', kill)")
    assert observations(store) == old
    import_file(store, path)
    assert observations(store) == pytest.approx({key: 2 * value for key, value in old.items()}, abs=1e-3)


def test_a_killed_materialization_stores_no_step_and_its_run_is_marked_failed(economy_store, simulated_history):
    before = row_counts(economy_store)
    killed("nowcast", mishap="after('gdpnow_assets.store.results:write', kill)")
    assert row_counts(economy_store) == before

    expected = Model().run(simulated_history.as_of(LAST_DAY))
    assert nowcast(Home.locate())["gdp"] == expected.growth.gdp
    assert row_counts(economy_store)["results"] == sum(bool(step.group) for step in whole_graph().steps.values())
    with open_instance(Home.locate()) as instance:
        assert [record.status for record in instance.get_runs()] == [DagsterRunStatus.SUCCESS, DagsterRunStatus.FAILURE]


def test_a_killed_backtest_resumes_from_its_last_whole_batch(economy_store, simulated_history):
    days = range(1, LONGEST_BATCH + 3)
    arguments = ["--from", "2026Q2", "--to", "2026Q2", "--days-before", ",".join(map(str, days)), "--models", "gdpnow"]
    mishap = "after('gdpnow_assets.store.backtests:write_forecasts', kill, call=2)"
    killed("backtest", *arguments, "--workers", 1, mishap=mishap)
    counts = economy_store.query("SELECT count(*) AS vintages FROM backtest_forecasts GROUP BY model")["vintages"]
    assert (set(counts), economy_store.scores()) == ({LONGEST_BATCH}, {})

    resumed = run_backtest(economy_store, "2026Q2", "2026Q2", days, models=["gdpnow"])
    assert (resumed.computed, len(resumed.forecasts)) == (len(days) - LONGEST_BATCH, len(days))
    model = Model()
    for day, gdp in resumed.forecasts[["vintage", "gdp"]].to_numpy()[[0, -1]]:
        assert gdp == model.run(simulated_history.as_of(day)).growth.gdp
