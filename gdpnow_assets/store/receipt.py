"""The store's report of what a delivery changed."""

from dataclasses import dataclass

from gdpnow_assets.datatypes.delivery import SeriesKey

_NAMES_SHOWN = 5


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

    @property
    def changed(self) -> int:
        return self.observations + self.release_dates + self.forecasts

    @property
    def notes(self) -> list[str]:
        notes = []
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
        return notes


def _named(keys: tuple[SeriesKey, ...]) -> str:
    names = list(dict.fromkeys(key.series_id for key in keys))
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
