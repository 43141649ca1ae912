"""`gdpnow nowcast`. Dagster takes seconds to load, so it is loaded only if there is something to run."""

from collections.abc import Callable
from datetime import date
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, spec_on
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.operations.nowcasting import NowcastRunner, in_context, stored_summary, vintage_or_default
from gdpnow_assets.orchestration.recorded import finished_runs
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


def nowcast(
    home: Home,
    as_of: str | date | None = None,
    quarter: str | None = None,
    spec: str | None = None,
    progress: Callable[[str], None] = lambda text: None,
    *,
    force: bool = False,
) -> dict[str, Any]:
    """Materialize a vintage unless it is current, or with `force` in any case, and return its JSON."""
    store = Store(home.database)
    day, freshness = vintage_or_default(store, as_of), Freshness(store)
    effective = load_catalog().spec_date(spec_on(parse_spec(spec), day))
    column, wanted = ("quarter", str(parse_quarter(quarter))) if quarter else ("quarters_ahead", 1)
    if not freshness.history.records:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")

    runs = finished_runs(home, freshness, [day])
    runs = runs[(runs["spec"] == effective) & (runs[column] == wanted)]
    if force or runs.empty:
        runner = NowcastRunner(freshness.history)
        if quarter or spec:  # If this fails, no failed run should mark the partition, which is the day's own nowcast.
            runner.run(day, quarter, spec)
        progress(f"Materializing {day} in Dagster...")
        from gdpnow_assets.orchestration.instance import open_instance
        from gdpnow_assets.orchestration.launch import materialize_vintage

        with open_instance(home) as instance:
            materialize_vintage(instance, home, day, quarter, spec, runner)
        target = str(runner.run(day, quarter, spec).quarter)
    else:
        target = runs["quarter"].iloc[0]
    return in_context(store, stored_summary(store, day, target, effective), freshness.history, progress)
