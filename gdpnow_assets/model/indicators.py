"""Building a monthly indicator or price from the best data present (Higgins 2014, tables A2 and A4)."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog import schema
from gdpnow_assets.catalog.formula import Formula, Reference
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.model import recipes
from gdpnow_assets.model.fallback import Fallbacks, brief, choose, lacks, listed
from gdpnow_assets.model.formulas import Data, Evaluated, evaluate
from gdpnow_assets.model.proxies import beats_own_forecast
from gdpnow_assets.model.readings import fill_holes, staleness


@dataclass(frozen=True)
class Indicator:
    """
    Attributes:
        values: Empty if it cannot be built. The steps that wanted it then say so, naming what is `lacking`.
        built_from: The alternative that was used.
        filled: The months that rest on a filled hole and not on a published figure.
        read: The names in that alternative, and in any that carried it on.
    """

    values: TimeSeries = NOTHING
    built_from: str | None = None
    filled: TimeSeries = NOTHING
    lacking: tuple[str, ...] = ()
    fallbacks: Fallbacks = ()
    optional: bool = field(default=False, repr=False)
    read: tuple[Reference, ...] = field(default=(), repr=False)


def build_indicator(
    name: str, entry: schema.Indicator, alternatives: Sequence[Formula], data: Data, spec: Spec, due: int | None = None
) -> Indicator:
    """The finest alternative that is there and current, lengthened by the coarser ones.

    Any of them lengthens its history. Only one that has beaten the series' own forecast carries it on.

    Args:
        due: One past the newest period that the indicator's release should have given.
    """

    @functools.cache
    def attempt(formula: Formula) -> Evaluated:
        return evaluate(formula, data, spec)

    @functools.cache
    def lengthened(formula: Formula) -> tuple[TimeSeries, Fallbacks, tuple[Reference, ...]]:
        series, read, notes = attempt(formula).values, attempt(formula).read, []
        coarser = [*alternatives[alternatives.index(formula) + 1 :], *entry.proxies]
        for other in coarser if series and entry.splice != "none" else ():
            behind = due is not None and series.stop < due
            if series.start <= spec.factor_start and not behind:
                break
            join = recipes.splice if entry.splice == "growth" else recipes.fill
            proxy = attempt(other).values.before(max(series.stop, due or series.stop))
            if proxy.stop > series.stop and not beats_own_forecast(series, proxy, entry, spec):
                proxy = proxy.before(series.stop)
            longer = join(series, proxy)
            if longer.stop > series.stop:
                notes.append(f"{name}: carried on after {series.last} by {brief(other)}")
                notes += attempt(other).remarks(name)
                read += attempt(other).read
            series = longer
        return series, tuple(notes), read

    def defect(formula: Formula, months: int) -> str | None:
        series = lengthened(formula)[0]
        if not series:
            return lacks(attempt(formula).lacking) or "has too little history"
        return f"its data end in {series.last}" if staleness(name, series, due, months) else None

    standards = (functools.partial(defect, months=months) for months in (spec.stale_months, spec.dead_months))
    choice = choose(name, alternatives, *standards)
    if choice.chosen is None:
        return Indicator(lacking=attempt(alternatives[0]).lacking or (name,), optional=entry.optional)

    used, (values, carried, read) = attempt(choice.chosen), lengthened(choice.chosen)
    notes = [*choice.fallbacks, *carried, *used.faults]
    if used.lacking:
        notes.append(f"{name}: built without {listed(used.lacking)}")
    if late := staleness(name, values, due, spec.stale_months):
        notes.append(late)
    notes += [*used.late, *used.late_parts(name, values.stop)]
    if values.frequency == "M":
        values = fill_holes(values, spec)
    return Indicator(values, brief(choice.chosen), _resting_on_holes(values, used), (), tuple(notes), read=read)


def _resting_on_holes(values: TimeSeries, used: Evaluated) -> TimeSeries:
    holes = [one.filled for one in used.readings if one.filled and one.filled.frequency == values.frequency]
    if not holes:
        return NOTHING
    filled = np.any([np.isfinite(one.window(values.start, values.stop)) for one in holes], axis=0)
    return values.with_values(np.where(filled, values.values, np.nan))
