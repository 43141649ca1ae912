"""The nowcast if some figures came in as assumed. Nothing is stored.

The figures are put into the day's vintage as an import dated that day would put them. Unlike an import, they do not
show that the rest of their release is out.
"""

import difflib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import catalog_names
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.parsing import parse_day, parse_quarter, parse_spec, spec_on
from gdpnow_assets.datatypes.timeseries import TimeSeries, ordinals_of
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.explaining.releases import with_due
from gdpnow_assets.explaining.surprises import period_label
from gdpnow_assets.model.aggregation import Figure
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_FORM = re.compile(r"([^:=]+):([^=]+)=\s*(([+-]?)(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_EXAMPLES = "RSAFS:2017-06=+0.5%, PAYEMS:2017-06=+200 or HOUST:2017-06=1215"
_SUSPECT_RATIO = 10


@dataclass(frozen=True)
class Assumption:
    """One figure of a scenario. `number` is a level, or a percent or absolute change from the period before."""

    series: Series
    ordinal: int
    number: float
    kind: Literal["level", "percent", "change"]

    @property
    def period(self) -> str:
        return period_label(self.series.frequency, self.ordinal)


@dataclass(frozen=True)
class AssumedLevel:
    """An assumption as a level, with the period before and the published figure that it `replaces`, if any."""

    series_id: str
    title: str
    period: str
    value: float
    previous: float | None
    replaces: float | None


@dataclass(frozen=True)
class Scenario:
    baseline: Nowcast
    nowcast: Nowcast
    figures: tuple[AssumedLevel, ...]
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
        raise InputError(f"a scenario needs a figure to set, such as {_EXAMPLES}")
    named = [f"{assumption.series.series_id}:{assumption.period}" for assumption in assumptions]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{listed(twice)} is set more than once")

    model, known = Model(), history.as_of(day)
    baseline = model.run(known, quarter, spec)
    vintage, figures, notes = apply_assumptions(known, assumptions, spec)
    nowcast = model.run(vintage, quarter, spec)
    if nowcast.quarter != baseline.quarter:
        baseline = model.run(known, nowcast.quarter, spec)

    notes += [*_notes_on_unset_parts(assumptions, nowcast), *_notes_on_units(assumptions, figures)]
    notes += [f"New fallback: {fallback}" for fallback in nowcast.fallbacks if fallback not in baseline.fallbacks]
    if nowcast.growth == baseline.growth:
        notes.append("Nothing moves: GDPNow has these figures already, or does not use them for this quarter.")
    return Scenario(baseline, nowcast, tuple(figures), tuple(dict.fromkeys(notes)))


def apply_assumptions(
    known: Vintage, assumptions: Sequence[Assumption], spec: date | None
) -> tuple[Vintage, list[AssumedLevel], list[str]]:
    """The vintage with the figures in it, each figure as a level, and a note for each release taken as published."""
    vintage, figures = known, []
    for assumption in assumptions:
        vintage, figure = _apply(vintage, assumption)
        figures.append(figure)
    # PCE already reflects the figures if it is a revised copy or comes out that day. Otherwise they are revisions.
    if not vintage.earlier_day or vintage.earlier_day >= vintage.day:
        vintage = replace(vintage, earlier={key: vintage.series[key] for key in vintage.earlier})
    vintage, notes = _advance_calendar(vintage, known, assumptions, spec)
    return vintage, figures, notes


def parse_assumption(text: str) -> Assumption:
    """A `%` means growth over the period before. A sign means a change from it, unless the series can be negative."""
    match = _FORM.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match or not math.isfinite(float(match[3])):
        raise InputError(f"{text!r} is not ID:PERIOD=VALUE; write it as {_EXAMPLES}")
    name, period, number, sign, percent = (part.strip() for part in match.groups())
    series, ordinal = _locate(name, period)
    if percent:
        return Assumption(series, ordinal, float(number), "percent")
    return Assumption(series, ordinal, float(number), "change" if sign and not series.signed else "level")


def _locate(name: str, period: str) -> tuple[Series, int]:
    """The series and the period's ordinal. Where an id has two frequencies, the form of the period chooses one."""
    names, catalog = catalog_names(), load_catalog()
    if name.casefold() not in names:
        close = listed(names[match] for match in difflib.get_close_matches(name.casefold(), names, n=3))
        raise InputError(f"the model reads no series {name!r}" + (f"; the nearest are {close}" if close else ""))
    try:
        if "q" in period.lower():
            frequencies, day = "Q", parse_quarter(period).start_time.date()
        elif month := re.fullmatch(r"(\d{4})[-mM](\d\d?)", period):
            frequencies, day = "M", parse_day(f"{month[1]}-{month[2]:0>2}-01")
        else:
            frequencies, day = "MQW", parse_day(period)
    except InputError:
        raise InputError(f"{period!r} is not a period; write it as 2017-06, 2017Q2 or 2017-06-17") from None
    entries = {entry.frequency: entry for entry in catalog.series.values() if entry.series_id == names[name.casefold()]}
    ordinals = {frequency: int(ordinals_of(frequency, np.array([day], "datetime64[D]"))[0]) for frequency in entries}
    for frequency in frequencies:
        if frequency in entries:
            return entries[frequency], ordinals[frequency]
    frequency, series = next(iter(entries.items()))
    example = period_label(series.frequency, ordinals[frequency])
    raise InputError(f"{series.series_id} is {keys.FREQUENCY_NAMES[frequency]}; write its period as {example}")


def _apply(vintage: Vintage, assumption: Assumption) -> tuple[Vintage, AssumedLevel]:
    series, ordinal = assumption.series, assumption.ordinal
    name, values = series.series_id, vintage.series[series.key].values
    if not values:
        raise MissingDataError(f"the store has no {name} as of {vintage.day}; import its history before setting it")
    if not values.start <= ordinal <= values.stop:
        ends = (values.start, values.stop - 1, values.stop)
        first, last, following = (period_label(series.frequency, end) for end in ends)
        advice = f"; set {following} too, and each period between" if ordinal > values.stop else ""
        raise InputError(f"{name} runs from {first} to {last} as of {vintage.day}, not to {assumption.period}{advice}")

    previous, number = values.at(ordinal - 1), assumption.number
    level = {"level": number, "percent": previous * (1 + number / 100), "change": previous + number}[assumption.kind]
    if not math.isfinite(level):
        raise InputError(f"{name} has no value for the period before {assumption.period}; give a level")
    if level <= 0 and not series.signed:
        raise InputError(f"{name} must be positive, and that would make it {level:g} in {assumption.period}")
    observed = _with_level(vintage.series[series.key], ordinal, level, series.signed)
    published = _nan_to_none(values.at(ordinal))
    figure = AssumedLevel(name, series.title, assumption.period, level, _nan_to_none(previous), published)
    return replace(vintage, series={**vintage.series, series.key: observed}), figure


def _with_level(observed: Observed, ordinal: int, level: float, signed: bool) -> Observed:
    """The model may read the revised copy in place of a true vintage, so an assumed revision changes both."""
    old, copy = observed.values.at(ordinal), observed.revised
    if math.isfinite(old) and math.isfinite(copied := copy.at(ordinal)):
        copy = _with_value(copy, ordinal, copied + level - old if signed or not old else copied * level / old)
    return replace(observed, values=_with_value(observed.values, ordinal, level), revised=copy)


def _with_value(series: TimeSeries, ordinal: int, value: float) -> TimeSeries:
    array = series.window(series.start, max(series.stop, ordinal + 1))
    array[ordinal - series.start] = value
    return series.with_values(array)


def _advance_calendar(
    vintage: Vintage, known: Vintage, assumptions: Sequence[Assumption], spec: date | None
) -> tuple[Vintage, list[str]]:
    """The factor and advance trade use a month only from a release's date, so a new month takes that release as out."""
    catalog, notes = load_catalog(), []
    factor_release, trade_release = catalog.spec(spec).factor_release, catalog.advance.release
    for assumption in assumptions:
        series, month = assumption.series, assumption.ordinal
        if series.frequency != "M" or month < known.series[series.key].values.stop:
            continue
        is_advance_trade = series.release == trade_release
        for release in (factor_release, trade_release) if is_advance_trade else (factor_release,):
            if vintage.due[release] <= month:
                vintage, title = with_due(vintage, release, month + 1), catalog.releases[release].title
                reason = "since the model waits for it to use that month"
                notes.append(f"{title} is taken as out for {assumption.period}, {reason}.")
    return vintage, notes


def _notes_on_unset_parts(assumptions: Sequence[Assumption], nowcast: Nowcast) -> Iterator[str]:
    """A note for each indicator that also needs series of the same release that were not set."""
    catalog, series = load_catalog(), nowcast.vintage.series
    for assumption, (name, entry) in product(assumptions, catalog.indicators.items()):
        inputs = [reference.raw for reference in entry.formula if reference.raw and not reference.scope]
        siblings = [key for key in inputs if catalog.series[key].release == assumption.series.release]
        unset = [key.series_id for key in siblings if series[key].values.stop == assumption.ordinal]
        if assumption.series.key in inputs and unset:
            reached = nowcast.values[keys.indicator(name)].values.stop > assumption.ordinal
            outcome = "grows with the total instead" if reached else "is still forecast"
            yield f"With no {assumption.period} figure for {listed(unset)}, “{entry.title}” {outcome}."


def _notes_on_units(assumptions: Sequence[Assumption], figures: Sequence[AssumedLevel]) -> Iterator[str]:
    for series, figure in zip((assumption.series for assumption in assumptions), figures, strict=True):
        ratio = figure.value / figure.previous if figure.previous else 1
        if not series.signed and not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
            units = f", in {series.units}" if series.units else ""
            yield f"Check the units: {figure.series_id} was {figure.previous:g} in the period before{units}."


def _compare(new: Figure, old: Figure) -> dict[str, float | None]:
    baseline = {"baseline_growth": old.growth, "baseline_contribution": old.contribution}
    return asdict(new) | baseline | {"change": new.contribution - old.contribution}


def _nan_to_none(value: float) -> float | None:
    return None if math.isnan(value) else value
