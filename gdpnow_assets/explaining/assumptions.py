"""Assumed figures: reading them as a user writes them, and putting them into a vintage.

They go in as an import dated that day would put them. Unlike an import, they do not show that the rest of their
release is out.
"""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import catalog_names
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.datatypes.parsing import parse_day, parse_quarter
from gdpnow_assets.datatypes.timeseries import TimeSeries, ordinals_of
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.explaining.figures import nan_to_none
from gdpnow_assets.explaining.releases import with_due
from gdpnow_assets.explaining.surprises import period_label
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.wiring import keys

_FORM = re.compile(r"([^:=]+):([^=]+)=\s*(([+-]?)(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(%?)")
_MAX_NAMED = 3
EXAMPLES = "RSAFS:2017-06=+0.5%, PAYEMS:2017-06=+200 or HOUST:2017-06=1215"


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
    unit: str


def apply_assumptions(
    known: Vintage, assumptions: Sequence[Assumption], spec: date | None
) -> tuple[Vintage, list[AssumedLevel], list[str]]:
    """The vintage with the figures in it, the figures as levels in order of period, and notes on the calendar."""
    vintage, figures = known, []
    for assumption in sorted(assumptions, key=lambda assumption: assumption.ordinal):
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
        raise InputError(f"{text!r} is not ID:PERIOD=VALUE; write it as {EXAMPLES}")
    name, period, number, sign, percent = (part.strip() for part in match.groups())
    series, ordinal = _locate(name, period)
    if percent:
        return Assumption(series, ordinal, float(number), "percent")
    return Assumption(series, ordinal, float(number), "change" if sign and not series.signed else "level")


def titles_of(members: Sequence[Series]) -> str:
    """The first few series by title and id."""
    names = [f"{series.title} ({series.series_id})" for series in members[:_MAX_NAMED]]
    return "; ".join(names) + (f"; and {len(members) - _MAX_NAMED} more" if len(members) > _MAX_NAMED else "")


def _locate(name: str, period: str) -> tuple[Series, int]:
    """The series and the period's ordinal. Where an id has two frequencies, the form of the period chooses one."""
    names, catalog = catalog_names(), load_catalog()
    if name.casefold() not in names:
        close = listed(names[match] for match in difflib.get_close_matches(name.casefold(), names, n=3))
        nearest = f"; the nearest are {close}" if close else ""
        raise InputError(f"the model reads no series {name!r}{nearest}. `gdpnow scenario --list` shows what can be set")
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
    published, unit = nan_to_none(values.at(ordinal)), unit_of_series(series).label
    figure = AssumedLevel(name, series.title, assumption.period, level, nan_to_none(previous), published, unit)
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
    """The factor and advance trade use a month only from a release's date, so a new month brings that date forward."""
    catalog, notes = load_catalog(), []
    factor_release, trade_release = catalog.spec(spec).factor_release, catalog.advance.release
    for assumption in assumptions:
        series, month, period = assumption.series, assumption.ordinal, assumption.period
        if series.frequency != "M" or month < known.series[series.key].values.stop:
            continue
        if vintage.due[factor_release] <= month:
            vintage = with_due(vintage, {factor_release: month + 1})
            notes.append(f"The factor reads {period} at once, with all that is out for it, and not from next month.")
        if series.release == trade_release and vintage.due[trade_release] <= month:
            vintage = with_due(vintage, {trade_release: month + 1})
            notes.append(f"{catalog.releases[trade_release].title} is taken as out for {period}.")
    return vintage, notes
