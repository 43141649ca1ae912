import shutil
from datetime import date

import pytest
from dagster import build_sensor_context

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.orchestration.backtest_assets import SCORES, new_scores
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.launch import materialize_vintage
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store
from gdpnow_assets_tests.orchestration.running import run_job


def test_the_assets_score_a_backfilled_vintage_and_notice_a_backtest_from_outside(simulated_store, tmp_path):
    home = Home(tmp_path)
    store = Store(shutil.copy(simulated_store.path, home.database))
    config = {"backtest_results": {"models": ["gdpnow", "monthly_only"]}}
    with open_instance(home) as instance:
        with pytest.raises(GdpnowError, match="no forecasts yet"):
            run_job(instance, home, "backtest", config)
        materialize_vintage(instance, home, date(2019, 7, 29))
        nowcast = store.nowcasts().iloc[0]
        events = run_job(instance, home, "backtest", config).asset_materializations_for_node("backtest_results")
        forecasts, scores = ({name: entry.value for name, entry in event.metadata.items()} for event in events)
        assert (forecasts["vintages"], forecasts["computed"], forecasts["data"]) == (1, 0, "simulated")

        context = build_sensor_context(instance=instance, resources={"home": HomeResource(root=str(home.root))})
        assert not new_scores(context).asset_events
        outside = run_backtest(store, "2019Q2", "2019Q2", 1)
        assert outside.forecasts["gdp"][0] == nowcast["gdp"]
        assert scores["rmse_gdpnow"] == pytest.approx(abs(nowcast["gdp"] - outside.forecasts["actual"][0]), abs=0.005)
        noticed = {event.asset_key: event.metadata for event in new_scores(context).asset_events}
        assert noticed[SCORES]["rmse_ar2"].value == round(outside.rmse["ar2"], 2)
        assert "p-value" in noticed[SCORES]["table"].value and "coverage" in noticed[SCORES]
