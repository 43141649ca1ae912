"""Putting assumed figures of raw series into a vintage.

They go in as an import dated that day would put them. Unlike an import, they do not show that the rest of their
release is out.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.datatypes.timeseries import Frequency, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.judgment.expectations import nan_to_none

_MAX_NAMED = 3

LevelKind = Literal["level", "percent", "change"]


@dataclass(frozen=True)
class Assumption:
    """A period of a raw series. `number` is a level, or a percent or absolute change from the period before."""

    series: Series
    ordinal: int
    number: float
    kind: LevelKind

    @property
    def name(self) -> str:
        return self.series.series_id

    @property
    def title(self) -> str:
        return self.series.title

    @property
    def frequency(self) -> Frequency:
        return self.series.frequency

    @property
    def period(self) -> str:
        return period_label(self.series.frequency, self.ordinal)


@dataclass(frozen=True)
class AssumedLevel:
    """An assumption as a level, with the period before and the figure that it `replaces`, if any."""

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


def titles_of(members: Sequence[Series]) -> str:
    """The first few series by title and id."""
    names = [f"{series.title} ({series.series_id})" for series in members[:_MAX_NAMED]]
    return "; ".join(names) + (f"; and {len(members) - _MAX_NAMED} more" if len(members) > _MAX_NAMED else "")


def with_due(vintage: Vintage, due: Mapping[str, int]) -> Vintage:
    """The vintage with the calendar of some releases moved on."""
    members = (series for series in load_catalog().series.values() if series.release in due)
    dated = {series.key: replace(vintage.series[series.key], due=due[series.release]) for series in members}
    return replace(vintage, series={**vintage.series, **dated}, due={**vintage.due, **due})


def assumed_level(name: str, values: TimeSeries, ordinal: int, number: float, kind: LevelKind, signed: bool) -> float:
    """The level that a number stands for, in a period that the series has or in the next one."""
    period = period_label(values.frequency, ordinal)
    if not values.start <= ordinal <= values.stop:
        ends = (values.start, values.stop - 1, values.stop)
        first, last, following = (period_label(values.frequency, end) for end in ends)
        advice = f"; set {following} too, and each period between" if ordinal > values.stop else ""
        raise InputError(f"{name} runs from {first} to {last} on that day, not to {period}{advice}")
    previous = values.at(ordinal - 1)
    level = {"level": number, "percent": previous * (1 + number / 100), "change": previous + number}[kind]
    if not math.isfinite(level):
        raise InputError(f"{name} has no value for the period before {period}; give a level")
    if level <= 0 and not signed:
        raise InputError(f"{name} must be positive, and that would make it {level:g} in {period}")
    return level


def _apply(vintage: Vintage, assumption: Assumption) -> tuple[Vintage, AssumedLevel]:
    series, ordinal = assumption.series, assumption.ordinal
    name, values = series.series_id, vintage.series[series.key].values
    if not values:
        raise MissingDataError(f"the store has no {name} as of {vintage.day}; import its history before setting it")
    level = assumed_level(name, values, ordinal, assumption.number, assumption.kind, series.signed)
    previous = values.at(ordinal - 1)
    observed = _with_level(vintage.series[series.key], ordinal, level, series.signed)
    published, unit = nan_to_none(values.at(ordinal)), unit_of_series(series).label
    figure = AssumedLevel(name, series.title, assumption.period, level, nan_to_none(previous), published, unit)
    return replace(vintage, series={**vintage.series, series.key: observed}), figure


def _with_level(observed: Observed, ordinal: int, level: float, signed: bool) -> Observed:
    """The model may read the revised copy in place of a true vintage, so an assumed revision changes both."""
    old, copy = observed.values.at(ordinal), observed.revised
    if math.isfinite(old) and math.isfinite(copied := copy.at(ordinal)):
        copy = with_value(copy, ordinal, copied + level - old if signed or not old else copied * level / old)
    return replace(observed, values=with_value(observed.values, ordinal, level), revised=copy)


def with_value(series: TimeSeries, ordinal: int, value: float) -> TimeSeries:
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
