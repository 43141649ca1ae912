"""The forecasts in the store, whether a backtest made them or Dagster materialized them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.evaluation.plan import ForecastOrigin, advance_day
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store import Store
from gdpnow_assets.store.backtests import Forecast
from gdpnow_assets.store.history import History

ORIGIN_COLUMNS = list(ForecastOrigin._fields)


class StoredForecasts:
    """The forecasts of one specification."""

    def __init__(self, store: Store, spec: SpecChoice, history: History | None = None) -> None:
        self.store, self.spec, self.freshness = store, spec, Freshness(store, history)
        self.history = self.freshness.history

    def all(self, *, facts: bool = False) -> pd.DataFrame:
        """Every row, out of date or not, with its `days_before` the advance estimate."""
        rows, catalog = self.store.past_forecasts(keys.HEADLINES, facts=facts), load_catalog()
        specs = {day: catalog.spec_date(spec_on(self.spec, day)) for day in set(rows["vintage"])}
        rows = rows[rows["spec"] == rows["vintage"].map(specs)]
        releases = {quarter: advance_day(self.history.calendar, quarter) for quarter in set(rows["quarter"])}
        days = [(releases[quarter] - day).days for day, quarter in _origins(rows)]
        return rows.assign(days_before=np.array(days, dtype=int))

    def current(self, origins: Iterable[ForecastOrigin], models: Iterable[str], *, facts: bool = False) -> pd.DataFrame:
        """The rows that are current: at most one for each origin and model."""
        rows, wanted = self.all(facts=facts), set(origins)
        is_wanted = np.array([origin in wanted for origin in _origins(rows)], dtype=bool)
        rows = rows[is_wanted & rows["model"].isin(list(models))]
        return rows[self.freshness.model_is_current(rows)].drop_duplicates([*ORIGIN_COLUMNS, "model"])

    def origins(self) -> list[ForecastOrigin]:
        """The origins that have any forecast, out of date or not."""
        return sorted(set(_origins(self.all())))

    def lacking(self, origins: list[ForecastOrigin], models: list[str]) -> list[ForecastOrigin]:
        counts = self.current(origins, models).value_counts(ORIGIN_COLUMNS).to_dict()
        return [origin for origin in origins if counts.get(origin, 0) < len(models)]

    def add(self, forecasts: list[Forecast]) -> None:
        """Store forecasts that were just made from this history."""
        if forecasts:
            self.store.save_forecasts(forecasts)
            self.freshness.remember((forecast.vintage, forecast.spec, forecast.inputs) for forecast in forecasts)


def _origins(rows: pd.DataFrame) -> list[ForecastOrigin]:
    return list(map(ForecastOrigin, rows["vintage"], rows["quarter"]))
