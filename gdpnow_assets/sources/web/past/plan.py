"""What a service of past vintages is asked, and what it answers before anything large is downloaded."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.sources.web.source import Batch, Job


class Span(NamedTuple):
    """The days whose vintages are wanted. With `opening`, so is the one in force as the first of them began."""

    first: date
    last: date
    opening: bool = True


class Plan(NamedTuple):
    """`cost` is a sentence for the user. No data are downloaded until `batches` is read."""

    cost: str
    batches: Iterator[Batch]


class Past(NamedTuple):
    """
    Attributes:
        name: In reports, and for its marks.
        serves: Whether it has vintages of a series.
        plan: For what the job's marks do not show to be stored already.
    """

    name: str
    serves: Callable[[Series], bool]
    plan: Callable[[Job, Span], Plan]


def fingerprint(series: Iterable[Series]) -> str:
    """Kept in a mark, so that what was read for an older catalog is read again."""
    return hashlib.blake2b(repr(sorted(one.key for one in series)).encode(), digest_size=4).hexdigest()


def roughly(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes < 2:
        return "a minute or so"
    return f"about {minutes} minutes" if minutes < 90 else f"about {minutes / 60:.1f} hours"
