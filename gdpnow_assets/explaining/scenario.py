"""The nowcast if some figures came in as assumed. Nothing is stored."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, spec_on
from gdpnow_assets.errors import InputError
from gdpnow_assets.explaining.assumptions import EXAMPLES, AssumedLevel, Assumption, apply_assumptions, parse_assumption
from gdpnow_assets.explaining.missing_parts import missing_parts
from gdpnow_assets.explaining.paragraph import LEAST_MOVE
from gdpnow_assets.explaining.unused import why_unused
from gdpnow_assets.model.aggregation import Figure
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_SUSPECT_RATIO = 10


@dataclass(frozen=True)
class Scenario:
    """`figures` are those that were set, and `carried` those that were added so that the model can use them."""

    baseline: Nowcast
    nowcast: Nowcast
    figures: tuple[AssumedLevel, ...]
    carried: tuple[AssumedLevel, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow scenario --json` prints. Each `change` is in points of GDP growth."""
        old, new = self.baseline.growth, self.nowcast.growth
        result = {
            "vintage": self.nowcast.vintage.day.isoformat(),
            "quarter": str(self.nowcast.quarter),
            "gdp": new.gdp,
            "baseline": old.gdp,
            "change": new.gdp - old.gdp,
            "data": self.nowcast.vintage.kind,
            "spec": spec_label(self.nowcast.spec),
            "settings": [asdict(figure) for figure in self.figures],
            "carried": [asdict(figure) for figure in self.carried],
            "components": {name: _compare(new.components[name], old.components[name]) for name in new.components},
            "aggregates": {name: _compare(new.aggregates[name], old.aggregates[name]) for name in new.aggregates},
            "notes": list(self.notes),
        }
        if isinstance(self.nowcast, PooledNowcast) and isinstance(self.baseline, PooledNowcast):
            pooled, baseline = self.nowcast.summary()["pooled"], self.baseline.pooled.gdp
            result["pooled"] = pooled | {"baseline": baseline, "change": pooled["gdp"] - baseline}
        return result


def scenario_of(
    store: Store,
    texts: Sequence[str],
    as_of: str | date | None = None,
    quarter: str | pd.Period | None = None,
    spec: str | date | None = None,
) -> Scenario:
    """`run_scenario`, with the day, quarter and specification as a user gives them, and pooled."""
    day, target = vintage_or_default(store, as_of), None if quarter is None else parse_quarter(quarter)
    history, effective = store.history(), spec_on(parse_spec(spec), day)
    scenario, pool = run_scenario(history, day, texts, target, effective), PooledModel()
    return replace(scenario, baseline=pool.run(scenario.baseline), nowcast=pool.run(scenario.nowcast))


def run_scenario(
    history: History, day: date, texts: Sequence[str], quarter: pd.Period | None = None, spec: date | None = None
) -> Scenario:
    """The nowcast of `day` with and without the figures in `texts`, each written as `ID:PERIOD=VALUE`."""
    assumptions = sorted(map(parse_assumption, texts), key=lambda assumption: assumption.ordinal)
    if not assumptions:
        raise InputError(f"a scenario needs a figure to set, such as {EXAMPLES}; --list shows what can be set")
    named = [f"{assumption.series.series_id}:{assumption.period}" for assumption in assumptions]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{listed(twice)} is set more than once")

    model, known = Model(), history.as_of(day)
    baseline = model.run(known, quarter, spec)
    carried, notes = missing_parts(model, baseline, assumptions)
    vintage, levels, calendar_notes = apply_assumptions(known, [*assumptions, *carried], spec)
    nowcast = model.run(vintage, quarter, spec)
    if nowcast.quarter != baseline.quarter:
        baseline = model.run(known, nowcast.quarter, spec)

    figures = [level for level in levels if f"{level.series_id}:{level.period}" in named]
    notes = [*calendar_notes, *notes, *_notes_on_units(assumptions, figures)]
    notes += [f"New fallback: {fallback}" for fallback in nowcast.fallbacks if fallback not in baseline.fallbacks]
    notes += _notes_on_no_effect(assumptions, baseline, nowcast)
    others = tuple(level for level in levels if level not in figures)
    return Scenario(baseline, nowcast, tuple(figures), others, tuple(dict.fromkeys(notes)))


def _notes_on_no_effect(assumptions: Sequence[Assumption], baseline: Nowcast, nowcast: Nowcast) -> Iterator[str]:
    """Why the nowcast does not move; or, where it does, which figures the model could not use in full."""
    old, new = baseline.growth.components, nowcast.growth.components
    largest = max(abs(new[name].contribution - old[name].contribution) for name in new)
    reasons = [reason for assumption in assumptions if (reason := why_unused(assumption, baseline, nowcast))]
    if largest >= LEAST_MOVE:
        yield from reasons
    else:
        small = f"The model reads these figures, but the largest change in a component is {largest:.4f} points."
        yield " ".join(["Nothing moves.", *(reasons or [small])])


def _notes_on_units(assumptions: Sequence[Assumption], figures: Sequence[AssumedLevel]) -> Iterator[str]:
    for series, figure in zip((assumption.series for assumption in assumptions), figures, strict=True):
        ratio = figure.value / figure.previous if figure.previous else 1
        if not series.signed and not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
            previous = f"{figure.previous:,.8g} ({figure.unit})"
            yield f"Check the units: {figure.title} ({figure.series_id}) was {previous} in the period before."


def _compare(new: Figure, old: Figure) -> dict[str, float | None]:
    baseline = {"baseline_growth": old.growth, "baseline_contribution": old.contribution}
    return asdict(new) | baseline | {"change": new.contribution - old.contribution}
