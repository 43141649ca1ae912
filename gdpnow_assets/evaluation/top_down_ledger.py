"""Top-down forecasts of past days: from the store where they are up to date, else from the cache, else made anew."""

import json
from functools import cached_property
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.evaluation.forecaster import TOP_DOWN
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.model.pooling.nowcast import PooledModel, RawSeries, top_down_fingerprint
from gdpnow_assets.store import Store
from gdpnow_assets.store.backtests import Forecast
from gdpnow_assets.store.history import History
from gdpnow_assets.store.results import flatten


class TopDownLedger:
    """It writes to the store only in `keep`."""

    def __init__(self, store: Store, history: History) -> None:
        self._store, self._history, self._model = store, history, PooledModel()
        self._checked: dict[ForecastOrigin, Forecast] = {}
        self.unkept: list[Forecast] = []

    def forecast(self, origin: ForecastOrigin) -> Forecast:
        if origin not in self._checked:
            self._checked[origin] = self._stored_or_new(origin)
        return self._checked[origin]

    def real_time_forecast(self, origin: ForecastOrigin) -> float | None:
        """None if any of its inputs is a revised copy. Without true vintages of GDP the model is not even run."""
        gdp = [key for key in load_pooling().top_down.series if key.frequency == "Q"]
        if not any(one.known_on for one in self._history.observed(gdp, origin.vintage).values()):
            return None
        forecast = self.forecast(origin)
        return forecast.gdp if forecast.real_time_share == 1 else None

    def keep(self) -> None:
        if self.unkept:
            self._store.save_forecasts(self.unkept)
            self.unkept = []

    @cached_property
    def _stored(self) -> dict[tuple[ForecastOrigin, str], Forecast]:
        rows = self._store.query("FROM backtest_forecasts WHERE model = ?", [TOP_DOWN])[list(Forecast._fields)]
        rows = rows.assign(vintage=rows["vintage"].dt.date, spec=rows["spec"].dt.date)
        forecasts = map(Forecast._make, rows.astype(object).where(rows.notna(), None).itertuples(index=False))
        return {(ForecastOrigin(one.vintage, one.quarter), one.inputs): one for one in forecasts}

    def _stored_or_new(self, origin: ForecastOrigin) -> Forecast:
        series = self._history.observed(load_pooling().top_down.series, origin.vintage)
        inputs = top_down_fingerprint(series)
        if stored := self._stored.get((origin, inputs)):
            return stored
        question = f"{origin.quarter} {inputs} {self._history.simulated}"
        fields = self._store.cache.get_or_compute(question, lambda: self._fit(series, origin.quarter))
        spec = load_catalog().spec_date()
        self.unkept.append(Forecast(origin.vintage, origin.quarter, spec, TOP_DOWN, inputs=inputs, **fields))
        return self.unkept[-1]

    def _fit(self, series: RawSeries, quarter: str) -> dict[str, Any]:
        result = self._model.top_down(series, pd.Period(quarter, "Q"))
        return {
            "gdp": result.gdp,
            "data": result.kind(self._history.simulated),
            "real_time_share": result.real_time_share,
            "facts": json.dumps(flatten(result)[1]),
        }
