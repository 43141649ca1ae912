"""The simulated economy's store."""

from gdpnow_assets.errors import StoreError
from gdpnow_assets.freshness import code_version
from gdpnow_assets.sources.simulated import simulate
from gdpnow_assets.store import SIMULATED, Store


def prepare(store: Store) -> None:
    """Fill the store, unless it already holds this version of the economy. Real data are never replaced."""
    version = code_version()
    if store.note(SIMULATED) == version:
        return
    if store.contents() and not store.simulated:
        raise StoreError(f"{store.path} holds real data, which the demo will not replace; move it away first")
    store.path.unlink(missing_ok=True)
    # Marked before it is filled, so that an interrupted demo is never taken for real data.
    store.set_note(SIMULATED, "unfinished")
    store.add(simulate().delivery)
    store.set_note(SIMULATED, version)
