"""A house view: named, lasting judgment that stands beside the model."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class View:
    """
    Attributes:
        settings: Its figures, each written as `ID:PERIOD=VALUE`.
        last_quarter: The last quarter that any of them falls in, such as `2017Q2`.
        added_on: The day on which it was entered. If that is after `first_day`, it was entered in hindsight.
    """

    name: str
    why: str
    settings: tuple[str, ...]
    last_quarter: str
    first_day: date
    added_on: date


@dataclass(frozen=True)
class StoredView:
    """`ends_on` is the first day without the view, and `dropped_on` the day on which that was decided."""

    number: int
    view: View
    ends_on: date | None = None
    dropped_on: date | None = None

    def stands_on(self, day: date) -> bool:
        return self.view.first_day <= day and (self.ends_on is None or day < self.ends_on)
