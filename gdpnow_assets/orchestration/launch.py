"""Dagster's runs in this process, recorded in the home's instance."""

import io
import sys
import warnings
from collections.abc import Mapping
from contextlib import redirect_stderr
from datetime import date
from functools import cache
from typing import Any

from dagster import (
    BetaWarning,
    DagsterExecutionInterruptedError,
    DagsterInstance,
    Definitions,
    ExecuteInProcessResult,
    JobDefinition,
    ResourceDefinition,
    define_asset_job,
)

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.operations.nowcasting import NowcastRunner
from gdpnow_assets.orchestration.instance import owning_run
from gdpnow_assets.orchestration.model_assets import assets_of, final_steps
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import Home

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_INTERRUPTIONS = (KeyboardInterrupt.__name__, DagsterExecutionInterruptedError.__name__)


def materialize_vintage(
    instance: DagsterInstance,
    home: Home,
    day: date,
    quarter: str | None = None,
    spec: str | None = None,
    runner: NowcastRunner | None = None,
) -> None:
    """Store and record every step of a vintage."""
    settings = {name: value for name, value in {"quarter": quarter, "spec": spec}.items() if value}
    execute(_vintage_job(), instance, home, {"model_steps": settings}, day.isoformat(), runner)


def resolve_job(definitions: Definitions, name: str) -> JobDefinition:
    with warnings.catch_warnings(action="ignore", category=BetaWarning):  # about Dagster's own calls
        return definitions.resolve_job_def(name)


@cache
def _vintage_job() -> JobDefinition:
    """The job `nowcast` with only the final steps selected. It stores and records as much, in a quarter of the time."""
    steps = assets_of(final_steps())
    job, resources = (
        define_asset_job("nowcast", [steps]),
        {"home": HomeResource(), "runner": ResourceDefinition.none_resource()},
    )
    return resolve_job(Definitions([steps], jobs=[job], resources=resources), job.name)


def execute(
    job: JobDefinition,
    instance: DagsterInstance,
    home: Home,
    config: Mapping[str, Mapping[str, Any]],
    partition: str | None = None,
    runner: NowcastRunner | None = None,
) -> ExecuteInProcessResult:
    """Run a job with a configuration for each op. A failure is raised with the message that the UI shows."""
    ops = {op: {"config": dict(values)} for op, values in config.items()}
    # Dagster prints each event that it fails to record before it raises, and the error alone says enough.
    with owning_run(home) as tags, redirect_stderr(io.StringIO()) as printed:
        result = job.execute_in_process(
            run_config={"ops": ops, "resources": {"home": {"config": {"root": str(home.root)}}}, **_QUIET},
            instance=instance,
            partition_key=partition,
            resources={
                "home": HomeResource(root=str(home.root)),
                "runner": ResourceDefinition.hardcoded_resource(runner),
            },
            tags=tags,
            raise_on_error=False,
        )
    sys.stderr.write(printed.getvalue())
    if _was_interrupted(result):
        raise KeyboardInterrupt
    for event in result.get_step_failure_events():
        failure = event.step_failure_data
        if failure.user_failure_data:
            raise GdpnowError(failure.user_failure_data.description)
        raise RuntimeError(failure.error.to_string() if failure.error else event.message)
    if not result.success:
        raise GdpnowError(f"the Dagster run {result.run_id} did not finish; `gdpnow ui` shows its log")
    return result


def _was_interrupted(result: ExecuteInProcessResult) -> bool:
    """Dagster records Ctrl-C as a failure of the step or of the run."""
    errors = (getattr(event.event_specific_data, "error", None) for event in result.all_events)
    return any(error.cls_name in _INTERRUPTIONS for error in errors if error)
