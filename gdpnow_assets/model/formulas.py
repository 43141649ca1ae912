"""Evaluate a formula of the catalog on a vintage's data, and record what it read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.econometrics.seasonal import X13Error
from gdpnow_assets.model.fallback import Fallbacks, X13Fallback, listed
from gdpnow_assets.model.formula_functions import FUNCTIONS, FUNCTIONS_WITHOUT_X13
from gdpnow_assets.model.readings import Reading

# The value of each name in a step's formulas: a Reading, a SeriesGroup, or a result with `values` and `lacking`.
Data = Mapping[Reference, Any]


@dataclass(frozen=True)
class SeriesGroup:
    """Several series from one step, which formulas read as `step.name`. `lacking` lists each one's missing inputs."""

    series: Mapping[str, TimeSeries]
    lacking: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class FormulaResult:
    """A formula's values, with the raw series that were missing (`lacking`) and those that were read.

    A series is `behind` if it is not yet stale but lacks a month that is due, or that others of its release have.
    """

    values: TimeSeries
    lacking: tuple[str, ...]
    readings: tuple[Reading, ...]
    notes: Fallbacks = ()
    behind: tuple[Reading, ...] = ()
    read: tuple[Reference, ...] = ()

    @property
    def faults(self) -> Fallbacks:
        return (*self.notes, *(note for reading in self.readings for note in reading.notes))

    @property
    def late(self) -> Fallbacks:
        return tuple(message for reading in self.readings for message in reading.late)

    def late_parts(self, subject: str, stop: int | None = None) -> Fallbacks:
        """Say how the months missing from an input were handled. `stop` is the end of the extended result, if any."""
        if not (self.behind and self.values):
            return ()
        shortest = min((reading.values for reading in self.behind), key=lambda series: series.stop)
        covered = self.values.frequency == "M" and (stop or self.values.stop) > shortest.stop
        outcome = "other data stand in" if covered else f"forecast after {self.values.last}"
        names = listed(reading.series_id for reading in self.behind)
        return (f"{subject}: lacks {shortest.last + 1} of {names}; {outcome}",)

    def remarks(self, subject: str) -> Fallbacks:
        """Return every fallback message that a step using these values should report."""
        return (*self.faults, *self.late, *self.late_parts(subject))


def evaluate(formula: Formula, data: Data, spec: Spec) -> FormulaResult:
    lacking: list[str] = []
    references: dict[Reference, None] = {}
    readings: dict[Reference, Reading] = {}
    # X-13 estimates a missing month itself, with the season allowed for.
    keeps_holes = formula.functions.get("seasonally_adjust", ())

    def read(reference: Reference) -> Any:
        if reference.scope == "spec":
            return getattr(spec, reference.name)
        item, references[reference] = data[reference], None
        if isinstance(item, SeriesGroup):
            lacking.extend(item.lacking.get(reference.name, ()))
            return item.series.get(reference.name, NOTHING)
        if not item.values:
            lacking.extend(item.lacking)
        if isinstance(item, Reading):
            readings[reference] = item
            return item.published if keeps_holes and str(reference) in keeps_holes else item.values
        return item.values

    notes: Fallbacks = ()
    try:
        values = formula.evaluate(read, FUNCTIONS)
    except X13Error as error:
        values = formula.evaluate(read, FUNCTIONS_WITHOUT_X13)
        notes = (X13Fallback(f"seasonal adjustment: {error}; used moving averages"),)
    current = [reading for reference, reading in readings.items() if reference.scope != "earlier"]
    return FormulaResult(
        values, tuple(dict.fromkeys(lacking)), tuple(readings.values()), notes, _behind(current), tuple(references)
    )


def _behind(readings: list[Reading]) -> tuple[Reading, ...]:
    current = [reading for reading in readings if reading.values and not reading.late]
    monthly = [reading for reading in current if reading.values.frequency == "M"]
    newest = {reading.release: reading.values.stop for reading in sorted(monthly, key=lambda item: item.values.stop)}
    return tuple(reading for reading in monthly if reading.overdue or reading.values.stop < newest[reading.release])


def stationary(series: TimeSeries, transform: Transform) -> TimeSeries:
    if transform == "level":
        return series
    return series.growth() if transform == "log_difference" else series.change()
