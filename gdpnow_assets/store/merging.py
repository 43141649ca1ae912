"""Which of several runs of a series leads. It is told from the runs, never from the order they came in."""

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from gdpnow_assets.store.editions import EMPTY, Edition, link, overlay
from gdpnow_assets.store.runs import Run, last_of_each

PATCH_PERIODS = 2


def is_patch(copy: Run) -> bool:
    """So short a copy is a correction or an addition: it says nothing of when the series was downloaded."""
    return copy.periods.size <= PATCH_PERIODS


def newest_first(copies: Iterable[Run]) -> list[Run]:
    """Less the patches. The newer copy is the one that reaches further, and then the one saved on a later day.

    Files that were copied or unpacked together have one day and times that mean nothing. Among those, the one that
    starts later is taken for an update of the other; with the same span, the one saved last is a correction.
    """

    def age(copy: Run) -> tuple[object, ...]:
        return copy.periods[-1], copy.sender.saved_at.date(), copy.periods[0], *_saved(copy)

    return sorted((copy for copy in copies if not is_patch(copy)), key=age, reverse=True)


def merge_copies(copies: Sequence[Run]) -> Edition:
    """The newest copy with the older ones linked on, and any patch that is later than it or fills a gap."""
    ranked = newest_first(copies)
    merged = functools.reduce(lambda new, old: link(old.edition, new), ranked, EMPTY)
    given = merged.periods
    for patch in sorted(filter(is_patch, copies), key=_saved):
        is_later = not ranked or _saved(patch) > _saved(ranked[0])
        merged = overlay(merged, patch.edition.only(is_later | ~np.isin(patch.periods, given)))
    return merged


def leading_first(editions: Iterable[Run]) -> list[Run]:
    """Of one day: a workbook and its companion of early years, say, or a release and its correction."""
    return sorted(editions, key=lambda one: (one.periods[-1], *_saved(one)), reverse=True)


def merge_editions(editions: Iterable[Run]) -> Edition:
    return functools.reduce(lambda new, old: overlay(old.edition, new), leading_first(editions), EMPTY)


def merge_vintages(runs: Iterable[Run]) -> Run:
    """One origin's. Where two give a figure for the same day, the one saved later stands."""
    ranked = sorted(runs, key=_saved)
    together = ranked[-1]._replace(
        periods=np.concatenate([run.periods for run in ranked]),
        known_on=np.concatenate([run.known_on for run in ranked]),
        values=np.concatenate([run.values for run in ranked]),
    )
    return together.only(last_of_each(together.rows))


def _saved(run: Run) -> tuple[object, ...]:
    """The figures themselves settle a dead heat."""
    return run.sender.saved_at, run.periods.tobytes(), run.values.tobytes()
