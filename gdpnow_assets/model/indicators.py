"""Building a monthly indicator or price from the best data present (Higgins 2014, tables A2 and A4)."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model.fallback import Fallbacks, brief, choose, lacks, listed
from gdpnow_assets.model.formula_functions.linking import backcast, fill, splice
from gdpnow_assets.model.formulas import Data, FormulaResult, evaluate
from gdpnow_assets.model.proxies import beats_own_forecast
from gdpnow_assets.model.readings import fill_holes, staleness
from gdpnow_assets.model.samples import too_short


@dataclass(frozen=True)
class Indicator:
    """
    Attributes:
        values: Empty if the indicator cannot be built, in which case `lacking` names the missing series.
        built_from: The alternative that was used.
        filled: The values computed from an interpolated month and not from a published figure.
        read: The names in that alternative, and in any that supplied its newest months.
        is_finest: Whether that alternative is the method's own construction, and not a fallback.
    """

    values: TimeSeries = NOTHING
    built_from: str | None = None
    filled: TimeSeries = NOTHING
    lacking: tuple[str, ...] = ()
    fallbacks: Fallbacks = ()
    optional: bool = field(default=False, repr=False)
    read: tuple[Reference, ...] = field(default=(), repr=False)
    is_finest: bool = field(default=False, repr=False)


def build_indicator(
    name: str,
    entry: schema.IndicatorDefinition,
    alternatives: Sequence[Formula],
    data: Data,
    spec: Spec,
    due: int | None = None,
) -> Indicator:
    """Build the finest alternative that is present and current, and lengthen it with the coarser ones.

    `due` is the period after the newest one that the indicator's release should have given.
    """

    @functools.cache
    def evaluated(formula: Formula) -> FormulaResult:
        return evaluate(formula, data, spec)

    @functools.cache
    def lengthened(formula: Formula) -> tuple[TimeSeries, Fallbacks, tuple[Reference, ...]]:
        series, read, notes = evaluated(formula).values, evaluated(formula).read, []
        coarser = [*alternatives[alternatives.index(formula) + 1 :], *entry.proxies]
        for other in coarser if series and entry.splice != "none" else ():
            behind = due is not None and series.stop < due
            if series.start <= spec.factor_start and not behind:
                break
            longer = _join(series, evaluated(other), entry, due, spec)
            if longer.stop > series.stop:
                notes.append(f"{name}: carried on after {series.last} by {brief(other)}")
                notes += evaluated(other).remarks(name)
                read += evaluated(other).read
            series = longer
        return series, tuple(notes), read

    def why_unusable(formula: Formula, months: int) -> str | None:
        series = lengthened(formula)[0]
        if not series:
            return lacks(evaluated(formula).lacking) or "has too little history"
        if staleness(name, series, due, months):
            return f"its data end in {series.last}"
        coarser = (lengthened(other)[0] for other in alternatives[alternatives.index(formula) + 1 :])
        current = (other for other in coarser if not staleness(name, other, due, months))
        return f"its data begin only in {series.first}" if too_short(series, current, spec) else None

    standards = (functools.partial(why_unusable, months=months) for months in (spec.stale_months, spec.dead_months))
    choice = choose(name, alternatives, *standards)
    if choice.chosen is None:
        return Indicator(lacking=evaluated(alternatives[0]).lacking or (name,), optional=entry.optional)

    used, (values, carried, read) = evaluated(choice.chosen), lengthened(choice.chosen)
    notes = [*choice.fallbacks, *carried, *used.faults]
    if used.lacking:
        notes.append(f"{name}: built without {listed(used.lacking)}")
    if late := staleness(name, values, due, spec.stale_months):
        notes.append(late)
    notes += [*used.late, *used.late_parts(name, values.stop)]
    if values.frequency == "M":
        values = fill_holes(values, spec)
    filled, is_finest = _interpolated_values(values, used), choice.chosen is alternatives[0]
    return Indicator(values, brief(choice.chosen), filled, (), tuple(notes), read=read, is_finest=is_finest)


def _join(
    series: TimeSeries, coarser: FormulaResult, entry: schema.IndicatorDefinition, due: int | None, spec: Spec
) -> TimeSeries:
    """Lengthen a series by a coarser one, which may add new months only if it has beaten the series' own forecast.

    It must also have all of its inputs: total imports are no proxy for equipment unless gold can be taken out.
    """
    if entry.splice == "backcast":
        return backcast(series, coarser.values, spec.least_months)
    proxy = coarser.values.before(max(series.stop, due or series.stop))
    if proxy.stop > series.stop and (coarser.lacking or not beats_own_forecast(series, proxy, entry, spec)):
        proxy = proxy.before(series.stop)
    return splice(series, proxy) if entry.splice == "growth" else fill(series, proxy)


def _interpolated_values(values: TimeSeries, used: FormulaResult) -> TimeSeries:
    holes = [reading.filled for reading in used.readings if reading.filled]
    holes = [series for series in holes if series.frequency == values.frequency]
    if not holes:
        return NOTHING
    filled = np.any([np.isfinite(series.window(values.start, values.stop)) for series in holes], axis=0)
    return values.with_values(np.where(filled, values.values, np.nan))
