"""Adding the top-down model and the pool to a backtest of the others."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation import pool_race
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, POOLED, TOP_DOWN
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.stored_forecasts import ORIGIN_COLUMNS, StoredForecasts
from gdpnow_assets.store import Store


def with_live_forecast(store: Store, forecaster: str, origins: Sequence[ForecastOrigin]) -> list[ForecastOrigin]:
    """Those on which a forecaster had a recent nowcast out, to be pooled with."""
    theirs = _newest(store, forecaster, pd.DataFrame(origins, columns=ForecastOrigin._fields))
    if theirs.isna().all():
        raise MissingDataError(f"the store has no live nowcast by {forecaster!r} to pool with on those days")
    return [one for one, found in zip(origins, theirs.notna(), strict=True) if found]


def add_pool(backtest: Backtest, stored: StoredForecasts, models: Iterable[str], pool_with: str | None) -> Backtest:
    """`models` are of `top_down` and `pooled`."""
    if not (models := tuple(models)):
        return backtest
    rows, race = backtest.forecasts, None
    origins = map(ForecastOrigin, rows["vintage"], rows["quarter"])
    top_down = stored.current(origins, [TOP_DOWN]).set_index(ORIGIN_COLUMNS)
    columns = {TOP_DOWN: top_down["gdp"], f"{TOP_DOWN}_data": top_down["data"].where(top_down["gdp"].notna())}
    rows = rows.join(pd.DataFrame(columns), on=ORIGIN_COLUMNS)
    if POOLED in models:
        if pool_with:
            rows[pool_with] = _newest(stored.store, pool_with, rows)
        rows = rows.join(pool_race.pooled_columns(rows, pool_with or "gdp"))
        consensus = pool_race.consensus_of(read_published(stored.store))
        race = pool_race.PoolRace(rows, pool_with or FULL_MODEL, consensus, backtest.quarters_ahead)
    notes = list(backtest.notes)
    if race and pool_with:
        notes.append(f"The pool is of {pool_with}'s nowcasts, on {race.data} data. GDPNow alone means our own model.")
    if not (missing := rows[rows[TOP_DOWN].isna()]).empty:
        days = f"{len(missing)} vintages, the first on {missing['vintage'].min()}"
        notes.append(f"The top-down model lacked its data on {days}; the pool is then its other member alone.")
    return replace(backtest, forecasts=rows, models=(*backtest.models, *models), notes=tuple(notes), pool=race)


def _newest(store: Store, forecaster: str, rows: pd.DataFrame) -> pd.Series:
    return pool_race.newest_by(pool_race.live_forecasts(read_published(store), forecaster), rows)
