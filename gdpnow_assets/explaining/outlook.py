"""The next releases: what the model expects of each, and what a typical surprise would do to the nowcast.

The effect is the difference between two scenarios, one with the release as expected and one with it higher.
"""

import functools
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Entry, Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.judgment.assumptions import Assumption, apply_assumptions
from gdpnow_assets.model.monthly import fit_monthly, long_enough
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.settings import read_settings


class WatchedRelease(Entry):
    headline: str
    related: tuple[str, ...] = ()


class OutlookSettings(Entry):
    error_months: int
    max_releases: int
    releases: dict[str, WatchedRelease]


@dataclass(frozen=True)
class Expectation:
    """A series' expected `growth` and typical `surprise`, in percent, and that surprise's `effect` in points."""

    series: str
    growth: float
    surprise: float
    effect: float


@dataclass(frozen=True)
class NextRelease:
    day: date
    release: str
    title: str
    period: str
    expectation: Expectation | None


@functools.cache
def settings() -> OutlookSettings:
    return OutlookSettings(**read_settings("explaining/outlook"))


def next_releases(nowcast: Nowcast, calendar: Calendar, model: Model) -> list[NextRelease]:
    """The main releases before the advance estimate, soonest first. It is fastest if `model` has just run `nowcast`."""
    today, due, closing = nowcast.vintage.day, nowcast.vintage.due, advance_day(calendar, nowcast.quarter)
    # The next period is taken from the vintage, since a release can be out before the calendar's day for it.
    days = {name: calendar.day_of(name, due[name]) for name in settings().releases}
    upcoming: list[NextRelease] = []
    for name in sorted(days, key=days.__getitem__):
        enough = sum(bool(release.expectation) for release in upcoming) == settings().max_releases
        if today < days[name] < closing and due[name] < nowcast.horizon.stop and not enough:
            period, title = period_label("M", due[name]), calendar.releases[name].title
            upcoming.append(NextRelease(days[name], name, title, period, _expectation(model, nowcast, name)))
    return upcoming


def _expectation(model: Model, nowcast: Nowcast, release: str) -> Expectation | None:
    """None if the release's headline series cannot be forecast, or the model cannot run with that forecast."""
    watched, month, catalog = settings().releases[release], nowcast.vintage.due[release], load_catalog()
    members = (series for series in catalog.series.values() if series.release == release)
    awaited = [series for series in members if _is_next_month(nowcast, series, month)]
    fits = {series.series_id: fit for series in awaited if (fit := _errors_and_forecast(nowcast, series, month))}
    if watched.headline not in fits:
        return None
    errors, growth = fits[watched.headline]
    surprise = float(np.nanmedian(np.abs(errors)))
    # A series too short to forecast is held level. Without it, no formula that reads it would reach the month.
    expected = {series.series_id: 0.0 for series in awaited} | {name: forecast for name, (_, forecast) in fits.items()}
    patterns = (watched.headline, *watched.related)
    raised = {name: expected[name] + surprise for name in expected if any(fnmatchcase(name, glob) for glob in patterns)}
    try:
        usual, surprised = (_gdp_if(model, nowcast, figures, month) for figures in (expected, expected | raised))
    except MissingDataError:
        return None
    title = catalog.series[SeriesKey(watched.headline, "M")].title
    return Expectation(title, _percent(growth), _percent(growth + surprise) - _percent(growth), surprised - usual)


def _is_next_month(nowcast: Nowcast, series: Series, month: int) -> bool:
    """Whether the series is monthly, has a growth rate, and ends just before `month`."""
    values = nowcast.vintage.series[series.key].values
    return series.frequency == "M" and not series.signed and values.stop == month and values.at(month - 1) > 0


def _errors_and_forecast(nowcast: Nowcast, series: Series, month: int) -> tuple[np.ndarray, float] | None:
    """The past one-month errors of a series' monthly equation and its forecast of `month`, in log growth."""
    spec, factor = nowcast.values[keys.SPEC], nowcast.values[keys.FACTOR]
    reading = nowcast.values.get(keys.reading(keys.raw(series.key)))
    if reading is None:
        return None
    changes = reading.values.growth()
    if changes.stop != month or not long_enough(changes, spec.own_lags, spec):
        return None
    months = np.arange(max(month - settings().error_months, changes.start), month + 1)
    common = factor.values.followed_by(factor.forecast.values)
    recent = common.take(months[:, None] + np.arange(-spec.forecast_factor_lags, 1))
    equation = fit_monthly(changes, spec.own_lags, factor, spec)
    fitted = equation.forecast(changes.values, months - changes.start, 1, recent)[:, 0]
    # A month with a dummy is fitted exactly, which says nothing of surprises.
    errors = (changes.take(months) - fitted)[~np.isin(months, list(spec.dummy_months))]
    return (errors, float(fitted[-1])) if np.isfinite(fitted[-1]) else None


def _gdp_if(model: Model, nowcast: Nowcast, log_growth: dict[str, float], month: int) -> float:
    series = {name: load_catalog().series[SeriesKey(name, "M")] for name in log_growth}
    assumptions = [Assumption(series[name], month, _percent(growth), "percent") for name, growth in log_growth.items()]
    vintage, _, _ = apply_assumptions(nowcast.vintage, assumptions, nowcast.spec)
    return model.run(vintage, nowcast.quarter, nowcast.spec).growth.gdp


def _percent(log_growth: float) -> float:
    return float(100 * np.expm1(log_growth))
