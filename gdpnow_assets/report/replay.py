"""The quarter so far, release by release. Each day's news is kept, so tomorrow's report adds one day to today's."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd
from pydantic import ConfigDict, TypeAdapter

from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.explaining.figures import figure_settings
from gdpnow_assets.explaining.news import News, NewsTracker
from gdpnow_assets.explaining.paragraph import LEAST_MOVE
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.pooling.weights import OtherForecasts, combine, weights_at
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.store.history import History

_DAY = timedelta(1)
_NEWS = TypeAdapter(list[News], config=ConfigDict(ser_json_inf_nan="constants"))


class Replay(NamedTuple):
    """The quarter's nowcast at the end of each day with news, and that news."""

    path: dict[date, Growth]
    news: tuple[News, ...]


def opening_day(calendar: Calendar, quarter: pd.Period, day: date) -> date:
    """When the quarter before was published."""
    return min(advance_day(calendar, quarter - 1), day)


def replay_quarter(history: History, day: date, spec: SpecChoice, cache: Cache, model: Model | None = None) -> Replay:
    model = model or Model()
    last = model.run(history.as_of(day), spec=spec_on(spec, day))
    quarter = last.quarter
    first = _first_nowcast(model, history, opening_day(history.calendar, quarter, day) - _DAY, day, spec) or last
    replayed = _news_after(first.vintage, day, model, history, spec, cache)
    news = tuple(item for item in replayed if item.quarter == quarter)
    path = {first.vintage.day: first.growth} if first.quarter == quarter else {}
    return Replay(path | {item.day: item.growth for item in news} | {day: last.growth}, news)


def last_move_day(news: Sequence[News]) -> date | None:
    return max((item.day for item in news if abs(item.impact) >= LEAST_MOVE and item.shown_impact), default=None)


def latest_news(news: Sequence[News], history: History, spec: SpecChoice, cache: Cache, model: Model) -> list[News]:
    """The news of the last day that moved the nowcast. Only this day has its figures' effects measured."""
    day = last_move_day(news)
    if day is None:
        return []
    try:
        measured = _news_after(history.as_of(day - _DAY), day, model, history, spec, cache, effects=True)
        return [item for item in measured if item.quarter == news[-1].quarter]
    except MissingDataError:  # the model cannot run on the day before, so there is nothing to measure from
        return [item for item in news if item.day == day]


def _first_nowcast(model: Model, history: History, start: date, stop: date, spec: SpecChoice) -> Nowcast | None:
    """That of the first day of [start, stop) for which the store has enough data."""
    for day in (start + days * _DAY for days in range((stop - start).days)):
        try:
            return model.run(history.as_of(day), spec=spec_on(spec, day))
        except MissingDataError:
            continue
    return None


def _news_after(
    old: Vintage, last: date, model: Model, history: History, spec: SpecChoice, cache: Cache, *, effects: bool = False
) -> Iterator[News]:
    """The model walks only through the days that are not in the cache."""
    tracker: NewsTracker | None = None
    while old.day < last:
        new = history.as_of(old.day + _DAY)
        keys = [result_key(vintage, spec_on(spec, vintage.day)) for vintage in (old, new)]
        key = f"news {new.day} {keys} {effects and figure_settings()}"
        starts_clean = tracker is None or not tracker.deferred
        if starts_clean and (cached := cache.get(key)) is not None:
            news, tracker = _NEWS.validate_json(cached), None
        else:
            if tracker is None:
                opening = model.run(old, spec=spec_on(spec, old.day))
                tracker = NewsTracker(model, opening, history.calendar, effects=effects)
            news = list(tracker.advance_to(new, spec))
            if starts_clean and not tracker.deferred:
                cache.put(key, _NEWS.dump_json(news))
        yield from news
        old = new


def pooled_path(history: History, path: dict[date, Growth], quarter: pd.Period, cache: Cache) -> dict[date, float]:
    """Pool each nowcast of a quarter's path with the other forecasts of its day."""
    model = PooledModel()

    def pooled(vintage: Vintage) -> float:
        key = f"the pool's other forecasts {quarter} {result_key(vintage, None)}"
        others = OtherForecasts(*cache.get_or_compute(key, lambda: model.other_forecasts(vintage.series, quarter)))
        weights = weights_at(load_pooling().pool, vintage.days_to_advance.get(quarter.ordinal, 1))
        return combine(path[vintage.day].gdp, others, weights)

    return {day: pooled(history.as_of(day)) for day in path}
