"""Everything that Dagster shows and runs."""

from dagster import Definitions, ResourceDefinition, in_process_executor

from gdpnow_assets.orchestration.backtest_assets import backtest_job, backtest_results, new_scores
from gdpnow_assets.orchestration.front_page import front_page, front_page_job
from gdpnow_assets.orchestration.io_manager import StoreIOManager
from gdpnow_assets.orchestration.jobs import fetch_job, history_job, import_job, nowcast_job, refresh_job
from gdpnow_assets.orchestration.model_assets import STEPS, assets_of
from gdpnow_assets.orchestration.notice_sensor import notices
from gdpnow_assets.orchestration.raw_assets import raw_specs
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.review_asset import latest_review, renew_review, review_job
from gdpnow_assets.orchestration.schedules import fetch_after_releases
from gdpnow_assets.orchestration.sensors import inbox, new_data, store_changed
from gdpnow_assets.orchestration.shock_assets import new_study, shock_study, shocks_job

_home = HomeResource()

definitions = Definitions(
    assets=[front_page, *raw_specs(), assets_of(STEPS), backtest_results, latest_review, shock_study],
    jobs=[
        nowcast_job,
        refresh_job,
        front_page_job,
        fetch_job,
        history_job,
        import_job,
        backtest_job,
        review_job,
        shocks_job,
    ],
    schedules=[fetch_after_releases],
    sensors=[new_data, store_changed, inbox, new_scores, new_study, renew_review, notices],
    # A command hands its runs a `runner` that has read the store already. Any other run makes its own.
    resources={"home": _home, "io_manager": StoreIOManager(home=_home), "runner": ResourceDefinition.none_resource()},
    executor=in_process_executor,
)
