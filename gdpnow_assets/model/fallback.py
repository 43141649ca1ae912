"""The one way the model picks among alternatives: the finest whose data are there, and a word on what it passed."""

import functools
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

Fallbacks = tuple[str, ...]
Defect = Callable[[T], str | None]

_MOST_NAMES = 4


@dataclass(frozen=True)
class Choice(Generic[T]):
    chosen: T | None
    fallbacks: Fallbacks = ()


def choose(subject: str, alternatives: Sequence[T], *standards: Defect[T], otherwise: str = "left out") -> Choice[T]:
    """The first alternative with no defect by the first standard; failing that, by the next standard.

    Args:
        subject: What is being chosen, for the message.
        alternatives: Finest first.
        standards: Each says what is wrong with an alternative, or None.
        otherwise: What happens when none will do.
    """
    reason = None
    for defect_of in standards:
        for position, alternative in enumerate(alternatives):
            defect = defect_of(alternative)
            reason = reason or defect
            if defect is None:
                return Choice(alternative, (f"{subject}: {reason}; used {brief(alternative)}",) if position else ())
    return Choice(None, (f"{subject}: {reason}; {otherwise}",) if reason else ())


def brief(alternative: object) -> str:
    text = str(alternative)
    return text if len(text) <= 80 else _shortened(text)


@functools.cache
def _shortened(text: str) -> str:
    return textwrap.shorten(text, 70, placeholder=" ...")


def listed(names: Iterable[str], most: int = _MOST_NAMES) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most} more" if len(unique) > most else ""
    return ", ".join(unique[:most]) + more


def lacks(names: Iterable[str]) -> str | None:
    text = listed(names)
    return f"lacks {text}" if text else None
