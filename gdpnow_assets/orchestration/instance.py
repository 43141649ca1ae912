"""The home's Dagster instance, set up on first use."""

import hashlib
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
from dagster import DagsterInstance, DagsterInvalidConfigError, DagsterRunStatus, RunsFilter
from dagster._check import CheckError
from filelock import FileLock, Timeout

from gdpnow_assets.errors import InputError, StoreError
from gdpnow_assets.model.nowcast import source_digest
from gdpnow_assets.orchestration.raw_assets import changed_series
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.writing import write_whole
from gdpnow_assets.store import Store

OWNER_TAG = "gdpnow/owner"
_UNFINISHED = [DagsterRunStatus.NOT_STARTED, DagsterRunStatus.STARTING, DagsterRunStatus.STARTED]


@contextmanager
def open_instance(home: Home, *, catch_up: bool = True) -> Iterator[DagsterInstance]:
    """With `catch_up`, it is told of the raw series that have changed, and of the runs whose process has died."""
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
            _show_raw_series(instance, home, settings)
    return instance


def _show_raw_series(instance: DagsterInstance, home: Home, settings: Path) -> None:
    """Comparing every series takes a second, so it is done only after a delivery, a new catalog or new settings."""
    store, mark = Store(home.database), home.dagster / "shown" / "raw"
    state = hashlib.blake2b(f"{store.version()} {source_digest('catalog')}".encode() + settings.read_bytes()).digest()
    if not mark.exists() or mark.read_bytes() != state:
        for event in changed_series(instance, store):
            instance.report_runless_asset_event(event)
        write_whole(mark, state)


def _configured(settings: Path) -> DagsterInstance:
    try:
        return DagsterInstance.from_config(str(settings.parent))
    except (DagsterInvalidConfigError, CheckError, ImportError, yaml.YAMLError) as error:
        raise InputError(f"cannot use {settings}: {_flaw(error)}. Mend it, or delete it for the defaults.") from None
    except Exception as error:
        if isinstance(cause := error.__cause__, sqlalchemy.exc.OperationalError):  # PostgreSQL, after its retries
            raise StoreError(f"cannot reach the database named in {settings}: {cause.orig}") from None
        raise


def _flaw(error: Exception) -> str:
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
    for run in instance.get_runs(RunsFilter(statuses=_UNFINISHED)):
        if owner := run.tags.get(OWNER_TAG):
            path = home.dagster / f"{owner}.lock"
            try:
                with FileLock(path, timeout=0):
                    if (current := instance.get_run_by_id(run.run_id)) and not current.is_finished:
                        instance.report_run_failed(current, "The command that started this run was stopped.")
            except Timeout:
                continue
            path.unlink(missing_ok=True)


@contextmanager
def _dagster_home(home: Home) -> Iterator[None]:
    before = os.environ.get("DAGSTER_HOME")
    os.environ["DAGSTER_HOME"] = str(home.dagster)
    try:
        yield
    finally:
        os.environ.pop("DAGSTER_HOME")
        os.environ.update({} if before is None else {"DAGSTER_HOME": before})
