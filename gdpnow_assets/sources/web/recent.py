"""Following a service that has neither vintages nor a way to ask whether anything changed.

A run asks only for the last few years. The oldest of them is a tripwire: routine revisions do not reach it,
while a rebasing or a benchmark revision does, and then the whole history is downloaded again.
"""

import hashlib
from collections.abc import Callable
from datetime import date, timedelta

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.web.source import Batch, Job

RECENT_YEARS = 3
# A revision of old periods alone leaves the tripwire as it was, so the history is read this often regardless.
HISTORY_LASTS = timedelta(days=30)


def follow(job: Job, name: str, download: Callable[[int | None], Delivery]) -> Batch:
    """`download` gives the observations from the start of a year on, or all of them for None."""
    if year := first_year_needed(job, name):
        recent = download(year)
        if _digest(recent, year) == job.marks[name]["digest"]:
            return Batch(recent)
    whole = download(None)
    year = int(whole.observations["period"].max().year) - RECENT_YEARS
    return Batch(whole, {name: {"history_read": str(job.day), "year": year, "digest": _digest(whole, year)}})


def first_year_needed(job: Job, name: str) -> int | None:
    """What `follow` will ask for first."""
    mark = job.marks.get(name, {})
    return mark["year"] if mark and job.day - date.fromisoformat(mark["history_read"]) < HISTORY_LASTS else None


def _digest(delivery: Delivery, year: int) -> str:
    rows = delivery.observations
    values = rows[rows["period"].dt.year == year].sort_values(["series_id", "period"])["value"]
    return hashlib.blake2b(values.to_numpy(float).tobytes(), digest_size=8).hexdigest()
