"""The home's Dagster instance, set up on first use."""

import os
import re
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import sqlalchemy
import yaml
from dagster import DagsterInstance, DagsterRunStatus, RunsFilter
from filelock import FileLock, Timeout

from gdpnow_assets.errors import InputError, StoreError
from gdpnow_assets.freshness import code_version
from gdpnow_assets.orchestration.loaded_catalog import use_loaded_catalog
from gdpnow_assets.orchestration.raw_assets import record_raw_series
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.store import Store

OWNER_TAG = "gdpnow/owner"  # on a run that a command executes in its own process
ABANDONED_TAG = "gdpnow/abandoned"  # on a run that was stopped together with the UI
_IN_PROGRESS = [DagsterRunStatus.STARTING, DagsterRunStatus.STARTED, DagsterRunStatus.CANCELING]


@contextmanager
def open_instance(home: Home, *, catch_up: bool = True) -> Iterator[DagsterInstance]:
    """With `catch_up`, it is told of the raw series that have changed, and of the runs whose process has died."""
    use_loaded_catalog(home)
    try:
        with _prepared(home, catch_up) as instance:
            yield instance
    except (sqlite3.OperationalError, sqlalchemy.exc.OperationalError) as error:
        raise StoreError(
            f"cannot write Dagster's records in {home.dagster} ({getattr(error, 'orig', error)}). See that the disk "
            "has room and the folder is writable, then run the command again; the store is whole."
        ) from None


def _prepared(home: Home, catch_up: bool) -> DagsterInstance:
    home.dagster.mkdir(parents=True, exist_ok=True)
    # Two processes that create Dagster's tables at once collide.
    with FileLock(home.dagster / "setup.lock"):
        if not (settings := home.dagster / "dagster.yaml").exists():
            write_whole(settings, files(__package__).joinpath("dagster.yaml").read_bytes())
        with _dagster_home(home):
            instance = _configured(settings)
        if catch_up:
            _fail_abandoned_runs(instance, home)
            catch_up_on_raw_series(instance, home)
    return instance


def catch_up_on_raw_series(instance: DagsterInstance, home: Home) -> None:
    """Comparing every series takes a second, so it is done only after a delivery, a new catalog or new settings."""
    store, mark, settings = Store(home.database), home.dagster / "recorded" / "raw", home.dagster / "dagster.yaml"
    settings_saved = settings.stat().st_mtime_ns if settings.exists() else None
    state = f"{store.version()} {code_version()} {instance.root_directory} {settings_saved}"
    if not mark.exists() or mark.read_bytes() != state.encode():
        record_raw_series(instance, store)
        write_whole(mark, state.encode())


def _configured(settings: Path) -> DagsterInstance:
    try:
        return DagsterInstance.from_config(str(settings.parent))
    except (sqlite3.OperationalError, sqlalchemy.exc.OperationalError, OSError):
        raise
    except Exception as error:  # noqa: BLE001  Dagster has no public class for some of the errors in its settings.
        if isinstance(cause := error.__cause__, sqlalchemy.exc.OperationalError):  # PostgreSQL, after its retries
            raise StoreError(f"cannot reach the database named in {settings}: {cause.orig}") from None
        raise InputError(f"cannot use {settings}: {_reason(error)}. Mend it, or delete it for the defaults.") from None


def _reason(error: Exception) -> str:
    """Dagster's and YAML's own messages quote the settings, which may hold a password."""
    if unset := re.search(r'environment variable "(\w+)" which is not set', str(error)):
        return f"it reads {unset[1]}, which is not set"
    if missing := re.search(r"(?:No module named|import module) '?([\w.]+)", str(error)):
        return f"it needs {missing[1]}, which is not installed"
    if isinstance(error, yaml.MarkedYAMLError) and error.problem_mark:
        return f"line {error.problem_mark.line + 1} is not YAML"
    return "Dagster refuses a setting, which `dagster instance info` names if DAGSTER_HOME is that folder"


@contextmanager
def owning_run(home: Home) -> Iterator[dict[str, str]]:
    """Tags for a run in this process. They name a lock that the system frees if the process is killed."""
    path = home.dagster / f"{uuid.uuid4().hex}.lock"
    try:
        with FileLock(path):
            yield {OWNER_TAG: path.stem}
    finally:
        path.unlink(missing_ok=True)


def _fail_abandoned_runs(instance: DagsterInstance, home: Home) -> None:
    """Left as running, each would hold a place in the daemon's queue for ever."""
    for run in instance.get_runs(RunsFilter(statuses=[DagsterRunStatus.NOT_STARTED, *_IN_PROGRESS])):
        if owner := run.tags.get(OWNER_TAG):
            path = home.dagster / f"{owner}.lock"
            try:
                with FileLock(path, timeout=0):
                    if (current := instance.get_run_by_id(run.run_id)) and not current.is_finished:
                        instance.report_run_failed(current, "The command that started this run was stopped.")
            except Timeout:
                continue
            path.unlink(missing_ok=True)


def fail_runs_of_last_ui(instance: DagsterInstance) -> None:
    """As the UI starts, any run in progress that no command owns was stopped with the last UI, and blocks the queue."""
    for run in instance.get_runs(RunsFilter(statuses=_IN_PROGRESS)):
        if OWNER_TAG not in run.tags:
            instance.add_run_tags(run.run_id, {ABANDONED_TAG: "true"})
            instance.report_run_failed(run, "The UI was stopped while this run was in progress.")


@contextmanager
def _dagster_home(home: Home) -> Iterator[None]:
    before = os.environ.get("DAGSTER_HOME")
    os.environ["DAGSTER_HOME"] = str(home.dagster)
    try:
        yield
    finally:
        os.environ.pop("DAGSTER_HOME")
        os.environ.update({} if before is None else {"DAGSTER_HOME": before})
