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
_EARLY_YEARS_AGE = np.timedelta64(4 * 365, "D")
# Two tables agree if they differ by no more than this share, or than the rounding of the coarser.
_AGREEMENT, _ROUNDING = 1e-3, 0.051


class _Printed(NamedTuple):
    """A series as one sheet copies it. `rounding` is how far its figures may be from the exact ones."""

    day: np.datetime64
    periods: np.ndarray
    values: np.ndarray
    rounding: float

    @property
    def is_early_years(self) -> bool:
        return bool(self.day - self.periods.max() > _EARLY_YEARS_AGE)

    def agrees_with(self, other: "_Printed") -> bool:
        _, ours, theirs = np.intersect1d(self.periods, other.periods, return_indices=True)
        slack = max(self.rounding, other.rounding)
        return np.allclose(self.values[ours], other.values[theirs], rtol=_AGREEMENT, atol=slack)

    def extended(self, other: "_Printed") -> "_Printed":
        extra = ~np.isin(other.periods, self.periods)
        return self._replace(
            periods=np.append(self.periods, other.periods[extra]), values=np.append(self.values, other.values[extra])
        )


def join_sheets(origin: str, sheets: Sequence[Delivery]) -> Delivery:
    """Join dated sheets, so that each series is complete on each day, in the finest unit that it is printed in."""
    found = defaultdict(list)
    for sheet in sheets:
        rows = sheet.observations
        periods, days, values = (rows[name].to_numpy() for name in OBSERVATION_COLUMNS[2:])
        for key, at in rows.groupby(list(SeriesKey._fields), sort=False).indices.items():
            found[SeriesKey(*key)].append((sheet.units.get(key, ""), days[at[0]], periods[at], values[at]))
    units: dict[SeriesKey, str] = {}
    vintages, notes = [], [note for sheet in sheets for note in sheet.skipped]
    for key, tables in found.items():
        finest = min((text for text, *_ in tables), key=lambda text: scale_of(text) or np.inf)
        copies = []
        for text, day, periods, values in tables:
            factor = (scale_of(text) or 1) / (scale_of(finest) or 1) if scale_of(text) else 1
            copies.append(_Printed(day, periods, values * factor, _ROUNDING * factor))
        vintages += [(key, vintage) for vintage in _vintages(key, copies, notes)]
        units |= {key: finest} if finest else {}
    return Delivery(origin, _table(vintages), units=units, skipped=tuple(dict.fromkeys(notes)))


def _vintages(key: SeriesKey, copies: list[_Printed], notes: list[str]) -> Iterator[_Printed]:
    """Yield the series as it stood on each day. A table of early years only lengthens those of its day and later."""
    copies = sorted(copies, key=lambda copy: (-copy.periods.max().astype(np.int64), copy.rounding, -copy.periods.size))
    current = [copy for copy in copies if not copy.is_early_years] or copies[:1]
    first_day, in_force = min(copy.day for copy in current), None
    for day in sorted({copy.day for copy in copies if copy.day >= first_day}):
        of_day = [copy for copy in current if copy.day == day]
        if not (in_force := of_day[0] if of_day else in_force):
            continue
        size = in_force.periods.size
        for other in [*of_day[1:], *(copy for copy in copies if copy.is_early_years and copy.day <= day)]:
            if in_force.agrees_with(other):
                in_force = in_force.extended(other)
            else:
                notes.append(f"{key.series_id} ({key.frequency}) differs between tables: read from the most recent")
        if of_day or in_force.periods.size > size:
            yield in_force._replace(day=day)


def _table(vintages: list[tuple[SeriesKey, _Printed]]) -> pd.DataFrame:
    if not vintages:
        return Delivery("").observations
    keys, copies = zip(*vintages, strict=True)
    sizes = [copy.periods.size for copy in copies]
    columns = (
        *(np.repeat(np.array(names, dtype=object), sizes) for names in zip(*keys, strict=True)),
        np.concatenate([copy.periods for copy in copies]),
        np.repeat([copy.day for copy in copies], sizes),
        np.concatenate([copy.values for copy in copies]),
    )
    return pd.DataFrame(dict(zip(OBSERVATION_COLUMNS, columns, strict=True)))
