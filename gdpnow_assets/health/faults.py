"""What is wrong with each raw series of a vintage, and which months it costs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, dates_of, ordinals_of
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.readings import Reading
from gdpnow_assets.model.wiring import keys

# `unsupplied` is an optional series that is absent or given up, which is no fault but might help.
State = Literal["absent", "late", "flawed", "short", "unsupplied"]


@dataclass(frozen=True, eq=False)
class Fault:
    """
    Attributes:
        stop: One past the last month that the series has; None if it is of no use at all.
        months: Those that are out by the calendar and that it does not give.
    """

    series: Series
    state: State
    stop: int | None
    months: range | tuple[int, ...]

    @cached_property
    def node(self) -> str:
        return keys.reading(keys.raw(self.series.key))


def find_faults(nowcast: Nowcast) -> list[Fault]:
    catalog, spec, vintage = load_catalog(), nowcast.values[keys.SPEC], nowcast.vintage
    this_month = int(ordinals_of("M", np.array([vintage.day], "datetime64[D]"))[0])
    faults: list[Fault] = []
    for key, series in catalog.series.items():
        if not series.pooled_only:
            observed, reading = nowcast.as_read.series[key], nowcast.values[keys.reading(keys.raw(key))]
            if not reading.published and (release := settings().anticipated.get(key.series_id)):
                observed = replace(observed, due=vintage.due[release])
            faults += _faults_of(series, observed, reading, this_month, spec)
    return faults


def _faults_of(series: Series, observed: Observed, reading: Reading, this_month: int, spec: Spec) -> Iterator[Fault]:
    frequency, kept = series.frequency, reading.published
    due, stop = _month(frequency, observed.due), _month(frequency, kept.stop)
    # Quarterly figures weigh and price the months after them, so all that are over depend on them.
    reach = this_month if frequency == "Q" else due
    if series.optional and (not kept or due - stop >= spec.dead_months):
        yield Fault(series, "unsupplied", None, range(reach))
    elif not kept:
        yield Fault(series, "flawed" if observed.values else "absent", None, range(reach))
    elif stop < due:
        state: State = "flawed" if observed.values.stop >= observed.due else "late"
        yield Fault(series, state, stop, range(stop, reach))
    elif frequency == "M" and len(kept) < spec.least_months:
        yield Fault(series, "short", None, range(reach))
    if frequency == "M" and reading.filled:
        holes = reading.filled.start + np.flatnonzero(np.isfinite(reading.filled.values))
        yield Fault(series, "flawed", int(holes[0]), tuple(holes.tolist()))


def _month(frequency: str, stop: int) -> int:
    """One past the last month that is whole in the periods before `stop`."""
    if frequency == "W":
        return int(ordinals_of("M", dates_of("W", np.array([stop])))[0])
    return stop * MONTHS_IN[frequency]
