"""The next releases: what the model expects of each, and what a typical surprise would do to the nowcast.

The effect is the difference between two scenarios, one with the release as expected and one with it higher.
"""

import functools
from dataclasses import dataclass
from datetime import date
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Entry, Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.explaining.scenario import Setting, suppose
from gdpnow_assets.model.monthly import fit_monthly, long_enough
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.runtime.settings import read_settings


class Watched(Entry):
    lead: str
    along: tuple[str, ...] = ()


class Settings(Entry):
    months: int
    tried: int
    releases: dict[str, Watched]


@dataclass(frozen=True)
class Expectation:
    """A series' growth over the month before and its typical `surprise`, in percent.

    Attributes:
        effect: The points of GDP growth that coming in higher by `surprise` would add.
    """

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
def settings() -> Settings:
    return Settings(**read_settings("explaining/outlook"))


def next_releases(nowcast: Nowcast, calendar: Calendar, model: Model) -> list[NextRelease]:
    """The main releases that come before the quarter's advance estimate, soonest first.

    Args:
        model: Best one that has just run `nowcast`, so that it repeats few steps.
    """
    today, due, closing = nowcast.vintage.day, nowcast.vintage.due, advance_day(calendar, nowcast.quarter)
    # By the vintage's count, since a release can be out before the calendar's day for it.
    days = {name: calendar.day_of(name, due[name]) for name in settings().releases}
    found: list[NextRelease] = []
    for name in sorted(days, key=days.__getitem__):
        enough = sum(bool(one.expectation) for one in found) == settings().tried
        if today < days[name] < closing and due[name] < nowcast.horizon.stop and not enough:
            period, title = str(pd.Period(ordinal=due[name], freq="M")), calendar.releases[name].title
            found.append(NextRelease(days[name], name, title, period, _expect(model, nowcast, name)))
    return found


def _expect(model: Model, nowcast: Nowcast, release: str) -> Expectation | None:
    """None unless the release's lead series is there through the month before, and the model can run with it."""
    watched, month, catalog = settings().releases[release], nowcast.vintage.due[release], load_catalog()
    own = [one for one in catalog.series.values() if one.release == release and _awaits(nowcast, one, month)]
    replays = {one.series_id: replay for one in own if (replay := _replay(nowcast, one, month))}
    if watched.lead not in replays:
        return None
    errors, growth = replays[watched.lead]
    surprise = float(np.nanmedian(np.abs(errors)))
    # A series too short to forecast is held level: left out, it would keep the month from every formula that reads it.
    expected = {one.series_id: 0.0 for one in own} | {name: forecast for name, (_, forecast) in replays.items()}
    missed = [name for name in expected if any(fnmatchcase(name, one) for one in (watched.lead, *watched.along))]
    higher = expected | {name: expected[name] + surprise for name in missed}
    try:
        usual, surprised = (_gdp_if(model, nowcast, figures, month) for figures in (expected, higher))
    except MissingDataError:
        return None
    title = catalog.series[SeriesKey(watched.lead, "M")].title
    return Expectation(title, _percent(growth), _percent(growth + surprise) - _percent(growth), surprised - usual)


def _awaits(nowcast: Nowcast, series: Series, month: int) -> bool:
    """Whether the month is the next of a series that has a growth rate."""
    values = nowcast.vintage.series[series.key].values
    return series.frequency == "M" and not series.signed and values.stop == month and values.at(month - 1) > 0


def _replay(nowcast: Nowcast, series: Series, month: int) -> tuple[np.ndarray, float] | None:
    """The monthly equation on a series' log growth: its past errors a month ahead, and its forecast of `month`."""
    spec, factor = nowcast.values[keys.SPEC], nowcast.values[keys.FACTOR]
    reading = nowcast.values.get(keys.reading(keys.raw(series.key)))
    if reading is None:
        return None
    changes = reading.values.growth()
    if changes.stop != month or not long_enough(changes, spec.own_lags, spec):
        return None
    months = np.arange(max(month - settings().months, changes.start), month + 1)
    common = factor.values.followed_by(factor.forecast.values)
    recent = common.take(months[:, None] + np.arange(-spec.forecast_factor_lags, 1))
    equation = fit_monthly(changes, spec.own_lags, factor, spec)
    fitted = equation.forecast(changes.values, months - changes.start, 1, recent)[:, 0]
    # A month with a dummy is fitted exactly, which says nothing of surprises.
    errors = (changes.take(months) - fitted)[~np.isin(months, list(spec.dummy_months))]
    return (errors, float(fitted[-1])) if np.isfinite(fitted[-1]) else None


def _gdp_if(model: Model, nowcast: Nowcast, log_growth: dict[str, float], month: int) -> float:
    series = load_catalog().series
    figures = [Setting(series[SeriesKey(id_, "M")], month, _percent(one), "percent") for id_, one in log_growth.items()]
    vintage, _, _ = suppose(nowcast.vintage, figures, nowcast.spec)
    return model.run(vintage, nowcast.quarter, nowcast.spec).growth.gdp


def _percent(log_growth: float) -> float:
    return float(100 * np.expm1(log_growth))
