"""Settings for a process of our own. A program that imports gdpnow keeps its own."""

import atexit
import gc

_ALLOCATIONS_PER_COLLECTION = 100_000


def collect_rarely() -> None:
    """Loading Dagster and pandas makes a million lasting objects, and searching them for garbage, as they load
    and again at exit, is a quarter of a command's time."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    atexit.register(gc.freeze)
