"""Evaluating a formula of the catalog on a vintage's data, keeping track of what it read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.econometrics.seasonal import X13Error
from gdpnow_assets.model import recipes
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.readings import Reading

WITHOUT_X13 = "used moving averages"

# What each name in a step's formulas stands for: a Reading, a Bundle, or a result with `values` and `lacking`.
Data = Mapping[Reference, Any]


@dataclass(frozen=True)
class Bundle:
    """Several series from one step, which formulas read as `step.name`; `lacking` says why one is empty."""

    series: Mapping[str, TimeSeries]
    lacking: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class Evaluated:
    """A formula's value, the raw series it wanted and did not find, and the raw series it found.

    Those that are `behind` lack a month that is due, or that another of their release has, and are not yet stale.
    """

    values: TimeSeries
    lacking: tuple[str, ...]
    readings: tuple[Reading, ...]
    notes: Fallbacks = ()
    behind: tuple[Reading, ...] = ()
    read: tuple[Reference, ...] = ()

    @property
    def faults(self) -> Fallbacks:
        return (*self.notes, *(fault for one in self.readings for fault in one.faults))

    @property
    def late(self) -> Fallbacks:
        return tuple(message for one in self.readings for message in one.late)

    def late_parts(self, subject: str, stop: int | None = None) -> Fallbacks:
        """What became of the months that a part lacks. `stop` is where the result ends, if it was lengthened."""
        if not (self.behind and self.values):
            return ()
        shortest = min((one.values for one in self.behind), key=lambda one: one.stop)
        covered = self.values.frequency == "M" and (stop or self.values.stop) > shortest.stop
        outcome = "other data stand in" if covered else f"forecast after {self.values.last}"
        return (f"{subject}: lacks {shortest.last + 1} of {listed(one.series_id for one in self.behind)}; {outcome}",)

    def remarks(self, subject: str) -> Fallbacks:
        """All that a step which uses the value should report."""
        return (*self.faults, *self.late, *self.late_parts(subject))


def evaluate(formula: Formula, data: Data, spec: Spec) -> Evaluated:
    lacking: list[str] = []
    references: dict[Reference, None] = {}
    readings: dict[Reference, Reading] = {}
    # X-13 estimates a missing month itself, with the season allowed for.
    left_open = formula.functions.get("seasonally_adjust", ())

    def read(reference: Reference) -> Any:
        if reference.scope == "spec":
            return getattr(spec, reference.name)
        item, references[reference] = data[reference], None
        if isinstance(item, Bundle):
            lacking.extend(item.lacking.get(reference.name, ()))
            return item.series.get(reference.name, NOTHING)
        if not item.values:
            lacking.extend(item.lacking)
        if isinstance(item, Reading):
            readings[reference] = item
            return item.published if left_open and str(reference) in left_open else item.values
        return item.values

    notes: Fallbacks = ()
    try:
        values = formula.evaluate(read, recipes.FUNCTIONS)
    except X13Error as error:
        values = formula.evaluate(read, recipes.FUNCTIONS_WITHOUT_X13)
        notes = (f"seasonal adjustment: {error}; {WITHOUT_X13}",)
    current = [one for reference, one in readings.items() if reference.scope != "earlier"]
    return Evaluated(
        values, tuple(dict.fromkeys(lacking)), tuple(readings.values()), notes, _behind(current), tuple(references)
    )


def _behind(readings: list[Reading]) -> tuple[Reading, ...]:
    monthly = [one for one in readings if one.values and one.values.frequency == "M" and not one.late]
    return tuple(
        one
        for one in monthly
        if one.overdue or any(other.release == one.release and other.values.stop > one.values.stop for other in monthly)
    )


def stationary(series: TimeSeries, transform: Transform) -> TimeSeries:
    if transform == "level":
        return series
    return series.growth() if transform == "log_difference" else series.change()
