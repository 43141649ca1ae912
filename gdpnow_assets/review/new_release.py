"""The review that `update` and notices give once, when GDP comes out. It never fails them."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.review.quarter import Progress, Reviewer
from gdpnow_assets.store import Store

Warn = Callable[[str], None]
_FRESH_DAYS = 7  # at a home's first look, an older estimate is no news
_SEEN_BY_UPDATE = "the last quarter of GDP that update saw"


class NewRelease(NamedTuple):
    """The quarter to remember as `seen`, and its review if it is news."""

    seen: str | None
    review: dict[str, Any] | None = None


def review_if_new(
    store: Store, day: date, seen: str | None, warn: Warn, progress: Progress = lambda text: None
) -> NewRelease:
    """After a failure, which is a warning, the quarter is still new at the next call."""
    try:
        reviewer = Reviewer(store, known_by=day, progress=progress)
        quarter = str(reviewer.newest_quarter)
        if seen is not None and quarter <= seen:
            return NewRelease(seen)
        if seen is None and (day - advance_day(reviewer.history.calendar, quarter)).days > _FRESH_DAYS:
            return NewRelease(quarter)
        return NewRelease(quarter, reviewer.review(quarter))
    except Exception as error:  # noqa: BLE001  The nowcast must not fail with the review.
        warn(_failure(error))
        return NewRelease(seen)


def review_for_update(store: Store, day: date, warn: Warn, progress: Progress) -> dict[str, Any] | None:
    """As `review_if_new`, with what was seen kept in the store."""
    try:
        seen = store.note(_SEEN_BY_UPDATE)
        release = review_if_new(store, day, seen, warn, progress)
        if release.seen and release.seen != seen:
            store.set_note(_SEEN_BY_UPDATE, release.seen)
        return release.review
    except GdpnowError as error:
        warn(_failure(error))
        return None


def _failure(error: Exception) -> str:
    """Only an expected failure is quoted, since no one has checked the text of any other for keys."""
    cause = str(error) if isinstance(error, GdpnowError) else f"an unexpected {type(error).__name__}"
    return f"there is no review of the last quarter: {cause}"
