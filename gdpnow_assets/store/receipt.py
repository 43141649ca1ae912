"""The store's report of what a delivery changed, and of what it did not."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey

_NAMES_SHOWN = 3
_DATE_IT = (
    "To correct the vintages, import the figures with `--known-on DAY`, the day from which they hold. For the newest "
    "vintage, that is {day} or later"
)


class Obstacle(StrEnum):
    """Why an import's figures are not read everywhere, in the words of a note."""

    UNDATED = "these undated figures will not take effect, since the series is read from its true vintages. " + _DATE_IT
    COPY_ONLY = (
        "undated figures change only the revised copy. They will not take effect on the days that true vintages "
        "cover. " + _DATE_IT
    )
    COPY_IN_NOWCASTS = (
        "undated figures change only the revised copy, and not the true vintages that `gdpnow series` shows. "
        "Nowcasts do read that copy, since a related total or part has no true vintages. " + _DATE_IT
    )
    LATER_VINTAGE = (
        "these figures will not take effect in the vintages of the same day or later that have other ones. " + _DATE_IT
    )
    LAPSED = (
        "the true vintages stopped before the revised copy ends, so dated figures do not correct the series as it is "
        "read today. To do that, undo this import and import the figures without a date"
    )
    VINTAGE_NOT_IN_NOWCASTS = (
        "the true vintages are corrected, but nowcasts read the revised copy, since a related total or part has no "
        "true vintages. To correct that copy too, import the figures again without a date"
    )


class Overruled(NamedTuple):
    """A series of which other figures are read than an import gave."""

    key: SeriesKey
    obstacle: Obstacle
    newest_vintage: date


class ForecastConflict(NamedTuple):
    """A published forecast for which a delivery has another value than the store had."""

    stored: float
    delivered: float
    is_replaced: bool


@dataclass(frozen=True)
class Receipt:
    """How many rows were new or different.

    Attributes:
        rebased: The series whose other periods, at another level, are now linked on by growth.
        superseded: The series of which the store has a newer copy with other figures, which is used instead.
        number: The delivery's, as `gdpnow imports` lists it; None if it was a repeat, which is not kept.
    """

    observations: int = 0
    release_dates: int = 0
    forecasts: int = 0
    rebased: tuple[SeriesKey, ...] = ()
    superseded: tuple[SeriesKey, ...] = ()
    number: int | None = None
    overruled: tuple[Overruled, ...] = ()
    conflicts: tuple[ForecastConflict, ...] = ()

    @property
    def changed(self) -> int:
        return self.observations + self.release_dates + self.forecasts

    @property
    def notes(self) -> list[str]:
        notes = self._notes_on_overruled()
        if self.superseded:
            notes.append(
                f"{_named(self.superseded)}: the stored copy is newer (it ends later, or else was saved later) and has "
                "other figures, so it stays in use. To use this file, undo the other with `gdpnow imports --undo`"
            )
        if self.rebased:
            notes.append(
                f"{_named(self.rebased)}: rebased or revised in level, so the periods that only the older copy has "
                "are linked on by growth. `gdpnow series` marks them"
            )
        return notes + self._notes_on_forecasts()

    def _notes_on_overruled(self) -> list[str]:
        notes = []
        for obstacle in Obstacle:
            if group := [series for series in self.overruled if series.obstacle is obstacle]:
                day = max(series.newest_vintage for series in group)
                notes.append(f"{_named(series.key for series in group)}: {obstacle.format(day=day)}")
        return notes

    def _notes_on_forecasts(self) -> list[str]:
        replaced = [conflict for conflict in self.conflicts if conflict.is_replaced]
        rounded = [conflict for conflict in replaced if _is_rounded(conflict.delivered, conflict.stored)]
        corrected = [conflict for conflict in replaced if not _is_rounded(conflict.delivered, conflict.stored)]
        kept = [conflict for conflict in self.conflicts if not conflict.is_replaced]
        notes = [
            f"stored forecasts replaced by {what}: {len(group):,}, such as {group[0].stored:.10g}% by "
            f"{group[0].delivered:.10g}%. `gdpnow imports --undo {self.number}` brings the earlier ones back"
            for what, group in (("rounded ones", rounded), ("other figures", corrected))
            if group
        ]
        if kept:
            stored, delivered, _ = kept[0]
            notes.append(
                f"forecasts not used, since the store has other figures that were saved later: {len(kept):,}, such as "
                f"{'the rounded ' * _is_rounded(stored, delivered)}{stored:.10g}% for this file's {delivered:.10g}%. "
                "To use this file, save it again and import it"
            )
        return notes


def _is_rounded(short: float, exact: float) -> bool:
    """Whether the first figure is the second to fewer places. A whole number is taken to have one, as in 2.0."""
    places = max(len(np.format_float_positional(short).partition(".")[2]), 1)
    return abs(short - exact) <= 0.5 * 10.0**-places * (1 + 1e-9)


def _named(keys: Iterable[SeriesKey]) -> str:
    catalog = load_catalog().series
    titles = (f"{catalog[key].title} ({key.series_id})" if key in catalog else key.series_id for key in keys)
    names = list(dict.fromkeys(titles))
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
