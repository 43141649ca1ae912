"""The one detector of faults in a raw series. The model, the grade, `status` and the asset checks all read it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, Array, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.fallback import listed

FaultKind = Literal["missing", "late", "stale", "hole", "not_positive", "other_units", "frozen", "leap"]
IMPOSSIBLE: tuple[FaultKind, ...] = ("not_positive", "other_units", "frozen")  # such values are dropped

_RECENT_PERIODS = 9  # an older fault has too little bearing on the nowcast to report


@dataclass(frozen=True)
class Fault:
    """`periods` are the ordinals that the fault affects in `values`, the series as it was examined."""

    series: Series
    kind: FaultKind
    values: TimeSeries
    periods: tuple[int, ...] = ()

    @property
    def recent_dates(self) -> str:
        return list_recent(self.values, self.periods)

    @property
    def problem(self) -> str:
        """What is wrong, as a phrase that follows the series' name."""
        if self.kind == "missing":
            return "is missing"
        first, last = self.values.period(self.periods[0]), self.values.period(self.periods[-1])
        span = f"in {last}" if first == last else f"from {first} to {last}"
        return {
            "hole": f"has no value in {self.recent_dates}",
            "not_positive": f"is zero or negative in {self.recent_dates}",
            "other_units": f"seems to be in other units {span}",
            "frozen": f"repeats one value in {self.recent_dates}",
            "leap": f"moves many-fold in {self.recent_dates}",
        }.get(self.kind, f"ends in {self.values.last}; {last} is due")

    @property
    def sentence(self) -> str:
        return f"{self.series.title} ({self.series.series_id}) {self.problem}."


def find_faults(series: Series, observed: Observed, spec: Spec) -> tuple[tuple[Fault, ...], TimeSeries]:
    """The faults of a series, and the series without its impossible values."""
    usable, faults = observed.values, []
    if not usable:
        return (Fault(series, "missing", usable),), usable
    if usable.stop < observed.due:
        is_stale = months_behind(usable, observed.due) >= spec.stale_months
        faults.append(Fault(series, "stale" if is_stale else "late", usable, tuple(range(usable.stop, observed.due))))
    for kind in ("hole", *IMPOSSIBLE, "leap"):
        if (marked := _mark(kind, usable.values, series, spec)).any():
            faults.append(Fault(series, kind, usable, tuple((usable.start + np.flatnonzero(marked)).tolist())))
            if kind in IMPOSSIBLE:
                usable = usable.with_values(np.where(marked, np.nan, usable.values))
    return tuple(faults), usable


def months_behind(series: TimeSeries, due: int) -> float:
    return (due - series.stop) * MONTHS_IN.get(series.frequency, 0.25)


def list_recent(series: TimeSeries, ordinals: tuple[int, ...] | np.ndarray) -> str:
    """Name those of some periods that are near the end of the series. The text is empty if none is."""
    return listed(str(series.period(ordinal)) for ordinal in ordinals if ordinal >= series.stop - _RECENT_PERIODS)


def _mark(kind: FaultKind, values: Array, series: Series, spec: Spec) -> np.ndarray:
    match kind:
        case "hole":
            return np.isnan(values)
        case "other_units":
            return _in_other_units(values, series, spec)
        case "frozen":
            return _frozen(values, spec)
        case "not_positive" if not series.signed:
            return values <= 0
        case "leap" if not series.signed:
            return np.abs(np.diff(np.log(values), prepend=np.nan)) > np.log(spec.leap)
    return np.zeros(values.size, bool)


def _in_other_units(values: Array, series: Series, spec: Spec) -> np.ndarray:
    """A positive series is judged against its neighbours, and one that crosses zero against its usual size."""
    marked, seen = np.zeros(values.size, bool), np.flatnonzero(np.abs(values) > 0)
    if seen.size > 1:
        sizes = np.abs(values[seen])
        if series.signed:
            marked[seen] = sizes > spec.signed_unit_jump * np.sort(sizes)[int(0.9 * (seen.size - 1))]
        else:
            marked[seen] = _beyond_jump(np.log(sizes), np.log(spec.unit_jump))
    return marked


def _beyond_jump(levels: Array, jump: float) -> np.ndarray:
    """Work outwards from the longest stretch without a jump, and mark each level a jump away from the last one kept."""
    marked, jumps = np.zeros(levels.size, bool), np.flatnonzero(np.abs(np.diff(levels)) > jump)
    if jumps.size:
        bounds = np.r_[0, jumps + 1, levels.size]
        anchor = bounds[np.diff(bounds).argmax()]
        for outwards in (range(anchor, levels.size), range(anchor, -1, -1)):
            kept = levels[anchor]
            for position in outwards:
                marked[position] = abs(levels[position] - kept) > jump
                kept = kept if marked[position] else levels[position]
    return marked


def _frozen(values: Array, spec: Spec) -> np.ndarray:
    """Mark the closing repeats of one value, if they are too many for how often the series repeated before."""
    marked = np.zeros(values.size, bool)
    if values.size > 1 and values[-1] == values[-2]:
        repeated = values[1:] == values[:-1]
        run = repeated.size if repeated.all() else int(repeated[::-1].argmin())
        before = repeated[:-run][-spec.frozen_memory :]
        chance = (before.sum() + 1) / (before.size + 2)  # Laplace's rule of succession
        marked[-run:] = chance**run < spec.frozen_chance
    return marked
