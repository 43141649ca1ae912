"""Cleaning a raw series for the model: impossible values are dropped, and holes are filled (Mods, December 2025)."""

from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.faults import IMPOSSIBLE, Fault, find_faults, list_recent, months_behind


@dataclass(frozen=True)
class Reading:
    """A raw series as the model reads it.

    Attributes:
        values: The usable values, with the holes filled.
        published: The usable values, with the holes left open.
        filled: The values that were put in the holes.
        notes: What was done about the recent `faults`, for a step that uses the series to report.
        late: A message if the usable values are stale.
        overdue: Whether they lack a period that the calendar says is out.
    """

    series_id: str
    values: TimeSeries
    published: TimeSeries
    filled: TimeSeries = NOTHING
    notes: Fallbacks = ()
    late: Fallbacks = ()
    optional: bool = False
    faults: tuple[Fault, ...] = field(default=(), repr=False)
    real_time: bool = field(default=False, repr=False)
    release: str | None = field(default=None, repr=False)
    overdue: bool = field(default=False, repr=False)

    @property
    def lacking(self) -> tuple[str, ...]:
        return () if self.values else (self.series_id,)


def clean_series(series: Series, observed: Observed, spec: Spec) -> Reading:
    name, (faults, published) = series.series_id, find_faults(series, observed, spec)
    notes = [
        f"{name}: {fault.problem}; {'treated as missing' if fault.kind in IMPOSSIBLE else 'used as published'}"
        for fault in faults
        if fault.kind in (*IMPOSSIBLE, "leap") and fault.recent_dates
    ]
    values, filled = published, NOTHING
    if series.frequency != "Q" and (holes := np.isnan(published.values)).any():
        values = fill_holes(published, spec)
        filled = published.with_values(np.where(holes, values.values, np.nan))
        if dates := list_recent(published, published.start + np.flatnonzero(holes)):
            how = "from the months either side" if spec.geometric_price_fill else "with the month before"
            notes.append(f"{name}: {dates} filled {how}")
    late = staleness(name, published, observed.due, spec.stale_months)
    return Reading(
        name,
        values,
        published,
        filled,
        tuple(notes),
        (late,) if late else (),
        series.optional,
        faults,
        real_time=observed.known_on is not None,
        release=series.release,
        overdue=bool(values) and values.stop < observed.due,
    )


def fill_holes(series: TimeSeries, spec: Spec) -> TimeSeries:
    """One missing month becomes the geometric mean of its neighbours, and several a constant growth path."""
    positions, seen = np.arange(len(series)), np.isfinite(series.values)
    if seen.all():
        return series
    known = series.values[seen]
    if not spec.geometric_price_fill:
        return series.with_values(known[seen.cumsum() - 1])
    if (known > 0).all():
        between = np.exp(np.interp(positions, positions[seen], np.log(known)))
    else:
        between = np.interp(positions, positions[seen], known)
    return series.with_values(np.where(seen, series.values, between))


def staleness(name: str, series: TimeSeries, due: int | None, months: int) -> str | None:
    """A message if the series is at least `months` behind the calendar."""
    if not series or due is None or months_behind(series, due) < months:
        return None
    return f"{name} is stale: it ends in {series.last}, and {series.period(due - 1)} is due"
