import time

from dagster import AssetKey, DefaultSensorStatus, RunRequest, SensorEvaluationContext, SensorResult, sensor

from gdpnow_assets.operations.importing import files_in
from gdpnow_assets.operations.nowcasting import out_of_date
from gdpnow_assets.orchestration.jobs import import_job, nowcast_job
from gdpnow_assets.orchestration.raw_assets import changed_series
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.steps import RUN_STEPS
from gdpnow_assets.runtime.home import today

_SETTLE_SECONDS = 5  # a file changed more recently may still be being copied


@sensor(job=nowcast_job, minimum_interval_seconds=60, default_status=DefaultSensorStatus.RUNNING)
def new_data(context: SensorEvaluationContext, home: HomeResource) -> SensorResult:
    """Materializes today's vintage when the data that it would read have changed."""
    store, day = home.store, today()
    events = changed_series(context.instance, store)
    history = store.history()
    vintage = history.as_of(day)
    changes, _, seen = (context.cursor or "0:").partition(":")
    if history.simulated or seen == vintage.data_digest or not any(one.values for one in vintage.series.values()):
        return SensorResult(skip_reason="No new data.", asset_events=events)
    # A run key is spent for good, so it counts the changes: data that go back to an earlier state run again.
    cursor = f"{int(changes) + 1}:{vintage.data_digest}"
    if not out_of_date(store, history, {day: None}):
        return SensorResult(skip_reason="Today's vintage is up to date.", cursor=cursor, asset_events=events)
    steps = [AssetKey.from_user_string(key) for key in RUN_STEPS]
    request = RunRequest(run_key=f"{day}:{cursor}", partition_key=day.isoformat(), asset_selection=steps)
    return SensorResult([request], cursor=cursor, asset_events=events)


@sensor(job=import_job, minimum_interval_seconds=30, default_status=DefaultSensorStatus.RUNNING)
def inbox(home: HomeResource) -> SensorResult:
    """Imports each file dropped in the home's inbox, and again if it changes. Files are left where they are."""
    requests = [
        RunRequest(
            run_key=f"{path}:{status.st_size}:{status.st_mtime_ns}",
            run_config={"ops": {"read_file": {"config": {"path": str(path)}}}},
        )
        for path in ([] if home.store.simulated else files_in(home.home.inbox))
        if time.time() - (status := path.stat()).st_mtime >= _SETTLE_SECONDS
    ]
    return SensorResult(requests, skip_reason=None if requests else "The inbox is empty.")
