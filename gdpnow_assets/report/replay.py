"""The quarter so far, release by release. It is half of a report's work, and needs only the history."""

import importlib
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.explaining.news import News, news_after
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import model_graph
from gdpnow_assets.parsing import SpecChoice, spec_on
from gdpnow_assets.store.history import History

_DAY = timedelta(1)


class Replay(NamedTuple):
    """The quarter's nowcast at the end of each day with news, and that news."""

    path: dict[date, Growth]
    news: tuple[News, ...]


def warm_up() -> None:
    """What a replay loads on first use."""
    importlib.import_module("scipy.optimize")
    model_graph()
    Calendar(load_catalog().releases).release_days(date.min, date.min)


def opening_day(calendar: Calendar, quarter: pd.Period, day: date) -> date:
    """When the quarter before was published."""
    return min(advance_day(calendar, quarter - 1), day)


def replay_quarter(history: History, day: date, spec: SpecChoice) -> Replay:
    model = Model()
    last = model.run(history.as_of(day), spec=spec_on(spec, day))
    quarter = last.quarter
    first = _first_nowcast(model, history, opening_day(history.calendar, quarter, day) - _DAY, day, spec) or last
    news = tuple(one for one in news_after(first, model, history, day, spec) if one.quarter == quarter)
    path = {first.vintage.day: first.growth} if first.quarter == quarter else {}
    return Replay(path | {one.day: one.growth for one in news} | {day: last.growth}, news)


def _first_nowcast(model: Model, history: History, start: date, stop: date, spec: SpecChoice) -> Nowcast | None:
    """That of the first day of [start, stop) for which the store has enough data."""
    for day in (start + days * _DAY for days in range((stop - start).days)):
        try:
            return model.run(history.as_of(day), spec=spec_on(spec, day))
        except MissingDataError:
            continue
    return None
