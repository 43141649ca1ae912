"""The sensors that follow the store and the inbox."""

import time

from dagster import DefaultSensorStatus, RunRequest, RunsFilter, SensorEvaluationContext, SensorResult, sensor

from gdpnow_assets.freshness import Freshness, method_version, nowcast_key
from gdpnow_assets.operations.importing import files_in
from gdpnow_assets.orchestration.front_page import front_page_job, front_page_state, paused_page
from gdpnow_assets.orchestration.instance import ABANDONED_TAG, catch_up_on_raw_series
from gdpnow_assets.orchestration.jobs import import_job, nowcast_job
from gdpnow_assets.orchestration.model_assets import STEPS, final_steps
from gdpnow_assets.orchestration.recorded import finished_runs, is_own
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store.results import data_version

_SETTLE_SECONDS = 5  # a file changed more recently may still be being copied


@sensor(job=nowcast_job, minimum_interval_seconds=60, default_status=DefaultSensorStatus.RUNNING)
def new_data(context: SensorEvaluationContext, home: HomeResource) -> SensorResult:
    """Materializes today's nowcast when new data have come, or when the stored one is out of date."""
    if problem := home.catalog_problem:
        return SensorResult(skip_reason=problem)
    catch_up_on_raw_series(context.instance, home.home)
    day, freshness = today(), Freshness(home.store)
    vintage = freshness.history.as_of(day)
    if vintage.simulated or not any(observed.values for observed in vintage.series.values()):
        return SensorResult(skip_reason="The store has no real data.")
    # A run that failed is tried again after the next change. One that was stopped with the UI counts as a change.
    abandoned = context.instance.get_runs_count(RunsFilter(tags={ABANDONED_TAG: "true"}))
    data = data_version(f"{vintage.data_digest} {vintage.views} {method_version()} {abandoned}")
    key = nowcast_key(vintage, None)
    count, seen_data, seen_key = f"{context.cursor or 0}::".split(":")[:3]
    if data == seen_data and (key == seen_key or freshness.stored_runs([day])["current"].all()):
        return SensorResult(skip_reason="No new data.")
    # A run key is spent for good, so it counts the changes: data that go back to an earlier state run again.
    cursor = f"{int(count) + 1}:{data}:{key}"
    if any(is_own(run.quarters_ahead, run.spec) for run in finished_runs(home.home, freshness, [day]).itertuples()):
        return SensorResult(skip_reason="Today's nowcast is current.", cursor=cursor)
    steps = [STEPS[step] for step in final_steps()]
    return SensorResult([RunRequest(f"{day}:{cursor}", partition_key=str(day), asset_selection=steps)], cursor=cursor)


@sensor(job=front_page_job, minimum_interval_seconds=20, default_status=DefaultSensorStatus.RUNNING)
def store_changed(context: SensorEvaluationContext, home: HomeResource) -> SensorResult:
    """Renews the front page after any import, fetch or nowcast, whether it was made in the UI or by a command."""
    if problem := home.catalog_problem:
        return SensorResult(skip_reason=problem, cursor="paused", asset_events=paused_page(context.instance, problem))
    if (state := front_page_state(context.instance, home.home)) == context.cursor:
        return SensorResult(skip_reason="The front page is up to date.")
    return SensorResult([RunRequest()], cursor=state)


@sensor(job=import_job, minimum_interval_seconds=30, default_status=DefaultSensorStatus.RUNNING)
def inbox(home: HomeResource) -> SensorResult:
    """Imports each file dropped in the home's inbox, and again if it changes. Files are left where they are."""
    if problem := home.catalog_problem:
        return SensorResult(skip_reason=problem)
    requests = [
        RunRequest(
            run_key=f"{path}:{status.st_size}:{status.st_mtime_ns}",
            run_config={"ops": {"read_file": {"config": {"path": str(path)}}}},
        )
        for path in ([] if home.store.simulated else files_in(home.home.inbox))
        if time.time() - (status := path.stat()).st_mtime >= _SETTLE_SECONDS
    ]
    return SensorResult(requests, skip_reason=None if requests else "The inbox is empty.")
