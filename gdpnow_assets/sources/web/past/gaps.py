"""The days on which nobody fetched, whose vintages an ordinary fetch gets from the services that keep the past."""

from datetime import date, timedelta

import numpy as np

from gdpnow_assets.sources.web.past.plan import Span
from gdpnow_assets.sources.web.source import Mark

# BEA uploads a release to its archive up to four days late, so a gap is looked into again for this long.
_STAYS_OPEN = timedelta(days=7)


def after_fetch(mark: Mark, day: date) -> Mark:
    """The mark once a source has been fetched on a day: that day, and the gaps that are still open."""
    last = date.fromisoformat(mark.get("fetched", str(day)))
    gaps = [gap for gap in mark.get("gaps", []) if day - date.fromisoformat(gap[1]) <= _STAYS_OPEN]
    if np.busday_count(last + timedelta(days=1), day) > 0:
        gaps.append([str(last), str(day)])
    return {"fetched": str(day), "gaps": gaps}


def open_span(mark: Mark) -> Span | None:
    """It starts on the day of the fetch before the gap, which may have come before that day's releases."""
    gaps = mark["gaps"]
    return Span(date.fromisoformat(gaps[0][0]), date.fromisoformat(gaps[-1][1]), opening=False) if gaps else None
