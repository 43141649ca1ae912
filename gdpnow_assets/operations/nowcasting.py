"""Computing a vintage, storing it and reading it back."""

import json
from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, parse_vintage, spec_on
from gdpnow_assets.evaluation.bands import Bands
from gdpnow_assets.freshness import nowcast_key
from gdpnow_assets.health import assess
from gdpnow_assets.model.judgment.wiring import house_of, with_house
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.comparison import published_beside
from gdpnow_assets.operations.levels import investment_and_levels
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History
from gdpnow_assets.store.results import RunResults


class NowcastRunner:
    """Runs both models on one reading of the store. Keep one for a run of days, so that no step is repeated."""

    def __init__(self, history: History) -> None:
        self.history, self._model, self._pool = history, Model(), PooledModel()

    def run(self, day: date, quarter: str | pd.Period | None = None, spec: str | date | None = None) -> PooledNowcast:
        """The quarter and specification are as a user gives them. Nothing is stored."""
        target, effective = None if quarter is None else parse_quarter(quarter), spec_on(parse_spec(spec), day)
        return with_house(self._pool.run(self._model.run(self.history.as_of(day), target, effective)))


def compute(
    store: Store, day: date, quarter: str | pd.Period | None = None, spec: str | date | None = None
) -> PooledNowcast:
    return NowcastRunner(store.history()).run(day, quarter, spec)


def summarize(nowcast: Nowcast) -> dict[str, Any]:
    """The part of the nowcast's JSON that is stored."""
    beside = {"health": assess(nowcast).to_dict(), "house": house_of(nowcast).to_dict()}
    return nowcast.summary() | beside | investment_and_levels(nowcast)


def in_context(
    store: Store,
    summary: Mapping[str, Any],
    history: History | None = None,
    progress: Callable[[str], None] = lambda text: None,
) -> dict[str, Any]:
    """The whole JSON: with bands from past errors, and what others had published by that day."""
    return Bands(store, history, progress).add_to(summary) | {"published": published_beside(store, summary)}


def save(store: Store, nowcast: Nowcast, steps: Collection[str] | None = None) -> dict[str, Any] | None:
    """Store the results of some steps, or of all, in one transaction. With the headline's goes the summary."""
    results = {key: result for key, result in nowcast.results.items() if steps is None or key in steps}
    summary = summarize(nowcast) if keys.NOWCAST in results else None
    run = RunResults(
        vintage=nowcast.as_read,
        quarter=str(nowcast.quarter),
        quarters_ahead=nowcast.horizon.ahead,
        spec=nowcast.spec,
        key=nowcast_key(nowcast.vintage, nowcast.spec),
        results=results,
        summary=summary,
        has_every_step=len(results) == len(nowcast.results),
    )
    store.save(run)
    return summary


def stored_summary(store: Store, day: date, quarter: str, spec: date | None) -> dict[str, Any]:
    rows = store.query(
        "SELECT summary FROM nowcasts WHERE vintage = ? AND quarter = ? AND spec = ?",
        [day, quarter, load_catalog().spec_date(spec)],
    )
    return json.loads(rows["summary"].iloc[0])


def vintage_or_default(store: Store, as_of: str | date | None) -> date:
    """The day asked for; else today, or the last day on which the simulated economy published anything."""
    if as_of is None and store.simulated:
        return store.query("SELECT max(known_on) AS day FROM observations")["day"].iloc[0].date()
    return parse_vintage(as_of)


def last_vintage(store: Store) -> date | None:
    """The newest vintage that has been materialized."""
    day = store.query("SELECT max(vintage) AS day FROM nowcasts")["day"].iloc[0]
    return None if pd.isna(day) else day.date()
