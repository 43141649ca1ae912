"""The sheets of one release of the national accounts, joined into each series as it stood on each of their days.

A series can be in several tables, which need not share a day, a span or a unit: consumption is in billions with
GDP and in millions in the next day's detail, and the years before 1969 or 1997 are in a table of their own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS, Delivery, SeriesKey
from gdpnow_assets.sources.files.tables.units import scale_of

# A table that ends this long before its day is one of early years. Annual tables can be two years behind.
_CLOSED_AFTER = np.timedelta64(4 * 365, "D")
# Two tables are on one footing if they differ by no more than this share, or than the rounding of the coarser.
_AGREEMENT, _ROUNDING = 1e-3, 0.051


class _Print(NamedTuple):
    """A series in one sheet. `rounding` is how far its figures may be from the exact ones."""

    day: np.datetime64
    periods: np.ndarray
    values: np.ndarray
    rounding: float

    @property
    def is_closed(self) -> bool:
        return bool(self.day - self.periods.max() > _CLOSED_AFTER)

    def agrees_with(self, other: "_Print") -> bool:
        _, ours, theirs = np.intersect1d(self.periods, other.periods, return_indices=True)
        slack = max(self.rounding, other.rounding)
        return np.allclose(self.values[ours], other.values[theirs], rtol=_AGREEMENT, atol=slack)

    def extended(self, other: "_Print") -> "_Print":
        extra = ~np.isin(other.periods, self.periods)
        return self._replace(
            periods=np.append(self.periods, other.periods[extra]), values=np.append(self.values, other.values[extra])
        )


def join_sheets(origin: str, sheets: Sequence[Delivery]) -> Delivery:
    """The sheets all have a day. Each series comes out whole on each day, in the finest unit that it is printed in."""
    found = defaultdict(list)
    for sheet in sheets:
        rows = sheet.observations
        periods, days, values = (rows[name].to_numpy() for name in OBSERVATION_COLUMNS[2:])
        for key, at in rows.groupby(list(SeriesKey._fields), sort=False).indices.items():
            found[SeriesKey(*key)].append((sheet.units.get(key, ""), days[at[0]], periods[at], values[at]))
    units: dict[SeriesKey, str] = {}
    editions, notes = [], [note for sheet in sheets for note in sheet.skipped]
    for key, tables in found.items():
        finest = min((text for text, *_ in tables), key=lambda text: scale_of(text) or np.inf)
        prints = []
        for text, day, periods, values in tables:
            factor = (scale_of(text) or 1) / (scale_of(finest) or 1) if scale_of(text) else 1
            prints.append(_Print(day, periods, values * factor, _ROUNDING * factor))
        editions += [(key, edition) for edition in _editions(key, prints, notes)]
        units |= {key: finest} if finest else {}
    return Delivery(origin, _table(editions), units=units, skipped=tuple(dict.fromkeys(notes)))


def _editions(key: SeriesKey, prints: list[_Print], notes: list[str]) -> Iterator[_Print]:
    """A table of early years is no edition by itself: it lengthens those of its day and later."""
    prints = sorted(prints, key=lambda one: (-one.periods.max().astype(np.int64), one.rounding, -one.periods.size))
    current = [one for one in prints if not one.is_closed] or prints[:1]
    opening, standing = min(one.day for one in current), None
    for day in sorted({one.day for one in prints if one.day >= opening}):
        own = [one for one in current if one.day == day]
        if not (standing := own[0] if own else standing):
            continue
        size = standing.periods.size
        for other in [*own[1:], *(one for one in prints if one.is_closed and one.day <= day)]:
            if standing.agrees_with(other):
                standing = standing.extended(other)
            else:
                notes.append(f"{key.series_id} ({key.frequency}) differs between tables: read from the most recent")
        if own or standing.periods.size > size:
            yield standing._replace(day=day)


def _table(editions: list[tuple[SeriesKey, _Print]]) -> pd.DataFrame:
    if not editions:
        return Delivery("").observations
    keys, prints = zip(*editions, strict=True)
    sizes = [one.periods.size for one in prints]
    columns = (
        *(np.repeat(np.array(names, dtype=object), sizes) for names in zip(*keys, strict=True)),
        np.concatenate([one.periods for one in prints]),
        np.repeat([one.day for one in prints], sizes),
        np.concatenate([one.values for one in prints]),
    )
    return pd.DataFrame(dict(zip(OBSERVATION_COLUMNS, columns, strict=True)))
