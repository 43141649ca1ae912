"""The forecasts in the store that the present data, specification and code would give again."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.evaluation.fingerprints import Fingerprints
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, TITLES, inputs_of
from gdpnow_assets.evaluation.plan import ForecastOrigin, advance_day
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store import Store
from gdpnow_assets.store.backtests import Forecast
from gdpnow_assets.store.history import History

ORIGIN_COLUMNS = list(ForecastOrigin._fields)


class Ledger:
    """Forecasts of backtests and of vintages that Dagster materialized count alike."""

    def __init__(self, store: Store, spec: SpecChoice, history: History | None = None) -> None:
        self.store, self.spec = store, spec
        self.history = history or store.history()
        self._fingerprints = Fingerprints(store, self.history, spec)

    def stored(self, *, facts: bool = False) -> pd.DataFrame:
        """The specification's rows with their `days_before`, out of date or not."""
        rows, catalog = self.store.past_forecasts(keys.HEADLINES, facts=facts), load_catalog()
        specs = {day: catalog.spec_date(spec_on(self.spec, day)) for day in set(rows["vintage"])}
        rows = rows[(rows["spec"] == rows["vintage"].map(specs)) & rows["model"].isin(list(TITLES))]
        releases = {quarter: advance_day(self.history.calendar, quarter) for quarter in set(rows["quarter"])}
        days = [(releases[quarter] - day).days for day, quarter in _origins(rows)]
        return rows.assign(days_before=np.array(days, dtype=int))

    def is_current(self, vintage: date, model: str, inputs: str) -> bool:
        return inputs == inputs_of(model, self._fingerprints.of(vintage))

    def current(self, origins: Iterable[ForecastOrigin], models: Iterable[str], *, facts: bool = False) -> pd.DataFrame:
        """At most one row for each origin and model."""
        rows, wanted, names = self.stored(facts=facts), set(origins), set(models)
        keep = [
            origin in wanted and model in names and self.is_current(origin.vintage, model, inputs)
            for origin, model, inputs in zip(_origins(rows), rows["model"], rows["inputs"], strict=True)
        ]
        return rows[np.array(keep, dtype=bool)].drop_duplicates([*ORIGIN_COLUMNS, "model"])

    def origins(self) -> list[ForecastOrigin]:
        """Those with any forecast, out of date or not."""
        return sorted(set(_origins(self.stored())))

    def lacking(self, origins: list[ForecastOrigin], models: list[str]) -> list[ForecastOrigin]:
        counts = self.current(origins, models).value_counts(ORIGIN_COLUMNS).to_dict()
        return [one for one in origins if counts.get(one, 0) < len(models)]

    def add(self, forecasts: list[Forecast]) -> None:
        """Store forecasts just made from this history."""
        if forecasts:
            self.store.save_forecasts(forecasts)
        for one in forecasts:
            if one.model == FULL_MODEL:
                self._fingerprints.add(one.vintage, one.inputs)


def _origins(rows: pd.DataFrame) -> list[ForecastOrigin]:
    return list(map(ForecastOrigin, rows["vintage"], rows["quarter"]))
