"""Everything that Dagster shows and runs."""

from dagster import Definitions, in_process_executor

from gdpnow_assets.orchestration.assets import model_steps
from gdpnow_assets.orchestration.jobs import fetch_job, import_job, nowcast_job
from gdpnow_assets.orchestration.raw_assets import raw_series
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.schedules import fetch_after_releases
from gdpnow_assets.orchestration.sensors import inbox, new_data

definitions = Definitions(
    assets=[raw_series, model_steps],
    jobs=[nowcast_job, fetch_job, import_job],
    schedules=[fetch_after_releases],
    sensors=[new_data, inbox],
    resources={"home": HomeResource()},
    executor=in_process_executor,
)
