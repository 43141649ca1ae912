"""Pooling a nowcast with the top-down model, by what a store knew of both on that day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import pandas as pd

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.datatypes.parsing import SpecChoice
from gdpnow_assets.evaluation.ledger import Ledger
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.track_records import TrackRecords
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.model.pooling.weights import Predictive, Weights, combine, learn_weights
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


class Pooler:
    """Stores nothing. Keep one for a run of days, since it reads the record of errors once."""

    def __init__(self, store: Store, history: History | None = None, spec: SpecChoice = None) -> None:
        self.model, self._records = PooledModel(), TrackRecords(Ledger(store, spec, history))

    def run(self, nowcast: Nowcast) -> PooledNowcast:
        pooled = self.model.run(nowcast, self._records.known_on(nowcast.vintage.day, nowcast.quarter))
        return replace(pooled, made_on_the_way=tuple(self._records.top_down.unkept))

    def on(self, day: date, quarter: pd.Period, bottom_up: float) -> Predictive:
        """The pooled figure alone, for a day whose bottom-up nowcast is known."""
        top_down = self._records.top_down.forecast(ForecastOrigin(day, str(quarter))).gdp
        return combine(load_pooling().pool, bottom_up, top_down, self.weights(day, quarter))

    def prepare(self, days: Iterable[date], quarter: pd.Period) -> None:
        """Make the top-down forecasts that `on` would, before the bottom-up ones are known."""
        for day in days:
            self._records.top_down.forecast(ForecastOrigin(day, str(quarter)))
            self._records.known_on(day, quarter)

    def weights(self, day: date, quarter: str | pd.Period) -> Weights:
        return learn_weights(load_pooling().pool, self._records.known_on(day, quarter))
