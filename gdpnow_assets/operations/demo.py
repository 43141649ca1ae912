"""The simulated economy's store."""

from dataclasses import replace
from datetime import date

import pandas as pd

from gdpnow_assets.errors import StoreError
from gdpnow_assets.freshness import code_version
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.runtime.additions import STANDARD, using
from gdpnow_assets.runtime.home import today
from gdpnow_assets.sources.simulated import LAST_YEAR, simulate
from gdpnow_assets.store import SIMULATED, Store


def economy_version() -> str:
    """A home's additions to the catalog change nothing in the economy, so they must not make the demo start afresh."""
    with using(STANDARD):
        return code_version()


def prepare(store: Store) -> None:
    """Fill the store, unless it already holds this version of the economy. Real data are never replaced."""
    version = economy_version()
    if store.note(SIMULATED) == version:
        return
    if store.contents() and not store.simulated:
        raise StoreError(f"{store.path} holds real data, which the demo will not replace; move it away first")
    store.path.unlink(missing_ok=True)
    # Marked before it is filled, so that an interrupted demo is never taken for real data.
    store.set_note(SIMULATED, "unfinished")
    store.add(simulate().delivery)
    store.set_note(SIMULATED, version)


def publish_next_day(store: Store) -> tuple[date, int]:
    """Add the figures of the next day on which the simulated economy publishes any, as `fetch` would real ones.

    Returns the store's newest day and the number of new figures, which is 0 once it has caught up with today.
    """
    if store.note(SIMULATED) != economy_version():
        raise StoreError(f"{store.path} does not hold this version's simulated economy; run `gdpnow demo` first")
    last = vintage_or_default(store, None)
    delivery = simulate(through=min(today(), date(LAST_YEAR, 12, 31))).delivery
    later = delivery.observations[delivery.observations["known_on"] > pd.Timestamp(last)]
    if later.empty:
        return last, 0
    day = later["known_on"].min()
    return day.date(), store.add(replace(delivery, observations=later[later["known_on"] == day])).changed
