"""A raw series made fit to use: impossible values dropped, holes filled (Mods, December 2025), lateness named."""

from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, NOTHING, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model import flaws
from gdpnow_assets.model.fallback import Fallbacks, listed

_RECENT_PERIODS = 9  # an older fault has no bearing on the nowcast worth a message
_FLAWS = {
    "not positive": flaws.not_positive,
    "seemingly in other units": flaws.in_other_units,
    "seemingly frozen": flaws.frozen,
}


@dataclass(frozen=True)
class Reading:
    """
    Attributes:
        values: With the holes filled.
        published: With the holes left open.
        filled: The values that were put in.
        faults: What a step that uses the series should report.
        late: A message if the series is stale.
        overdue: Whether it lacks a period that the calendar says is out.
    """

    series_id: str
    values: TimeSeries
    published: TimeSeries
    filled: TimeSeries = NOTHING
    faults: Fallbacks = ()
    late: Fallbacks = ()
    optional: bool = False
    real_time: bool = field(default=False, repr=False)
    release: str | None = field(default=None, repr=False)
    overdue: bool = field(default=False, repr=False)

    @property
    def lacking(self) -> tuple[str, ...]:
        return () if self.values else (self.series_id,)


def screen(series: Series, observed: Observed, spec: Spec) -> Reading:
    name, published, faults = series.series_id, observed.values, []
    for flaw, find in _FLAWS.items():
        if (impossible := find(published.values, series, spec)).any():
            if dates := recent_periods(published, impossible):
                faults.append(f"{name}: {flaw} in {dates}; treated as missing")
            published = published.with_values(np.where(impossible, np.nan, published.values))
    if dates := recent_periods(published, flaws.leaping(published.values, series, spec)):
        faults.append(f"{name}: moves over {spec.leap:g}-fold in {dates}; used as published")
    values, filled = published, NOTHING
    if series.frequency != "Q" and (holes := np.isnan(published.values)).any():
        values = fill_holes(published, spec)
        filled = published.with_values(np.where(holes, values.values, np.nan))
        if dates := recent_periods(published, holes):
            how = "from the months either side" if spec.geometric_price_fill else "with the month before"
            faults.append(f"{name}: {dates} filled {how}")
    late = staleness(name, published, observed.due, spec.stale_months)
    return Reading(
        name,
        values,
        published,
        filled,
        tuple(faults),
        (late,) if late else (),
        series.optional,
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
    if not series or due is None or (due - series.stop) * MONTHS_IN.get(series.frequency, 0.25) < months:
        return None
    return f"{name} is stale: it ends in {series.last}, and {series.period(due - 1)} is due"


def recent_periods(series: TimeSeries, marked: np.ndarray) -> str:
    """The marked periods that are late enough to matter, as text."""
    ordinals = series.start + np.flatnonzero(marked)
    return listed(str(series.period(one)) for one in ordinals[ordinals >= series.stop - _RECENT_PERIODS])
