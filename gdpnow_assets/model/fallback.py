"""How the model chooses among alternatives: it takes the finest whose data are there, and reports the fallback."""

import functools
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

Fallbacks = tuple[str, ...]


class X13Fallback(str):
    """The note that a series was seasonally adjusted by moving averages. Code knows it by this type."""


@dataclass(frozen=True)
class Choice(Generic[T]):
    chosen: T | None
    fallbacks: Fallbacks = ()


def choose(
    subject: str, alternatives: Sequence[T], *checks: Callable[[T], str | None], otherwise: str = "left out"
) -> Choice[T]:
    """Take the first of the `alternatives` that passes the first check. If none does, try the next check.

    A check returns the reason why an alternative cannot be used, or None. The note names the `subject` that is
    being chosen, and ends with `otherwise` if nothing passes.
    """
    first_reason = None
    for check in checks:
        for position, alternative in enumerate(alternatives):
            reason = check(alternative)
            first_reason = first_reason or reason
            if reason is None:
                notes = (f"{subject}: {first_reason}; used {brief(alternative)}",) if position else ()
                return Choice(alternative, notes)
    return Choice(None, (f"{subject}: {first_reason}; {otherwise}",) if first_reason else ())


def brief(alternative: object) -> str:
    text = str(alternative)
    return text if len(text) <= 80 else _shortened(text)


@functools.cache
def _shortened(text: str) -> str:
    return textwrap.shorten(text, 70, placeholder=" ...")


def listed(names: Iterable[str], most: int = 4) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most} more" if len(unique) > most else ""
    return ", ".join(unique[:most]) + more


def lacks(names: Iterable[str]) -> str | None:
    text = listed(names)
    return f"lacks {text}" if text else None
