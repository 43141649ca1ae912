"""What became of a delivery."""

from dataclasses import dataclass

from gdpnow_assets.datatypes.delivery import SeriesKey

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Receipt:
    """How many rows were new or different.

    Attributes:
        rebased: The series whose other periods, at another level, are now linked on by growth.
        behind: The series of which the store has a newer copy with other figures, which leads.
        number: The delivery's, as `gdpnow imports` lists it; None if it was a repeat, which is not kept.
    """

    observations: int = 0
    release_dates: int = 0
    forecasts: int = 0
    rebased: tuple[SeriesKey, ...] = ()
    behind: tuple[SeriesKey, ...] = ()
    number: int | None = None

    @property
    def changed(self) -> int:
        return self.observations + self.release_dates + self.forecasts

    @property
    def notes(self) -> list[str]:
        """For the user to read."""
        notes = []
        if self.behind:
            notes.append(
                f"{_named(self.behind)}: the stored copy is newer (it ends later, or else was saved later) and has "
                "other figures, so it is kept in the lead. To use this one, take that back with `gdpnow imports --undo`"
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
