"""What an archive of past vintages is asked for, and the plan that it makes before anything large is downloaded."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.sources.web.source import Batch, FetchJob


class VintageRange(NamedTuple):
    """The days whose vintages are wanted. `with_previous` adds the vintage that was in force before the first."""

    first: date
    last: date
    with_previous: bool = True


class DownloadPlan(NamedTuple):
    """`cost` is a sentence for the user. No data are downloaded until `batches` is read."""

    cost: str
    batches: Iterator[Batch]


class Archive(NamedTuple):
    """`covers` says whether it has vintages of a series. `plan` leaves out what the checkpoints show is stored."""

    name: str
    title: str
    covers: Callable[[Series], bool]
    plan: Callable[[FetchJob, VintageRange], DownloadPlan]


def digest_of(wanted: Iterable[Series]) -> str:
    """Checkpoints hold this digest, so that what was read for an older catalog is read again."""
    return hashlib.blake2b(repr(sorted(series.key for series in wanted)).encode(), digest_size=4).hexdigest()


def duration_in_words(seconds: float) -> str:
    """Round a duration down, since it is shown as a minimum."""
    minutes = int(seconds / 60)
    if minutes < 2:
        return "a minute" if minutes else "a few seconds"
    return f"{minutes} minutes" if minutes < 90 else f"{minutes // 6 / 10} hours"
