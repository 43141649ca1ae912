"""Everything that Dagster shows and runs."""

from dagster import Definitions, ResourceDefinition, in_process_executor

from gdpnow_assets.orchestration.assets import model_steps
from gdpnow_assets.orchestration.backtest_assets import backtest_job, backtest_results, new_scores
from gdpnow_assets.orchestration.desk import Desk
from gdpnow_assets.orchestration.history_job import history_job
from gdpnow_assets.orchestration.jobs import fetch_job, import_job, nowcast_job
from gdpnow_assets.orchestration.notice_sensor import notices
from gdpnow_assets.orchestration.raw_assets import raw_series
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.schedules import fetch_after_releases
from gdpnow_assets.orchestration.sensors import inbox, new_data
from gdpnow_assets.orchestration.shock_assets import new_study, shock_study, shocks_job

definitions = Definitions(
    assets=[raw_series, model_steps, backtest_results, shock_study],
    jobs=[nowcast_job, fetch_job, history_job, import_job, backtest_job, shocks_job],
    schedules=[fetch_after_releases],
    sensors=[new_data, inbox, new_scores, new_study, notices],
    resources={"home": HomeResource(), "desk": ResourceDefinition(lambda _: Desk())},
    executor=in_process_executor,
)
