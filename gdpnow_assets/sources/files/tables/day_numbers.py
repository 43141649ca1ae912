"""Dates that have lost their format, and show as a program's count of days."""

from collections.abc import Sequence
from datetime import date, timedelta

EPOCHS = {"Excel": date(1899, 12, 30), "Stata": date(1960, 1, 1), "R": date(1970, 1, 1)}
_FARTHEST_AHEAD = timedelta(days=2 * 366)


def day_counts(numbers: Sequence[int]) -> list[str]:
    """Whose count it can be: those that give firsts of months, or else their last days. None may."""
    distinct, latest = set(numbers), date.today() + _FARTHEST_AHEAD
    possible = {name: epoch for name, epoch in EPOCHS.items() if epoch + timedelta(max(distinct)) <= latest}
    for days_to_first in (0, 1):
        steps = [timedelta(number + days_to_first) for number in distinct]
        if names := [name for name, epoch in possible.items() if all((epoch + step).day == 1 for step in steps)]:
            return names
    return []


def day_count(numbers: Sequence[int]) -> str:
    return next(iter(day_counts(numbers)), "Excel")
