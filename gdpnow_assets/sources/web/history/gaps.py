"""The weekdays on which nobody fetched. An ordinary fetch gets their vintages from the archives."""

from datetime import date, timedelta

import numpy as np

from gdpnow_assets.sources.web.history.plan import VintageRange
from gdpnow_assets.sources.web.source import Checkpoint

# BEA uploads a release to its archive up to four days late, so a gap is checked again for this long.
_STAYS_OPEN = timedelta(days=7)


def after_fetch(checkpoint: Checkpoint, day: date) -> Checkpoint:
    """Record that a source was fetched on a day, and keep the gaps that are still open."""
    last = date.fromisoformat(checkpoint.get("fetched", str(day)))
    gaps = [gap for gap in checkpoint.get("gaps", []) if day - date.fromisoformat(gap[1]) <= _STAYS_OPEN]
    if np.busday_count(last + timedelta(days=1), day) > 0:
        gaps.append([str(last), str(day)])
    return {"fetched": str(day), "gaps": gaps}


def days_to_fill(checkpoint: Checkpoint) -> VintageRange | None:
    """The range starts on the day of the last fetch before the gap, which may have preceded that day's releases."""
    if not (gaps := checkpoint["gaps"]):
        return None
    return VintageRange(date.fromisoformat(gaps[0][0]), date.fromisoformat(gaps[-1][1]), with_previous=False)
