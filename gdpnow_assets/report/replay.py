"""The quarter so far, release by release. Each day's news is kept, so tomorrow's report adds one day to today's."""

import importlib
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd
from pydantic import ConfigDict, TypeAdapter

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.explaining.news import News, NewsTracker
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.fallback import X13Fallback
from gdpnow_assets.model.nowcast import Model, Nowcast, fingerprint, source_digest
from gdpnow_assets.model.wiring import model_graph
from gdpnow_assets.runtime.cache import Cache
from gdpnow_assets.store.history import History

_DAY = timedelta(1)
_NEWS = TypeAdapter(list[News], config=ConfigDict(ser_json_inf_nan="constants"))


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


def replay_quarter(history: History, day: date, spec: SpecChoice, cache: Cache) -> Replay:
    model = Model()
    last = model.run(history.as_of(day), spec=spec_on(spec, day))
    quarter = last.quarter
    first = _first_nowcast(model, history, opening_day(history.calendar, quarter, day) - _DAY, day, spec) or last
    news = tuple(one for one in _news_after(first, model, history, day, spec, cache) if one.quarter == quarter)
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


def _news_after(
    first: Nowcast, model: Model, history: History, last: date, spec: SpecChoice, cache: Cache
) -> Iterator[News]:
    """The model walks only through the days that are not in the cache."""
    tracker: NewsTracker | None = NewsTracker(model, first)
    old, with_x13 = first.vintage, _had_x13(first)
    while old.day < last:
        new = history.as_of(old.day + _DAY)
        question, from_level = _question(old, new, spec), tracker is None or not tracker.deferred
        if with_x13 and from_level and (kept := cache.get(question)) is not None:
            news, tracker = _NEWS.validate_json(kept), None
        else:
            tracker = tracker or NewsTracker(model, model.run(old, spec=spec_on(spec, old.day)))
            news = list(tracker.advance_to(new, spec))
            with_x13 = with_x13 and _had_x13(tracker.nowcast)
            if with_x13 and from_level and not tracker.deferred:
                cache.put(question, _NEWS.dump_json(news))
        yield from news
        old = new


def _question(old: Vintage, new: Vintage, spec: SpecChoice) -> str:
    ends = (fingerprint(one, spec_on(spec, one.day)) for one in (old, new))
    return " ".join([str(new.day), *ends, source_digest("explaining")])


def _had_x13(nowcast: Nowcast) -> bool:
    """Whether it could run is the one thing behind a nowcast that its fingerprint leaves out."""
    return not any(isinstance(note, X13Fallback) for note in nowcast.fallbacks)
