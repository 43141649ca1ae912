"""Adding the top-down model and the pool to a backtest of the others."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation import pool_race
from gdpnow_assets.evaluation.computing import Progress
from gdpnow_assets.evaluation.forecaster import FULL_MODEL, POOLED, TOP_DOWN
from gdpnow_assets.evaluation.ledger import Ledger
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.published import read_published
from gdpnow_assets.evaluation.result import Backtest
from gdpnow_assets.evaluation.track_records import TrackRecords, live_forecasts
from gdpnow_assets.store import Store


def with_live_forecast(store: Store, forecaster: str, origins: Sequence[ForecastOrigin]) -> list[ForecastOrigin]:
    """Those on which a forecaster had a recent nowcast out, to be pooled with."""
    theirs = _newest(store, forecaster, pd.DataFrame(origins, columns=ForecastOrigin._fields))
    if theirs.isna().all():
        raise MissingDataError(f"the store has no live nowcast by {forecaster!r} to pool with on those days")
    return [one for one, found in zip(origins, theirs.notna(), strict=True) if found]


def add_pool(
    backtest: Backtest, ledger: Ledger, models: Iterable[str], pool_with: str | None, progress: Progress
) -> Backtest:
    """`models` are of `top_down` and `pooled`."""
    if not (models := tuple(models)):
        return backtest
    records, rows, race = TrackRecords(ledger, pool_with), backtest.forecasts, None
    rows = rows.join(pool_race.top_down_columns(records.top_down, rows, progress))
    if POOLED in models:
        if pool_with:
            rows[pool_with] = _newest(ledger.store, pool_with, rows)
        rows = rows.join(pool_race.pooled_columns(records, rows, pool_with or "gdp"))
        consensus = pool_race.consensus_of(read_published(ledger.store))
        race = pool_race.PoolRace(rows, pool_with or FULL_MODEL, consensus, backtest.quarters_ahead)
    notes = list(backtest.notes)
    if race and pool_with:
        notes.append(f"The pool is of {pool_with}'s nowcasts, on {race.data} data. GDPNow alone means our own model.")
    if not (missing := rows[rows[TOP_DOWN].isna()]).empty:
        days = f"{len(missing)} vintages, the first on {missing['vintage'].min()}"
        notes.append(f"The top-down model lacked its data on {days}; the pool is then its other member alone.")
    return replace(backtest, forecasts=rows, models=(*backtest.models, *models), notes=tuple(notes), pool=race)


def _newest(store: Store, forecaster: str, rows: pd.DataFrame) -> pd.Series:
    return pool_race.newest_by(live_forecasts(read_published(store), forecaster), rows)
