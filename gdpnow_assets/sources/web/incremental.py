"""Incremental downloads from a service that has neither vintages nor a way to ask whether anything has changed.

A run asks only for the last few years, and compares the oldest of them with what it saw before. Routine revisions
do not reach that year, but a rebasing or a benchmark revision does, and then the whole history is downloaded again.
"""

import hashlib
from collections.abc import Callable
from datetime import date, timedelta

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.source import Batch, FetchJob

_RECENT_YEARS = 3
# A revision of still older periods goes unseen, so the whole history is read this often in any case.
_HISTORY_EVERY = timedelta(days=30)


def download_incrementally(job: FetchJob, name: str, since_year: Callable[[int | None], Delivery]) -> Batch:
    """`since_year` downloads the observations from the start of a year on, or all of them when given None."""
    if year := first_year_needed(job, name):
        recent = since_year(year)
        if _digest(recent, year) == job.checkpoints[name]["digest"]:
            return Batch(recent)
    history = since_year(None)
    year = int(history.observations["period"].max().year) - _RECENT_YEARS
    return Batch(history, {name: {"history_read": str(job.today), "year": year, "digest": _digest(history, year)}})


def first_year_needed(job: FetchJob, name: str) -> int | None:
    """Return the year from which `download_incrementally` will ask, or None if it needs the whole history."""
    saved = job.checkpoints.get(name, {})
    return saved["year"] if saved and job.today - date.fromisoformat(saved["history_read"]) < _HISTORY_EVERY else None


def _digest(delivery: Delivery, year: int) -> str:
    rows = delivery.observations
    values = rows[rows["period"].dt.year == year].sort_values(["series_id", "period"])["value"]
    return hashlib.blake2b(values.to_numpy(float).tobytes(), digest_size=8).hexdigest()
