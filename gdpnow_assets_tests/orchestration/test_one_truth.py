"""Dagster and the store say the same, whatever was selected and whatever has changed since."""

import itertools
import json
import os
import random
from datetime import date

import pandas as pd
import pytest
from dagster import AssetRecordsFilter, DagsterRunStatus
from dagster._core.definitions.data_version import CachingStaleStatusResolver
from dagster._core.loader import LoadingContextForTest

from gdpnow_assets import GDPNow
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.evaluation.backtest import run_backtest, track_record
from gdpnow_assets.freshness import Freshness, code_version
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.operations.nowcasting import NowcastRunner, in_context, summarize
from gdpnow_assets.orchestration import sensors
from gdpnow_assets.orchestration.backfills import backfill, refresh
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.model_assets import STEPS
from gdpnow_assets.orchestration.nowcasting import nowcast
from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets.store.results import data_version
from gdpnow_assets_tests.orchestration.running import front_page, key_of, materialize, revise, run_job, shown
from gdpnow_assets_tests.orchestration.sensing import tick
from gdpnow_assets_tests.stores import copy_store

EVE, DAY = date(2024, 7, 15), date(2024, 7, 16)


def unsynced(instance, asset):
    """Dagster's own reasons for marking the day's partition so in the UI."""
    resolver = CachingStaleStatusResolver(instance, definitions.resolve_asset_graph(), LoadingContextForTest(instance))
    return [cause.reason for cause in resolver.get_stale_causes(key_of(asset), str(DAY))]


def test_a_run_of_one_asset_stores_and_records_what_it_needs_and_leaves_the_headline_out_of_date(home):
    store = Store(home.database)
    nowcast(home, EVE)
    before = nowcast(home, DAY)["gdp"]
    with open_instance(home) as instance:
        page, checks = front_page(instance, home)
        assert page["Nowcast"].startswith(f"{before:.2f}%") and "image/png" in page["Path, as a chart"]
        assert checks["vintages_are_current"].passed
        cursor = tick(sensors.store_changed, instance, home).cursor
        assert not tick(sensors.store_changed, instance, home, cursor).run_requests

        assert unsynced(instance, "gdp_nowcast") == unsynced(instance, "factor") == []

        revise(store, "INDPRO", DAY, 1.02)
        assert tick(sensors.store_changed, instance, home, cursor).run_requests
        result = materialize(instance, DAY, "factor")
        recorded = {event.asset_key.to_user_string() for event in result.get_asset_materialization_events()}
        new = store.query("SELECT asset FROM result_keys ANTI JOIN nowcasts USING (inputs)")["asset"]
        assert set(new) == recorded == STEPS.keys() & set(whole_graph().upstream(["factor"]))
        assert unsynced(instance, "factor") == [] != unsynced(instance, "monthly_forecast/drilling")
        tags = shown(instance, "factor", DAY).tags
        expected = data_version(NowcastRunner(store.history()).run(DAY).values["factor"])
        assert (tags["dagster/data_version"], tags["dagster/code_version"]) == (expected, code_version())
        assert (
            store.nowcasts(DAY)["gdp"].tolist()
            == [shown(instance, "gdp_nowcast", DAY).metadata["gdp"].value]
            == [before]
        )

        page, checks = front_page(instance, home)
        assert page["Nowcast"].startswith("OUT OF DATE") and page["out of date"] == str(DAY)
        assert not checks["vintages_are_current"].passed and str(DAY) in checks["vintages_are_current"].description
        [note] = instance.fetch_observations(AssetRecordsFilter(key_of("gdp_nowcast")), limit=9).records
        assert note.partition_key == str(DAY) and "OUT OF DATE" in str(note.asset_observation.metadata)

        run_job(instance, home, "refresh", {})
        page, checks = front_page(instance, home)
        [after] = store.nowcasts(DAY)["gdp"]
        assert after != before and page["Nowcast"].startswith(f"{after:.2f}%") and checks["vintages_are_current"].passed


def test_a_run_for_the_next_quarter_neither_replaces_the_days_headline_nor_passes_for_it(home):
    following = nowcast(home, DAY, "2024Q3")
    assert backfill(home, DAY, DAY)["materialized"] == [str(DAY)]
    with open_instance(home) as instance:
        assert materialize(instance, DAY, "gdp_nowcast", config={"quarter": "2024Q3"}).success
        assert shown(instance, "gdp_nowcast", DAY).metadata["quarter"].value == "2024Q2"
        [note] = instance.fetch_observations(AssetRecordsFilter(key_of("gdp_nowcast")), limit=1).records
    assert f"{following['gdp']:.1f}" in str(note.asset_observation.metadata)
    assert Store(home.database).nowcasts()["quarter"].tolist() == ["2024Q2", "2024Q3"]

    revise(Store(home.database), "INDPRO", DAY, 1.02)
    renewed = nowcast(home, DAY)
    with open_instance(home) as instance:
        page, checks = front_page(instance, home)
    assert page["Nowcast"].startswith(f"{renewed['gdp']:.2f}%") and page["out of date"] == "none"
    assert not checks["vintages_are_current"].passed  # the run for the next quarter is still the old one


