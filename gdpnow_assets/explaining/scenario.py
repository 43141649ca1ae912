"""The nowcast if some figures came in as supposed. Nothing is stored.

The figures are put into the day's vintage as an import dated that day would put them, but they are no evidence that
the rest of their release is out.
"""

import difflib
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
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
from gdpnow_assets.evaluation.pooler import Pooler
from gdpnow_assets.model.aggregation import Figure
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.pooling.nowcast import PooledNowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History

_FORM = re.compile(r"([^:=]+):([^=]+)=\s*(([+-]?)(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_EXAMPLES = "RSAFS:2017-06=+0.5%, PAYEMS:2017-06=+200 or HOUST:2017-06=1215"
_SUSPECT_RATIO = 10


@dataclass(frozen=True)
class Setting:
    """`number` is a level, or a percent or a change from the period before."""

    series: Series
    ordinal: int
    number: float
    kind: Literal["level", "percent", "change"]

    @property
    def period(self) -> str:
        return _label(self.series.frequency, self.ordinal)


@dataclass(frozen=True)
class Supposed:
    """A setting as a level, beside the period before and the figure it `replaces`, which is None if unreleased."""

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
    figures: tuple[Supposed, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow scenario --json` prints. Each `change` is in points of GDP growth."""
        old, new = self.baseline.growth, self.nowcast.growth
        return {
            "vintage": self.nowcast.vintage.day.isoformat(),
            "quarter": str(self.nowcast.quarter),
            "gdp": new.gdp,
            "baseline": old.gdp,
            "change": new.gdp - old.gdp,
            "data": self.nowcast.vintage.kind,
            "spec": spec_label(self.nowcast.spec),
            "settings": [asdict(one) for one in self.figures],
            "components": {name: _beside(one, old.components[name]) for name, one in new.components.items()},
            "aggregates": {name: _beside(one, old.aggregates[name]) for name, one in new.aggregates.items()},
            "notes": list(self.notes),
            **_pooled(self.nowcast, self.baseline),
        }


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
    scenario, pooler = run_scenario(history, day, texts, target, effective), Pooler(store, history, effective)
    return replace(scenario, baseline=pooler.run(scenario.baseline), nowcast=pooler.run(scenario.nowcast))


def run_scenario(
    history: History, day: date, texts: Sequence[str], quarter: pd.Period | None = None, spec: date | None = None
) -> Scenario:
    """
    Args:
        texts: Each as `ID:PERIOD=VALUE`.
    """
    settings = sorted(map(parse_setting, texts), key=lambda one: one.ordinal)
    if not settings:
        raise InputError(f"a scenario needs a figure to set, such as {_EXAMPLES}")
    named = [f"{one.series.series_id}:{one.period}" for one in settings]
    if twice := [name for name in named if named.count(name) > 1]:
        raise InputError(f"{listed(twice)} is set more than once")

    model, known = Model(), history.as_of(day)
    baseline = model.run(known, quarter, spec)
    vintage, figures, opened = suppose(known, settings, spec)
    nowcast = model.run(vintage, quarter, spec)
    if nowcast.quarter != baseline.quarter:
        baseline = model.run(known, nowcast.quarter, spec)

    notes = [*opened, *_on_parts(settings, nowcast), *_on_units(settings, figures)]
    notes += [f"New fallback: {one}" for one in nowcast.fallbacks if one not in baseline.fallbacks]
    if nowcast.growth == baseline.growth:
        notes.append("Nothing moves: GDPNow has these figures already, or does not use them for this quarter.")
    return Scenario(baseline, nowcast, tuple(figures), tuple(dict.fromkeys(notes)))


def suppose(
    known: Vintage, settings: Sequence[Setting], spec: date | None
) -> tuple[Vintage, list[Supposed], list[str]]:
    """The vintage with the figures in it, each as a level, and a note for each release that is taken as out."""
    vintage, figures = known, []
    for setting in settings:
        vintage, figure = _suppose(vintage, setting)
        figures.append(figure)
    vintage, opened = _open_gates(_with_earlier(vintage), known, settings, spec)
    return vintage, figures, opened


def parse_setting(text: str) -> Setting:
    """With `%`, growth over the period before. With a sign, a change from it, unless the series can be negative."""
    match = _FORM.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match or not math.isfinite(float(match[3])):
        raise InputError(f"{text!r} is not ID:PERIOD=VALUE; write it as {_EXAMPLES}")
    name, period, number, sign, percent = (part.strip() for part in match.groups())
    series, ordinal = _locate(name, period)
    if percent:
        return Setting(series, ordinal, float(number), "percent")
    return Setting(series, ordinal, float(number), "change" if sign and not series.signed else "level")


def _locate(name: str, period: str) -> tuple[Series, int]:
    """The period's form picks the frequency where an id has two. A day stands for the period that holds it."""
    names, catalog = catalog_names(), load_catalog()
    if name.casefold() not in names:
        close = listed(names[one] for one in difflib.get_close_matches(name.casefold(), names, n=3))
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
    entries = {key.frequency: one for key, one in catalog.series.items() if key.series_id == names[name.casefold()]}
    ordinals = {one: int(ordinals_of(one, np.array([day], "datetime64[D]"))[0]) for one in entries}
    for frequency in frequencies:
        if frequency in entries:
            return entries[frequency], ordinals[frequency]
    frequency, series = next(iter(entries.items()))
    example = _label(series.frequency, ordinals[frequency])
    raise InputError(f"{series.series_id} is {keys.FREQUENCY_NAMES[frequency]}; write its period as {example}")


def _suppose(vintage: Vintage, setting: Setting) -> tuple[Vintage, Supposed]:
    series, ordinal = setting.series, setting.ordinal
    name, values = series.series_id, vintage.series[series.key].values
    if not values:
        raise MissingDataError(f"the store has no {name} as of {vintage.day}; import its history before setting it")
    if not values.start <= ordinal <= values.stop:
        first, last, following = (_label(series.frequency, one) for one in (values.start, values.stop - 1, values.stop))
        advice = f"; set {following} too, and each period between" if ordinal > values.stop else ""
        raise InputError(f"{name} runs from {first} to {last} as of {vintage.day}, not to {setting.period}{advice}")

    previous, number = values.at(ordinal - 1), setting.number
    level = {"level": number, "percent": previous * (1 + number / 100), "change": previous + number}[setting.kind]
    if not math.isfinite(level):
        raise InputError(f"{name} has no value for the period before {setting.period}; give a level")
    if level <= 0 and not series.signed:
        raise InputError(f"{name} must be positive, and that would make it {level:g} in {setting.period}")
    observed = _with_level(vintage.series[series.key], ordinal, level, series.signed)
    figure = Supposed(name, series.title, setting.period, level, _number(previous), _number(values.at(ordinal)))
    return replace(vintage, series={**vintage.series, series.key: observed}), figure


def _with_level(observed: Observed, ordinal: int, level: float, signed: bool) -> Observed:
    """The model may read the revised copy in place of a true vintage, so a supposed revision moves that as much."""
    old, copy = observed.values.at(ordinal), observed.revised
    if math.isfinite(old) and math.isfinite(copied := copy.at(ordinal)):
        copy = _with_value(copy, ordinal, copied + level - old if signed or not old else copied * level / old)
    return replace(observed, values=_with_value(observed.values, ordinal, level), revised=copy)


def _with_value(series: TimeSeries, ordinal: int, value: float) -> TimeSeries:
    array = series.window(series.start, max(series.stop, ordinal + 1))
    array[ordinal - series.start] = value
    return series.with_values(array)


def _with_earlier(vintage: Vintage) -> Vintage:
    """PCE has seen the figures if it is a revised copy or comes out that day; else they are revisions since."""
    if vintage.earlier_day and vintage.earlier_day < vintage.day:
        return vintage
    return replace(vintage, earlier={key: vintage.series[key] for key in vintage.earlier})


def _open_gates(
    vintage: Vintage, known: Vintage, settings: Sequence[Setting], spec: date | None
) -> tuple[Vintage, list[str]]:
    """Two releases admit a month by their date. A figure that cannot be out before one supposes it out too."""
    catalog, due, notes = load_catalog(), dict(vintage.due), []
    factor_gate, trade_gate = catalog.spec(spec).factor_release, catalog.advance.release
    for one in settings:
        if one.series.frequency != "M" or one.ordinal < known.series[one.series.key].values.stop:
            continue
        for gate in (factor_gate, trade_gate) if one.series.release == trade_gate else (factor_gate,):
            if due[gate] <= one.ordinal:
                due[gate] = one.ordinal + 1
                title = catalog.releases[gate].title
                notes.append(
                    f"{title} is taken as out for {one.period}, since the model waits for it to use that month."
                )
    series = {
        key: replace(one, due=due[release]) if due[release := catalog.series[key].release] != one.due else one
        for key, one in vintage.series.items()
    }
    return replace(vintage, series=series, due=due), notes


def _on_parts(settings: Sequence[Setting], nowcast: Nowcast) -> Iterator[str]:
    """Where an indicator needs other series of the same release, and these were not set."""
    catalog, series = load_catalog(), nowcast.vintage.series
    for setting in settings:
        for name, entry in catalog.indicators.items():
            read = [one.raw for one in entry.formula if one.raw and not one.scope]
            siblings = [key for key in read if catalog.series[key].release == setting.series.release]
            unset = [key.series_id for key in siblings if series[key].values.stop == setting.ordinal]
            if setting.series.key in read and unset:
                reached = nowcast.values[keys.indicator(name)].values.stop > setting.ordinal
                outcome = "grows with the total instead" if reached else "is still forecast"
                yield f"With no {setting.period} figure for {listed(unset)}, “{entry.title}” {outcome}."


def _on_units(settings: Sequence[Setting], figures: Sequence[Supposed]) -> Iterator[str]:
    for setting, one in zip(settings, figures, strict=True):
        if (
            one.previous
            and not setting.series.signed
            and not 1 / _SUSPECT_RATIO < one.value / one.previous < _SUSPECT_RATIO
        ):
            units = f", in {setting.series.units}" if setting.series.units else ""
            yield f"Check the units: {one.series_id} was {one.previous:g} in the period before{units}."


def _pooled(new: Nowcast, old: Nowcast) -> dict[str, Any]:
    if not (isinstance(new, PooledNowcast) and isinstance(old, PooledNowcast)):
        return {}
    change = {"baseline": old.pooled.gdp, "change": new.pooled.gdp - old.pooled.gdp}
    return {"pooled": new.summary()["pooled"] | change}


def _beside(new: Figure, old: Figure) -> dict[str, float | None]:
    return {
        **asdict(new),
        "baseline_growth": old.growth,
        "baseline_contribution": old.contribution,
        "change": new.contribution - old.contribution,
    }


def _label(frequency: Literal["W", "M", "Q"], ordinal: int) -> str:
    period = TimeSeries(frequency).period(ordinal)
    return str(period.end_time.date() if frequency == "W" else period)


def _number(value: float) -> float | None:
    return None if math.isnan(value) else value
