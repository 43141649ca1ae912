"""Dagster from the command line: runs in this process, recorded in the home's instance, and the UI."""

import io
import os
import signal
import socket
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr
from datetime import date
from pathlib import Path
from typing import Any, NoReturn

from dagster import AssetKey, BetaWarning, DagsterExecutionInterruptedError, DagsterInstance, ExecuteInProcessResult

from gdpnow_assets.errors import GdpnowError, InputError, MissingDataError
from gdpnow_assets.evaluation.past_errors import make_missing_errors
from gdpnow_assets.home import HOME_VARIABLE, Home
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import compute, in_context, out_of_date, stored_summary, vintage_or_default
from gdpnow_assets.orchestration.instance import open_instance, owning_run
from gdpnow_assets.orchestration.registry import definitions
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.parsing import check_order, parse_spec, parse_vintage, spec_on
from gdpnow_assets.store import Store

_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
_INTERRUPTIONS = (KeyboardInterrupt.__name__, DagsterExecutionInterruptedError.__name__)
_LOOPBACK = "127.0.0.1"


def run_job(
    instance: DagsterInstance,
    home: Home,
    name: str,
    config: Mapping[str, Mapping[str, Any]],
    partition: str | None = None,
) -> ExecuteInProcessResult:
    """Run a job with a configuration for each op. A failure is raised with the message that the UI shows."""
    with warnings.catch_warnings(action="ignore", category=BetaWarning):  # about Dagster's own calls
        job = definitions.resolve_job_def(name)
    # Dagster prints each event that it fails to record before it raises, and the error alone says enough.
    with owning_run(home) as tags, redirect_stderr(io.StringIO()) as printed:
        result = job.execute_in_process(
            run_config={"ops": {op: {"config": dict(values)} for op, values in config.items()}, **_QUIET},
            instance=instance,
            partition_key=partition,
            resources={"home": HomeResource(root=str(home.root))},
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


def materialize_vintage(
    instance: DagsterInstance, home: Home, day: date, quarter: str | None = None, spec: str | None = None
) -> dict[str, Any]:
    """The summary that the run stored."""
    settings = {name: value for name, value in {"quarter": quarter, "spec": spec}.items() if value}
    result = run_job(instance, home, "nowcast", {"model_steps": settings}, day.isoformat())
    events = result.asset_materializations_for_node("model_steps")
    shown = next(event.metadata for event in events if event.asset_key == AssetKey(keys.NOWCAST))
    effective = spec_on(parse_spec(spec), day)
    return stored_summary(Store(home.database), day, str(shown["quarter"].value), effective)


def nowcast(
    home: Home,
    as_of: str | date | None = None,
    quarter: str | None = None,
    spec: str | None = None,
    progress: Callable[[str], None] = lambda text: None,
    *,
    make_errors: bool = False,
) -> dict[str, Any]:
    """Materialize a vintage and return its JSON. With `make_errors`, make the past errors that its bands lack."""
    store = Store(home.database)
    day, history = vintage_or_default(store, as_of), store.history()
    # A request that cannot be met is refused here, at once and without a failed run in the UI.
    compute(store, day, quarter, spec, history)
    progress(f"Materializing {day} in Dagster...")
    with open_instance(home) as instance:
        summary = materialize_vintage(instance, home, day, quarter, spec)
    if make_errors:
        make_missing_errors(store, summary, progress)
    return in_context(store, summary, history)


def backfill(
    home: Home,
    first: str | date,
    last: str | date,
    spec: str | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> dict[str, Any]:
    """Materialize each release day that is not already there from the same data, so a rerun resumes."""
    start, end = parse_vintage(first), parse_vintage(last)
    check_order(start, end)
    store, choice = Store(home.database), parse_spec(spec)
    history = store.history()
    if not history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    days = history.calendar.release_days(start, end)
    changed = set(out_of_date(store, history, {day: spec_on(choice, day) for day in days}))
    materialized, failed = [], {}
    with open_instance(home) as instance:
        shown = instance.get_materialized_partitions(AssetKey(keys.NOWCAST))
        wanted = [day for day in days if day in changed or day.isoformat() not in shown]
        for position, day in enumerate(wanted, start=1):
            progress(f"{day} ({position} of {len(wanted)})")
            try:
                materialize_vintage(instance, home, day, spec=spec)
                materialized.append(day.isoformat())
            except GdpnowError as error:
                failed[day.isoformat()] = str(error)
    return {
        "materialized": materialized,
        "unchanged": [str(day) for day in days if day not in wanted],
        "failed": failed,
    }


def serve(home: Home, port: int) -> NoReturn:
    """Become `dagster dev`: the webserver and the daemon, on loopback."""
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        raise InputError(f"cannot listen on port {port} ({error.strerror}); choose another with --port") from None
    with open_instance(home):
        home.inbox.mkdir(exist_ok=True)
    # Dagster starts its services by name, so this environment's scripts must be on the path.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {HOME_VARIABLE: str(home.root), "DAGSTER_HOME": str(home.dagster), "PATH": path}
    arguments = ["dev", "--module-name", "gdpnow_assets.definitions", "--host", _LOOPBACK, "--port", str(port)]
    os.chdir(home.dagster)
    _become([sys.executable, "-m", "dagster", *arguments], environment)


def _become(command: list[str], environment: Mapping[str, str]) -> NoReturn:
    # A script's background job ignores Ctrl-C, and Dagster would then ignore `kill` as well.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "win32":  # which cannot replace a process
        with subprocess.Popen(command, env=environment) as server:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the console sends Ctrl-C to Dagster itself
        sys.exit(server.returncode)
    os.execve(command[0], command, environment)
