"""`gdpnow backfill`: a run for each release day, on as many cores as the work repays."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from dagster import AssetKey, DagsterInstance

from gdpnow_assets.datatypes.parsing import check_order, parse_spec, parse_vintage, spec_on
from gdpnow_assets.errors import GdpnowError, MissingDataError
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import out_of_date
from gdpnow_assets.orchestration.desk import Desk
from gdpnow_assets.orchestration.instance import open_instance
from gdpnow_assets.orchestration.launch import materialize_vintage
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.runtime.processes import cores_for, spread
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_DAYS_WORTH_A_PROCESS = 4
_LONGEST_BATCH = 6  # each opens the instance, and ends with a word of progress


@dataclass(frozen=True)
class _Job:
    """What a process is sent once. It gives each day's error, or None."""

    home: Home
    history: History
    spec: str | None

    def __call__(self, days: Sequence[date]) -> dict[date, str | None]:
        with open_instance(self.home, catch_up=False) as instance:
            return {day: self._materialize(instance, day) for day in days}

    @cached_property
    def _desk(self) -> Desk:
        return Desk(self.history)

    def _materialize(self, instance: DagsterInstance, day: date) -> str | None:
        try:
            materialize_vintage(instance, self.home, day, spec=self.spec, desk=self._desk)
        except GdpnowError as error:
            return str(error)
        return None


def backfill(
    home: Home,
    first: str | date,
    last: str | date,
    spec: str | None = None,
    progress: Callable[[str], None] = lambda text: None,
    workers: int | None = 1,
) -> dict[str, Any]:
    """Materialize each release day that is not already there from the same data, so a rerun resumes.

    Args:
        workers: Processes; None for as many as the work repays.
    """
    start, end = parse_vintage(first), parse_vintage(last)
    check_order(start, end)
    store, choice = Store(home.database), parse_spec(spec)
    history = store.history()
    if not history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    days = history.calendar.release_days(start, end)
    changed = set(out_of_date(store, history, {day: spec_on(choice, day) for day in days}))
    with open_instance(home) as instance:
        shown = instance.get_materialized_partitions(AssetKey(keys.NOWCAST))
    wanted = [day for day in days if day in changed or day.isoformat() not in shown]

    errors: dict[date, str | None] = {}
    progress(f"Materializing {len(wanted)} of {len(days)} release days...")
    workers = workers or cores_for(len(wanted), _DAYS_WORTH_A_PROCESS)
    with closing(spread(_Job(home, history, spec), wanted, workers, _LONGEST_BATCH)) as batches:
        for batch in batches:
            errors |= batch
            progress(f"{len(errors)} of {len(wanted)}")
    return {
        "materialized": [str(day) for day in wanted if errors[day] is None],
        "unchanged": [str(day) for day in days if day not in errors],
        "failed": {str(day): errors[day] for day in wanted if errors[day] is not None},
    }
