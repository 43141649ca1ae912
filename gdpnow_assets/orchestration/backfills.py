"""`gdpnow backfill` and `gdpnow refresh`: a Dagster run for each of many vintages."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd
from dagster import DagsterInstance

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import check_order, parse_spec, parse_vintage, spec_on
from gdpnow_assets.errors import GdpnowError, MissingDataError
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.nowcast import Model, spec_label
from gdpnow_assets.operations.nowcasting import NowcastRunner
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.launch import materialize_vintage
from gdpnow_assets.orchestration.model_assets import HEADLINE
from gdpnow_assets.orchestration.recorded import finished_runs, is_own, runs_to_refresh
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.processes import cores_for, spread
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_DAYS_PER_PROCESS = 4  # the least that repays starting one
_LONGEST_BATCH = 6  # each batch opens the instance, and ends with a word of progress

Progress = Callable[[str], None]


class _Request(NamedTuple):
    day: date
    spec: date
    quarters_ahead: int = 1


@dataclass(frozen=True)
class _Materializer:
    """What a worker process is sent once. It gives each request's error, or None."""

    home: Home
    history: History

    def __call__(self, requests: Sequence[_Request]) -> dict[_Request, str | None]:
        with open_instance(self.home, catch_up=False) as instance:
            return {request: self._materialize(instance, request) for request in requests}

    @cached_property
    def _runner(self) -> NowcastRunner:
        return NowcastRunner(self.history)

    def _materialize(self, instance: DagsterInstance, request: _Request) -> str | None:
        day, spec, quarters_ahead = request
        try:
            quarter = None
            if quarters_ahead > 1:
                quarter = str(Model().own_quarter(self.history.as_of(day)) + quarters_ahead - 1)
            materialize_vintage(instance, self.home, day, quarter, spec_label(spec), self._runner)
        except GdpnowError as error:
            return str(error)
        return None


def backfill(
    home: Home,
    first: str | date,
    last: str | date,
    spec: str | None = None,
    progress: Progress = lambda text: None,
    workers: int | None = 1,
    force: bool = False,
) -> dict[str, Any]:
    """Materialize each release day of a range that is not current, so that a rerun resumes, or with `force` all.

    Args:
        workers: The number of processes, or None for one for every four days, up to the number of cores.
    """
    start, end, choice = parse_vintage(first), parse_vintage(last), parse_spec(spec)
    check_order(start, end)
    freshness = Freshness(Store(home.database))
    if not freshness.history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    days = freshness.history.calendar.release_days(start, end)
    with open_instance(home) as instance:
        partitions = instance.get_materialized_partitions(HEADLINE)  # someone may have wiped the asset in the UI
    finished = {
        request
        for request in _requests(finished_runs(home, freshness, days))
        if str(request.day) in partitions or not is_own(request.quarters_ahead, request.spec)
    }
    requests = [_Request(day, load_catalog().spec_date(spec_on(choice, day))) for day in days]
    wanted = [request for request in requests if force or request not in finished]
    progress(f"Materializing {len(wanted)} of {len(days)} release days...")
    materialized, failed = _materialize_all(home, freshness.history, wanted, progress, workers)
    unchanged = [str(request.day) for request in requests if request not in wanted]
    return {"materialized": materialized, "unchanged": unchanged, "failed": failed}


def refresh(home: Home, progress: Progress = lambda text: None, workers: int | None = 1) -> dict[str, Any]:
    """Materialize again every stored nowcast that is out of date, for the same quarter and specification."""
    freshness = Freshness(Store(home.database))
    runs = runs_to_refresh(home, freshness)
    requests = _requests(runs)
    if requests:
        with open_instance(home) as instance:
            partitions = instance.get_materialized_partitions(HEADLINE)
        # Earlier releases put any run into the day's partition, which must now show the day's own nowcast.
        shown = {_Request(day, load_catalog().spec_date()) for day in runs["vintage"] if str(day) in partitions}
        requests |= shown - _requests(finished_runs(home, freshness, runs["vintage"]))
        progress(f"Refreshing {len(requests)} nowcasts...")
    wanted = sorted(requests)
    materialized, failed = _materialize_all(home, freshness.history, wanted, progress, workers)
    return {"materialized": materialized, "failed": failed}


def _requests(runs: pd.DataFrame) -> set[_Request]:
    return set(map(_Request, runs["vintage"], runs["spec"], runs["quarters_ahead"]))


def _materialize_all(
    home: Home, history: History, requests: list[_Request], progress: Progress, workers: int | None
) -> tuple[list[str], dict[str, str]]:
    """Return the days that were materialized, and the error of each that failed."""
    errors: dict[_Request, str | None] = {}
    workers = workers or cores_for(len(requests), _DAYS_PER_PROCESS)
    with closing(spread(_Materializer(home, history), requests, workers, _LONGEST_BATCH)) as batches:
        for batch in batches:
            errors |= batch
            progress(f"{len(errors)} of {len(requests)}")
    failed = {str(request.day): error for request in requests if (error := errors[request])}
    return sorted({str(request.day) for request in requests} - failed.keys()), failed
