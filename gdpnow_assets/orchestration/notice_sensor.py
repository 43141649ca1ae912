"""Notices from Dagster. They are sent beside the runs and not from them, so no run waits for a message."""

import json
import time
from datetime import UTC, datetime

from dagster import (
    DagsterInstance,
    DagsterRun,
    DagsterRunStatus,
    DefaultSensorStatus,
    RunsFilter,
    SensorEvaluationContext,
    SkipReason,
    sensor,
)

from gdpnow_assets.notices import ADDRESSES_VARIABLE, wanted
from gdpnow_assets.notices.outcome import RunOutcome
from gdpnow_assets.orchestration.failures import cause_of
from gdpnow_assets.orchestration.instance import OWNER_TAG
from gdpnow_assets.orchestration.jobs import fetch_job
from gdpnow_assets.orchestration.partitions import PARTITION_TAG
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import Home, today

_ENDED = [DagsterRunStatus.SUCCESS, DagsterRunStatus.FAILURE]
_LONGEST_FETCH_SECONDS = 3600  # one that was killed stays `started` for ever


@sensor(minimum_interval_seconds=60, default_status=DefaultSensorStatus.RUNNING)
def notices(context: SensorEvaluationContext, home: HomeResource) -> SkipReason:
    """With GDPNOW_NOTIFY, sends word of today's nowcast, a fallen grade, a failed run, or days without data."""
    if not wanted():
        context.update_cursor(None)
        return SkipReason(f"{ADDRESSES_VARIABLE} is not set.")
    from gdpnow_assets.notices.notify import notify
    from gdpnow_assets.notices.settings import defaults

    now, instance = time.time(), context.instance
    since, retry_at = json.loads(context.cursor) if context.cursor else (now, 0)
    context.update_cursor(json.dumps([since, retry_at]))
    if now < retry_at:
        return SkipReason("The last notice was not sent, as an earlier tick explains. It will be tried again.")
    if _is_fetching(instance, now):
        return SkipReason("Waiting for the fetch to end, so that its releases make one message.")

    ended = RunsFilter(statuses=_ENDED, updated_after=datetime.fromtimestamp(since, UTC))
    runs = [
        record.dagster_run for record in instance.get_run_records(ended, order_by="update_timestamp", ascending=True)
    ]
    outcomes = [RunOutcome(_job_of(run), cause_of(instance, run)) for run in runs if _is_unattended(run)]
    outcomes.append(RunOutcome("the UI's sensors", home.catalog_problem))
    warnings: list[str] = []
    sent = notify(Home.locate(home.root), today(), outcomes, warnings.append)
    context.update_cursor(json.dumps([now, 0] if sent else [since, now + defaults().retry_seconds]))
    for warning in warnings:
        context.log.warning(warning)
    return SkipReason("; ".join(warnings) or "There is nothing new to send.")


def _is_fetching(instance: DagsterInstance, now: float) -> bool:
    since = datetime.fromtimestamp(now - _LONGEST_FETCH_SECONDS, UTC)
    running = RunsFilter(job_name=fetch_job.name, statuses=[DagsterRunStatus.STARTED], updated_after=since)
    return instance.get_runs_count(running) > 0


def _is_unattended(run: DagsterRun) -> bool:
    """A command reports its own runs, and a backfill of past days could fail by the hundred."""
    day = today().isoformat()
    return OWNER_TAG not in run.tags and run.tags.get(PARTITION_TAG, day) == day


def _job_of(run: DagsterRun) -> str:
    """Assets that are materialized from the UI run as a job with a name of Dagster's own."""
    return "a selection of assets" if run.job_name.startswith("__") else run.job_name
