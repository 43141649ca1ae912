"""The order of the test files: the slow ones first, so that the workers finish together on quick ones."""

import functools
from pathlib import Path

# The slowest first. `pytest --durations` shows what belongs here.
_SLOW = (
    "orchestration/test_one_truth.py",
    "evaluation/test_real_backtests.py",
    "sources/web/test_update.py",
    "sources/web/test_replay.py",
    "orchestration/test_runs.py",
    "cli/test_manual.py",
    "pooling",
    "evaluation",
    "report",
    "test_api.py",
    "faults",
    "explaining",
    "health",
    "install",
    "orchestration",
    "store/test_any_order.py",
    "detail",
    "review",
    "cli",
    "operations",
    "model",
    "shocks",
    "sources/web",
)
_PLACES = [Path(__file__).parent / name for name in _SLOW]


@functools.cache
def place_of(path: Path) -> int:
    return next((place for place, slow in enumerate(_PLACES) if path.is_relative_to(slow)), len(_PLACES))
