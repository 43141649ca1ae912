"""Evaluating a formula of the catalog on a vintage's data, keeping track of what it read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.schema import Transform
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.econometrics.seasonal import X13Error
from gdpnow_assets.model import recipes
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.readings import Reading
from gdpnow_assets.timeseries import NOTHING, TimeSeries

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
    """A formula's value, the raw series it wanted and did not find, and the raw series it found."""

    values: TimeSeries
    lacking: tuple[str, ...]
    readings: tuple[Reading, ...]
    notes: Fallbacks = ()

    @property
    def faults(self) -> Fallbacks:
        return (*self.notes, *(fault for one in self.readings for fault in one.faults))

    @property
    def late(self) -> Fallbacks:
        return tuple(message for one in self.readings for message in one.late)


def evaluate(formula: Formula, data: Data, spec: Spec) -> Evaluated:
    lacking: list[str] = []
    readings: list[Reading] = []
    # X-13 estimates a missing month itself, with the season allowed for.
    left_open = formula.functions.get("seasonally_adjust", ())

    def read(reference: Reference) -> Any:
        if reference.scope == "spec":
            return getattr(spec, reference.name)
        item = data[reference]
        if isinstance(item, Bundle):
            lacking.extend(item.lacking.get(reference.name, ()))
            return item.series.get(reference.name, NOTHING)
        if not item.values:
            lacking.extend(item.lacking)
        if isinstance(item, Reading):
            readings.append(item)
            return item.published if left_open and str(reference) in left_open else item.values
        return item.values

    notes: Fallbacks = ()
    try:
        values = formula.evaluate(read, recipes.FUNCTIONS)
    except X13Error as error:
        values = formula.evaluate(read, recipes.FUNCTIONS_WITHOUT_X13)
        notes = (f"seasonal adjustment: {error}; used moving averages",)
    return Evaluated(values, tuple(dict.fromkeys(lacking)), tuple(readings), notes)


def stationary(series: TimeSeries, transform: Transform) -> TimeSeries:
    if transform == "level":
        return series
    return series.growth() if transform == "log_difference" else series.change()
