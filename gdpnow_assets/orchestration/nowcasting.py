"""`gdpnow nowcast`. Dagster takes seconds to load, so it is loaded only if there is something to run."""

from collections.abc import Callable
from datetime import date
from typing import Any

from gdpnow_assets.operations.nowcasting import in_context, vintage_or_default
from gdpnow_assets.orchestration.desk import Desk
from gdpnow_assets.orchestration.shown import still_shown
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store


def nowcast(
    home: Home,
    as_of: str | date | None = None,
    quarter: str | None = None,
    spec: str | None = None,
    progress: Callable[[str], None] = lambda text: None,
    *,
    make_errors: bool = False,
) -> dict[str, Any]:
    """Materialize a vintage unless it is up to date, and return its JSON.

    Args:
        make_errors: Also make the past errors that its bands lack, on as many cores as that repays.
    """
    store = Store(home.database)
    day, history = vintage_or_default(store, as_of), store.history()
    if not (summary := still_shown(home, history, day, quarter, spec)):
        desk = Desk(history)
        desk.nowcast(store, day, quarter, spec)  # a request that cannot be met fails here, and not as a run in the UI
        progress(f"Materializing {day} in Dagster...")
        from gdpnow_assets.orchestration.instance import open_instance
        from gdpnow_assets.orchestration.launch import materialize_vintage

        with open_instance(home) as instance:
            summary = materialize_vintage(instance, home, day, quarter, spec, desk)
    if make_errors:
        from gdpnow_assets.evaluation.past_errors import make_missing_errors

        make_missing_errors(store, summary, progress, workers=None)
    return in_context(store, summary, history)
