"""Adding the top-down model, the naive rule and the pool to a backtest of the others."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation import pool_race
from gdpnow_assets.evaluation.bands import Bands, Replayed
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, NAIVE, POOLED, TOP_DOWN
from gdpnow_assets.evaluation.plan import ForecastOrigin, advance_day
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS, StoredForecasts
from gdpnow_assets.model.pooling.nowcast import naive_forecast
from gdpnow_assets.model.pooling.weights import OtherForecasts, combine, weights_at
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


class PublishedPoolBands(Bands):
    """The bands of a pool with another forecaster's nowcast in place of ours: our defaults, and its own errors."""

    def __init__(self, store: Store, history: History, forecaster: str) -> None:
        super().__init__(store, history)
        self._theirs = pool_race.live_forecasts(read_published(store), forecaster)

    def _forecasts_on(self, origin: ForecastOrigin, spec: date, key: str) -> Replayed:
        theirs = pool_race.newest_by(self._theirs, pd.DataFrame([origin])).item()
        if pd.isna(theirs):
            return {}
        pooling, quarter = load_pooling(), pd.Period(origin.quarter, "Q")
        series = self.history.observed([*pooling.top_down.series, *pooling.naive_series], origin.vintage)
        top_down = self._pool.top_down(series, quarter)
        if top_down.real_time_share < 1:
            return {"gdp": theirs}
        weights = weights_at(pooling.pool, (advance_day(self.history.calendar, quarter) - origin.vintage).days)
        others = OtherForecasts(top_down.gdp, naive_forecast(series, quarter).gdp)
        return {"gdp": theirs, POOLED: combine(theirs, others, weights)}


def with_live_forecast(store: Store, forecaster: str, origins: Sequence[ForecastOrigin]) -> list[ForecastOrigin]:
    """The origins on which a forecaster had a recent nowcast out."""
    theirs = _newest(store, forecaster, pd.DataFrame(origins, columns=ForecastOrigin._fields))
    if theirs.isna().all():
        raise MissingDataError(f"the store has no live nowcast by {forecaster!r} to pool with on those days")
    return [origin for origin, found in zip(origins, theirs.notna(), strict=True) if found]


def add_pool(
    backtest: Backtest, stored: StoredForecasts, bands: Bands, models: Sequence[str], pool_with: str | None
) -> Backtest:
    """`models` are among `top_down`, `naive` and `pooled`."""
    rows, race, notes = backtest.forecasts, None, list(backtest.notes)
    if TOP_DOWN in models or POOLED in models:
        rows = _with_top_down(stored, rows)
        if not (missing := rows[rows[TOP_DOWN].isna()]).empty:
            notes.append(f"The top-down model lacked its data on {_count(missing)}; nothing is then pooled.")
    if NAIVE in models or POOLED in models:
        rows = rows.join(pool_race.naive_columns(stored.history, rows))
        if not (revised := rows[rows[f"{NAIVE}_fallback"]]).empty:
            notes.append(f"The naive rule lacked advance estimates on {_count(revised)}, and used revised growth.")
    if POOLED in models:
        if pool_with:
            rows[pool_with] = _newest(stored.store, pool_with, rows)
            bands = PublishedPoolBands(stored.store, stored.history, pool_with)
        rows = rows.join(pool_race.pooled_columns(rows, pool_with or "gdp", bands, stored.spec))
        consensus = pool_race.consensus_of(read_published(stored.store))
        race = pool_race.PoolRace(rows, pool_with or FULL_MODEL, consensus, backtest.quarters_ahead)
    if race and pool_with:
        notes.append(f"The pool is of {pool_with}'s nowcasts, on {race.data} data. GDPNow alone means our own model.")
    return replace(backtest, forecasts=rows, models=(*backtest.models, *models), notes=tuple(notes), pool=race)


def _with_top_down(stored: StoredForecasts, rows: pd.DataFrame) -> pd.DataFrame:
    origins = map(ForecastOrigin, rows["vintage"], rows["quarter"])
    top_down = stored.current(origins, [TOP_DOWN]).set_index(ORIGIN_COLUMNS)
    columns = {TOP_DOWN: top_down["gdp"], f"{TOP_DOWN}_data": top_down["data"].where(top_down["gdp"].notna())}
    return rows.join(pd.DataFrame(columns), on=ORIGIN_COLUMNS)


def _count(rows: pd.DataFrame) -> str:
    return f"{len(rows)} of the vintages (the first is {rows['vintage'].min()})"


def _newest(store: Store, forecaster: str, rows: pd.DataFrame) -> pd.Series:
    return pool_race.newest_by(pool_race.live_forecasts(read_published(store), forecaster), rows)
