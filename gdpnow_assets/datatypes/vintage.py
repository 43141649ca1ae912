"""Everything that was known on one day: all the model ever sees of the data."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.datatypes.view import View

DataKind = Literal["real-time", "pseudo-real-time", "simulated"]
DATA_KINDS: dict[str, str] = {
    "real-time": "every series as it was known on that day",
    "pseudo-real-time": "revised data, cut off by the release calendar",
    "simulated": "not the US economy",
}


@dataclass(frozen=True)
class Observed:
    """A raw series as known on a day.

    Attributes:
        values: Empty if the store has nothing.
        due: One past the newest period that it should have. That leaves out a release that is still awaited.
        known_on: The day of the release that was read; None for a revised copy cut off by the calendar.
        revised: Beside true vintages, the revised copy cut off by the calendar, if the store has one.
        linked: The ordinals of the periods that only an older copy has, and that were scaled to meet the newer.
    """

    values: TimeSeries
    due: int
    known_on: date | None = None
    revised: TimeSeries = NOTHING
    linked: tuple[int, ...] = ()

    @cached_property
    def digest(self) -> str:
        content = f"{self.values.start} {self.known_on is None}".encode()
        return hashlib.blake2b(content + self.values.values.tobytes(), digest_size=8).hexdigest()


@dataclass(frozen=True)
class Vintage:
    """
    Attributes:
        series: Every raw series of the catalog.
        earlier: The series that revise consumption, as they stood when PCE was last published.
        due: For each release, one past the newest period that is out: by the calendar, or sooner where true
            vintages show it.
        earlier_day: When PCE was last published; None if it is a revised copy, which has seen every revision.
        notes: What the store has of the accounts and did not use, so that they come from one edition.
        awaited: The releases that a rule has just made due and that have not come. Their series are not yet late.
        aside: The series that only the top-down model reads.
        advance_days: For the ordinal of each quarter around this day, the day of its advance estimate.
        views: The house views that stood on the day. Only the house nowcast reads them.
    """

    day: date
    series: Mapping[SeriesKey, Observed]
    earlier: Mapping[SeriesKey, Observed]
    due: Mapping[str, int]
    simulated: bool = False
    earlier_day: date | None = None
    notes: tuple[str, ...] = ()
    aside: frozenset[SeriesKey] = frozenset()
    advance_days: Mapping[int, date] = field(default_factory=dict)
    awaited: tuple[str, ...] = ()
    views: tuple[View, ...] = ()

    @property
    def days_to_advance(self) -> dict[int, int]:
        return {quarter: (release - self.day).days for quarter, release in self.advance_days.items()}

    @property
    def unknown_revisions(self) -> list[SeriesKey]:
        """The series that were released again after PCE, and whose previous release is not in the store."""
        unseen = (key for key, observed in self.earlier.items() if observed.known_on is None)
        return [key for key in unseen if self.series[key].values.stop > self.earlier[key].values.stop]

    @cached_property
    def real_time_share(self) -> float:
        """The share of the nowcast's series present that were read from true vintages."""
        present = [
            observed.known_on is not None
            for key, observed in self.series.items()
            if observed.values and key not in self.aside
        ]
        return sum(present) / max(len(present), 1)

    @property
    def kind(self) -> DataKind:
        if self.simulated:
            return "simulated"
        return "real-time" if self.real_time_share == 1 else "pseudo-real-time"

    @cached_property
    def data_digest(self) -> str:
        """Changes when a figure does, and not when a release merely falls due."""
        return _digest(observed.digest for observed in self.series.values())

    @cached_property
    def digest(self) -> str:
        """Equal for two vintages exactly when the model would see the same thing."""
        earlier = [observed.digest for observed in self.earlier.values()]
        # The copies beside true vintages are read only with series that have no vintages.
        copies = [
            observed.revised for observed in self.series.values() if observed.revised and self.real_time_share < 1
        ]
        revised = [Observed(copy, 0).digest for copy in copies]
        return _digest([self.data_digest, *earlier, *revised, *map(str, self.due.values()), *self.awaited])


def _digest(parts: Iterable[str]) -> str:
    return hashlib.blake2b(" ".join(parts).encode(), digest_size=16).hexdigest()
