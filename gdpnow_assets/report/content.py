"""What the page says, gathered from the store. It reads no economic data published after the vintage."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from gdpnow_assets.datatypes.parsing import parse_spec, spec_on
from gdpnow_assets.datatypes.rounding import shown_change
from gdpnow_assets.evaluation.backtest import track_record
from gdpnow_assets.evaluation.plan import advance_day
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.explaining.news import News
from gdpnow_assets.explaining.outlook import NextRelease, next_releases
from gdpnow_assets.explaining.paragraph import LEAST_MOVE, Change, impacts_by_title
from gdpnow_assets.health.summary import FaultSummary, summarize_faults
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.operations.comparison import ATLANTA_FED
from gdpnow_assets.operations.nowcasting import in_context, last_vintage, summarize, vintage_or_default
from gdpnow_assets.operations.shock_studies import stored_study
from gdpnow_assets.report.replay import latest_news, opening_day, pooled_path, replay_quarter
from gdpnow_assets.store import Store

_MARKED_DAYS = 6


class DailyMove(NamedTuple):
    """A day's change, the release that contributed most to it, and the number of other releases that moved it."""

    day: date
    change: float
    title: str
    others: int


@dataclass(frozen=True, eq=False)
class Report:
    """The contents of the page.

    Attributes:
        summary: The nowcast's JSON.
        path: The quarter's nowcast at the end of each day with `news`, and `pooled` the pooled one.
        latest: The news of the last day that moved the nowcast, with the figures behind it.
        release_day: When the advance estimate is due.
        atlanta_fed: Their nowcasts of this quarter so far, by day; empty unless fetched or imported.
        record: The scored past forecasts, if there are any.
        study: The JSON of the last study of shocks.
        outlook: The main releases to come, with what the model expects.
    """

    nowcast: Nowcast
    summary: dict[str, Any]
    path: dict[date, Growth]
    news: tuple[News, ...]
    latest: list[News]
    pooled: dict[date, float]
    release_day: date
    atlanta_fed: dict[date, float]
    record: Backtest | None
    study: dict[str, Any] | None
    faults: FaultSummary
    outlook: list[NextRelease]

    @property
    def change(self) -> Change | None:
        """The change since the day before the last move, or None if the nowcast has not moved this quarter."""
        before = max((day for day in self.path if self.latest and day < self.latest[0].day), default=None)
        if before is None:
            return None
        impacts = impacts_by_title((news.title, news.shown_impact) for news in self.news if news.day > before)
        return Change(before, self.summary["quarter"], self.path[before].gdp, impacts)

    @property
    def largest_moves(self) -> list[DailyMove]:
        """The days on which the path moved most, in order of date."""
        moves = []
        for before, day in pairwise(self.path):
            change = shown_change(self.path[before].gdp, self.path[day].gdp)
            movers = [news for news in self.news if news.day == day and abs(news.impact) >= LEAST_MOVE]
            if movers and change:
                _, title = max((news.impact * change, news.title) for news in movers)
                moves.append(DailyMove(day, change, title, len(movers) - 1))
        return sorted(sorted(moves, key=lambda move: -abs(move.change))[:_MARKED_DAYS])


def gather(store: Store, as_of: str | date | None = None, spec: str | date | None = None) -> Report:
    """By default, on the last vintage that was materialized. The path is computed here, materialized or not."""
    day = vintage_or_default(store, last_vintage(store) if as_of is None else as_of)
    history, choice = store.history(), parse_spec(spec)
    model = Model()
    path, news = replay_quarter(history, day, choice, store.cache, model)
    nowcast = PooledModel().run(model.run(history.as_of(day), spec=spec_on(choice, day)))
    quarter, calendar = nowcast.quarter, history.calendar
    opened = opening_day(calendar, quarter, day)
    record = track_record(store, spec=spec, known_by=opened, history=history)
    return Report(
        nowcast,
        in_context(store, summarize(nowcast), history),
        path,
        news,
        latest_news(news, history, choice, store.cache, model),
        pooled_path(history, path, quarter, store.cache),
        advance_day(calendar, quarter),
        _published_path(store, ATLANTA_FED, quarter, day),
        record if record and record.forecasts["actual"].count() else None,
        stored_study(store),
        summarize_faults(nowcast.vintage),
        next_releases(nowcast, calendar, model),
    )


def _published_path(store: Store, forecaster: str, quarter: pd.Period, day: date) -> dict[date, float]:
    rows = store.query(
        "SELECT vintage, value FROM forecasts WHERE forecaster = ? AND measure = 'gdp' AND quarter = ? "
        "AND vintage <= ? ORDER BY vintage",
        [forecaster, quarter.start_time.date(), day],
    )
    return {vintage.date(): value for vintage, value in rows.to_numpy()}