def test_a_model_that_fails_is_a_failed_run_but_a_bad_request_is_none(home):
    with pytest.raises(GdpnowError, match="2030Q1"):
        nowcast(home, DAY, "2030Q1")
    store = Store(home.database)
    revise(store, "PAYEMS", DAY, 1.01)
    store.undo(1)  # which leaves that one figure, and no national accounts
    with pytest.raises(GdpnowError) as failure:
        nowcast(home, DAY)
    with open_instance(home) as instance:
        [run] = instance.get_runs()
        assert run.status == DagsterRunStatus.FAILURE
        page, checks = front_page(instance, home)
    assert str(failure.value) in page["To do"] and not checks["last_runs_succeeded"].passed


class Workbench:
    """A home that is put through random work, beside a record of the revisions that stand in it."""

    def __init__(self, home, seed):
        self.home, self.store, self.random = home, Store(home.database), random.Random(seed)
        self.standing, self.printed = [], []

    def day(self):
        return self.random.choice([EVE, DAY])

    def add_import(self):
        revision = (
            self.random.choice(["RSAFS", "INDPRO", "PAYEMS"]),
            self.day(),
            round(self.random.uniform(0.98, 1.02), 4),
        )
        self.standing.append(revise(self.store, *revision))

    def undo(self):
        if self.standing:
            self.store.undo(number := self.random.choice(self.standing))
            self.standing.remove(number)

    def nowcast(self, quarter=None, spec=None):
        self.printed.append((request := (self.day(), quarter, spec), nowcast(self.home, *request)))

    def next_quarter(self):
        self.nowcast(quarter="2024Q3")

    def older_model(self):
        self.nowcast(spec="original")

    def backfill(self):
        assert not backfill(self.home, EVE, DAY)["failed"]

    def backtest(self):
        run_backtest(self.store, "2024Q2", "2024Q2", [14, 15], models=["gdpnow", "pooled"])

    def one_asset(self):
        with open_instance(self.home) as instance:
            asset = self.random.choice(["factor", "blend/equipment", "gdp_nowcast", "pooled_nowcast"])
            assert materialize(instance, self.day(), asset).success


def fresh_copy(bench, base, folder):
    """A home that has had the standing deliveries and nothing else."""
    store = copy_store(base.path, Home(folder))
    for number in bench.standing:
        rows = bench.store.query(
            "SELECT * EXCLUDE (delivery, form) FROM delivered_figures WHERE delivery = ?", [number]
        )
        origin = bench.store.query("SELECT origin FROM deliveries WHERE number = ?", [number])["origin"][0]
        store.add(Delivery(origin, rows))
    return store


def assert_one_truth(bench, fresh_store):
    history, api = fresh_store.history(), GDPNow(bench.home.root)
    runner = NowcastRunner(history)
    while bench.printed:
        request, printed = bench.printed.pop()
        assert printed == json.loads(json.dumps(in_context(fresh_store, summarize(runner.run(*request)), history)))
    if record := track_record(bench.store):
        for row in record.forecasts.itertuples():
            assert row.gdp == runner.run(row.vintage, row.quarter).growth.gdp

    out_of_date = set(map(str, Freshness(bench.store).out_of_date()))
    for _, row in api.export().iterrows() if len(bench.store.nowcasts()) else ():
        day = row["Forecast Date"]
        fresh = runner.run(day, pd.Period(row["Quarter being forecasted"], "Q"), row["Specification"])
        assert row["Out of date"] or (row["GDP Nowcast"], row["Pooled Nowcast"]) == (fresh.growth.gdp, fresh.pooled.gdp)
        assert not row["Out of date"] or str(day) in out_of_date

    with open_instance(bench.home) as instance:
        for day, asset in itertools.product([EVE, DAY], ["factor", "blend/equipment", "gdp_nowcast", "pooled_nowcast"]):
            stored, event = bench.store.own_results(asset, [day]), shown(instance, asset, day)
            assert len(stored) == (event is not None), (day, asset)
            if event and asset == "gdp_nowcast":
                assert event.metadata["gdp"].value == json.loads(stored["facts"][0])["gdp"]
            if event and str(day) not in out_of_date:
                assert event.tags["dagster/data_version"] == data_version(runner.run(day).values[asset])
    return out_of_date


@pytest.mark.parametrize("seed", range(int(os.environ.get("GDPNOW_TEST_SEEDS", "1"))))
def test_after_any_work_every_figure_is_a_fresh_homes_or_is_marked(home, unmarked_store, tmp_path, seed):
    bench, was_marked = Workbench(home, seed), False
    work = [
        bench.add_import,
        bench.undo,
        bench.nowcast,
        bench.next_quarter,
        bench.older_model,
        bench.backfill,
        bench.backtest,
    ]
    work = [*work, bench.one_asset, bench.one_asset, bench.add_import]
    bench.random.shuffle(work)
    for step in [*work, bench.add_import]:
        step()
        was_marked |= bool(assert_one_truth(bench, fresh_copy(bench, unmarked_store, tmp_path / "fresh")))
    assert was_marked
    assert not refresh(home)["failed"]
    assert not assert_one_truth(bench, fresh_copy(bench, unmarked_store, tmp_path / "fresh"))
