"""Computing a vintage and keeping it, and reading it back."""

import functools
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, parse_vintage, spec_on
from gdpnow_assets.evaluation.bands import bands_for
from gdpnow_assets.evaluation.pooler import Pooler
from gdpnow_assets.health import assess
from gdpnow_assets.model.nowcast import Model, Nowcast, fingerprint
from gdpnow_assets.model.pooling.nowcast import PooledNowcast
from gdpnow_assets.operations.comparison import published_beside
from gdpnow_assets.operations.levels import investment_and_levels
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History
from gdpnow_assets.store.results import Materialization


def compute(
    store: Store,
    day: date,
    quarter: str | pd.Period | None = None,
    spec: str | date | None = None,
    history: History | None = None,
    model: Model | None = None,
) -> PooledNowcast:
    """Run both models on a vintage, with the quarter and specification as a user gives them. Stores nothing."""
    target, effective = None if quarter is None else parse_quarter(quarter), spec_on(parse_spec(spec), day)
    history = history or store.history()
    return Pooler(store, history, effective).run((model or Model()).run(history.as_of(day), target, effective))


def summarize(nowcast: Nowcast) -> dict[str, Any]:
    """The part of the nowcast's JSON that is stored."""
    return nowcast.summary() | {"health": assess(nowcast).to_dict()} | investment_and_levels(nowcast)


def in_context(store: Store, summary: Mapping[str, Any], history: History | None = None) -> dict[str, Any]:
    """The whole JSON: with bands from past errors, and what others had published by that day."""
    return {**summary, **bands_for(store, summary, history), "published": published_beside(store, summary)}


def save(store: Store, nowcast: Nowcast) -> dict[str, Any]:
    """Every step's result in one transaction, so that a stored vintage is never a mix of two runs."""
    inputs, summary = fingerprint(nowcast.vintage, nowcast.spec), summarize(nowcast)
    store.save(Materialization(nowcast.as_read, summary["quarter"], nowcast.spec, inputs, nowcast.results, summary))
    if isinstance(nowcast, PooledNowcast) and nowcast.made_on_the_way:
        store.save_forecasts(nowcast.made_on_the_way)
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


def out_of_date(store: Store, history: History, specs: dict[date, date | None]) -> list[date]:
    """Of some vintages, each with its specification, those not stored from the present data, code and past errors."""
    current = {day for day, _ in current_runs(store, history, specs)}
    return [day for day in specs if day not in current]


def current_runs(store: Store, history: History, specs: dict[date, date | None]) -> Iterator[tuple[date, str]]:
    """The vintage and quarter of each stored run of those days that a new run would repeat."""
    rows = store.query(
        "SELECT vintage, spec::VARCHAR, quarter, inputs, summary -> '$.pooled.learned' FROM nowcasts "
        "WHERE vintage IN (SELECT unnest(?::DATE[])) ORDER BY vintage",
        [list(specs)],
    )
    pooler = functools.cache(functools.partial(Pooler, store, history))
    for vintage, stored_spec, quarter, inputs, learned in rows.to_numpy():
        day = vintage.date()
        spec = load_catalog().spec_date(specs[day])
        if (
            stored_spec == spec.isoformat()
            and inputs == fingerprint(history.as_of(day), spec)
            and isinstance(learned, str)
            and json.loads(learned) == asdict(pooler(spec).weights(day, quarter))
        ):
            yield day, quarter
