"""How an asset of the user's own receives ours, and where what it returns is kept."""

import pickle
from datetime import date
from typing import Any

import dagster as dg
import pandas as pd
from upath import UPath

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.judgment.wiring import VIEWS
from gdpnow_assets.operations.asset_tables import step_tables, views_table
from gdpnow_assets.operations.shock_studies import stored_table
from gdpnow_assets.orchestration.backtest_assets import FORECASTS, SCORES
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.front_page import FRONT_PAGE
from gdpnow_assets.orchestration.model_assets import STEPS
from gdpnow_assets.orchestration.raw_assets import CALENDAR, RAW_SERIES
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.shock_assets import shock_study
from gdpnow_assets.store import Store

_QUERIES = {
    CALENDAR: "FROM release_dates ORDER BY ALL",
    FORECASTS.to_user_string(): "SELECT * EXCLUDE (facts, inputs) FROM backtest_forecasts ORDER BY ALL",
    SCORES.to_user_string(): "FROM backtest_scores",
    FRONT_PAGE.to_user_string(): "SELECT vintage, quarter, spec, gdp, data FROM nowcasts ORDER BY ALL",
}


class StoreIOManager(dg.ConfigurableIOManagerFactory):
    """Loads our assets from the store as pandas tables. Any other asset's value is kept in a file of the home."""

    home: HomeResource

    def create_io_manager(self, context: dg.InitResourceContext) -> dg.IOManager:
        return _StoreAndFiles(self.home.store, UPath(self.home.home.dagster / "storage"))


class _StoreAndFiles(dg.UPathIOManager):
    """Its files are those of Dagster's default I/O manager."""

    def __init__(self, store: Store, folder: UPath) -> None:
        super().__init__(folder)
        self._store = store

    def dump_to_path(self, context: dg.OutputContext, obj: Any, path: UPath) -> None:
        path.write_bytes(pickle.dumps(obj))

    def load_from_path(self, context: dg.InputContext, path: UPath) -> Any:
        return pickle.loads(path.read_bytes())

    def load_input(self, context: dg.InputContext) -> Any:
        key = context.asset_key.to_user_string() if context.has_asset_key else ""
        with as_failure():
            if key in STEPS:
                return self._load_step(context, key)
            if key in RAW_SERIES:
                sql = "SELECT period, value, vintage AS known_on FROM asset(?) ORDER BY period, known_on"
                return self._store.query(sql, [key])
            if key == VIEWS:
                return views_table(self._store)
            if key in _QUERIES:
                return self._store.query(_QUERIES[key])
            if key and context.asset_key in shock_study.keys:
                return stored_table(self._store, key)
        return super().load_input(context)

    def _load_step(self, context: dg.InputContext, key: str) -> pd.DataFrame:
        """An asset that spans several vintages gets those that are stored, with `vintage` as its first index."""
        days = list(map(date.fromisoformat, context.asset_partition_keys))
        if not (tables := step_tables(self._store, key, days)):
            when = f" for {days[0]}" if len(days) == 1 else ""
            raise MissingDataError(f"`{key}` has not been materialized{when}. Select it too, or run the job `nowcast`.")
        if out_of_date := [str(day) for day, table in tables.items() if table.attrs["out_of_date"]]:
            context.log.warning(f"`{key}` is out of date for {', '.join(out_of_date)}. The job `refresh` renews it.")
        if len(days) == 1:
            return tables[days[0]]
        table = pd.concat(tables, names=["vintage"])
        table.attrs = {"out_of_date": out_of_date}
        return table
