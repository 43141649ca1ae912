"""Rounding to two decimals so that what is shown adds up."""

from collections.abc import Mapping
from typing import TypeVar

Name = TypeVar("Name")
_NOISE = 1e-9  # a smaller part is an error of floating point, and is never rounded up to 0.01


def shown_change(before: float, after: float) -> float:
    """The difference between two figures as they are printed, which can be 0.01 from their true difference."""
    return round(round(after, 2) - round(before, 2), 2)


def round_to_total(parts: Mapping[Name, float], total: float) -> dict[Name, float]:
    """Round the parts so that they add up to the rounded total, by the largest remainder method."""
    hundredths = {name: round(100 * round(part, 2)) for name, part in parts.items()}
    adjustable = [name for name, part in parts.items() if abs(part) > _NOISE] or list(parts)
    while adjustable and (gap := round(100 * round(total, 2)) - sum(hundredths.values())):
        step = 1 if gap > 0 else -1
        remainders = {name: step * (100 * parts[name] - hundredths[name]) for name in adjustable}
        hundredths[max(remainders, key=remainders.__getitem__)] += step
    return {name: count / 100 for name, count in hundredths.items()}
