"""Merging several batches of one series. Which takes precedence never depends on the order of importing."""

import functools
from collections.abc import Iterable, Sequence

import numpy as np

from gdpnow_assets.store.batches import SeriesBatch
from gdpnow_assets.store.editions import EMPTY, Edition, link, overlay

PATCH_PERIODS = 2


def is_patch(copy: SeriesBatch) -> bool:
    """A copy this short is a correction or an addition: it says nothing of when the series was downloaded."""
    return copy.periods.size <= PATCH_PERIODS


def newest_first(copies: Iterable[SeriesBatch]) -> list[SeriesBatch]:
    """Rank the copies other than patches. The newer one ends later, or else was saved on a later day.

    Files that were copied or unpacked together have one day and times that mean nothing. Among those, the one that
    starts later is taken for an update of the other; with the same span, the one saved last is a correction.
    """

    def recency(copy: SeriesBatch) -> tuple[object, ...]:
        return copy.periods[-1], copy.delivery.saved_at.date(), copy.periods[0], *_save_order(copy)

    return sorted((copy for copy in copies if not is_patch(copy)), key=recency, reverse=True)


def merge_copies(copies: Sequence[SeriesBatch]) -> Edition:
    """The newest copy with the older ones linked on, and any patch that was saved after it or fills a gap."""
    ranked = newest_first(copies)
    merged = functools.reduce(lambda new, old: link(old.edition, new), ranked, EMPTY)
    covered = merged.periods
    for patch in sorted(filter(is_patch, copies), key=_save_order):
        is_later = not ranked or _save_order(patch) > _save_order(ranked[0])
        merged = overlay(merged, patch.edition.only(is_later | ~np.isin(patch.periods, covered)))
    return merged


def by_precedence(editions: Iterable[SeriesBatch]) -> list[SeriesBatch]:
    """Rank the editions of one day, such as a workbook and its companion of early years, or a correction."""
    return sorted(editions, key=lambda edition: (edition.periods[-1], *_save_order(edition)), reverse=True)


def merge_editions(editions: Iterable[SeriesBatch]) -> Edition:
    """The editions of one day as one. A patch that was saved after the first in rank corrects it, as with copies."""
    ranked = by_precedence(editions)
    merged = functools.reduce(lambda new, old: overlay(old.edition, new), ranked, EMPTY)
    for patch in sorted(filter(is_patch, ranked), key=_save_order):
        if _save_order(patch) > _save_order(ranked[0]):
            merged = overlay(merged, patch.edition)
    return merged


def merge_vintages(batches: Iterable[SeriesBatch]) -> SeriesBatch:
    """Merge one origin's vintages. Where two give a figure for the same day, the one saved later is used."""
    ranked = sorted(batches, key=_save_order)
    together = ranked[-1]._replace(
        periods=np.concatenate([batch.periods for batch in ranked]),
        known_on=np.concatenate([batch.known_on for batch in ranked]),
        values=np.concatenate([batch.values for batch in ranked]),
    )
    return together.deduplicated()


def _save_order(batch: SeriesBatch) -> tuple[object, ...]:
    """The figures themselves break a tie between files saved at the same instant."""
    return batch.delivery.saved_at, batch.periods.tobytes(), batch.values.tobytes(), batch.known_on.tobytes()
