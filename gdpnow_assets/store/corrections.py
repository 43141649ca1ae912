"""Finding the figures of an import that will not be read, because a true vintage gives other ones."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.store.batches import SeriesBatch, row_keys
from gdpnow_assets.store.connection import Connection
from gdpnow_assets.store.delivery_tables import SERIES_FILTER
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.loading import read_records
from gdpnow_assets.store.receipt import Obstacle, Overruled
from gdpnow_assets.store.record import FRAGMENT_PERIODS, Record

_LAPSED_PERIODS = 2
_LAG = np.timedelta64(62, "D")  # a part can end up to two months before its total and still be current


def find_overruled(db: Connection, batches: Sequence[SeriesBatch]) -> tuple[Overruled, ...]:
    """Check an import that is already stored. A whole edition is no correction: later ones are meant to differ."""
    batches = [batch for batch in batches if batch.form != "edition" or _is_short(batch)]
    if not batches:
        return ()
    sql = f"SELECT DISTINCT series_id FROM standing_figures WHERE form <> 'copy' AND {SERIES_FILTER}"
    rows = db.execute(sql, {"ids": sorted({batch.key.series_id for batch in batches})}).fetchall()
    with_vintages = {series_id for (series_id,) in rows}
    batches = [batch for batch in batches if batch.key.series_id in with_vintages]
    related = {key.series_id for batch in batches for key in _family_of(batch.key)}
    records = read_records(db, sorted(with_vintages | related)) if batches else {}
    return tuple(dict.fromkeys(filter(None, (_check(batch, records) for batch in batches))))


def _check(batch: SeriesBatch, records: Mapping[SeriesKey, Record]) -> Overruled | None:
    record = records.get(batch.key, Record())  # the id may have vintages only at another frequency
    newest = record.real_time(date.max)
    if not (newest.known_on and newest.periods.size):
        return None
    family = [records[key] for key in _family_of(batch.key) if key in records]
    is_mixed = not record.is_fragment(newest) and any(_lacks_vintage(newest, member) for member in family)
    obstacle = (_obstacle_to_undated if batch.form == "copy" else _obstacle_to_dated)(batch, record, newest, is_mixed)
    return Overruled(batch.key, obstacle, newest.known_on) if obstacle else None


def _obstacle_to_undated(batch: SeriesBatch, record: Record, newest: Edition, is_mixed: bool) -> Obstacle | None:
    reads_copy_today = record.is_fragment(newest) or _has_lapsed(record, newest)
    if not (_differs(batch, newest) or (batch.periods[-1] > newest.last_period and not reads_copy_today)):
        return None
    if not record.copy_beside(newest).periods.size:
        return Obstacle.UNDATED
    return Obstacle.COPY_IN_NOWCASTS if is_mixed else Obstacle.COPY_ONLY


def _obstacle_to_dated(batch: SeriesBatch, record: Record, newest: Edition, is_mixed: bool) -> Obstacle | None:
    if not _is_short(batch):
        return Obstacle.LATER_VINTAGE if _loses_a_tie(batch, record) else None
    if _differs(batch, newest):
        return Obstacle.LATER_VINTAGE
    if not _differs(batch, record.copy_beside(newest)):
        return None
    if _has_lapsed(record, newest):
        return Obstacle.LAPSED
    return Obstacle.VINTAGE_NOT_IN_NOWCASTS if is_mixed else None


def _has_lapsed(record: Record, newest: Edition) -> bool:
    """Whether the vintages stopped so long before the revised copy ends that no calendar is needed to tell."""
    periods = record.copy_beside(newest).periods
    only_in_copy = np.setdiff1d(periods[periods > newest.periods[0]], newest.periods)
    return only_in_copy.size > _LAPSED_PERIODS and not record.is_fragment(newest)


def _family_of(key: SeriesKey) -> list[SeriesKey]:
    """The totals and parts that are read from true vintages only if all of them have some: see families.toml."""
    families = (members for members in load_catalog().family_members.values() if key in members)
    return [member for members in families for member in members if member != key]


def _lacks_vintage(vintage: Edition, member: Record) -> bool:
    """Whether a related series had only its revised copy to be read from on the day of this vintage."""
    end = member.last_period_on(vintage.known_on or date.max)
    return bool(end < min(vintage.last_period - _LAG, member.copy.last_period))


def _is_short(batch: SeriesBatch) -> bool:
    return np.unique(batch.periods).size < FRAGMENT_PERIODS


def _differs(batch: SeriesBatch, edition: Edition) -> bool:
    """Whether an edition has another value for some period than the last one that the batch gives."""
    is_last = np.append(batch.periods[1:] != batch.periods[:-1], True)
    shared = batch.only(is_last & ~np.isnan(batch.values) & np.isin(batch.periods, edition.periods))
    return bool(edition.lacks(Edition(shared.periods, shared.values)).any())


def _loses_a_tie(batch: SeriesBatch, record: Record) -> bool:
    """Whether an origin that takes precedence gives another value for the same period on the same day."""
    place = list(record.origins).index(batch.delivery.origin)
    keys = row_keys(batch.periods, batch.known_on)
    for other in list(record.origins.values())[place + 1 :]:
        _, ours, theirs = np.intersect1d(keys, row_keys(other.periods, other.known_on), return_indices=True)
        if not np.array_equal(batch.values[ours], other.values[theirs], equal_nan=True):
            return True
    return False
