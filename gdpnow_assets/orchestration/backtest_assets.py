"""A backtest's forecasts and scores as assets. Vintages that Dagster has materialized count as forecasts."""

import hashlib
from collections.abc import Iterator
from typing import Any

import pandas as pd
from dagster import (
    AssetExecutionContext,
    AssetKey,
    AssetMaterialization,
    AssetSelection,
    AssetSpec,
    Config,
    DefaultSensorStatus,
    MaterializeResult,
    MetadataValue,
    SensorEvaluationContext,
    SensorResult,
    define_asset_job,
    multi_asset,
    sensor,
)
from pydantic import Field

from gdpnow_assets.datatypes.parsing import FIRST_VINTAGE
from gdpnow_assets.evaluation.backtest import STORED, run_backtest
from gdpnow_assets.evaluation.forecaster import TITLES
from gdpnow_assets.evaluation.outcomes import LATEST
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store import Store

FORECASTS, SCORES = AssetKey(["backtest", "forecasts"]), AssetKey(["backtest", "scores"])
_VERSION = "version"


class BacktestConfig(Config):
    first: str | None = Field(None, description="The first quarter, such as 2000Q1. Default: the earliest.")
    last: str | None = Field(None, description="The last quarter. Default: this one.")
    days_before: list[int] | None = Field(None, description="Days before each advance estimate, in place of dates_of.")
    dates_of: str = Field(STORED, description="Whose dates: those in the store, or a forecaster's such as atlanta_fed.")
    models: list[str] | None = Field(None, description=f"Of {', '.join(TITLES)}. Default: all.")
    spec: str | None = Field(None, description="The model as it stood on a day, or `vintage`. Default: today's.")
    against: str = Field(LATEST, description="BEA's advance, second, third or latest estimate.")


@multi_asset(
    specs=[
        AssetSpec(
            FORECASTS,
            deps=[AssetKey.from_user_string(key) for key in keys.HEADLINES.values()],
            description="The forecasts of the model and its five rivals on past vintages",
            kinds={"duckdb"},
        ),
        AssetSpec(
            SCORES,
            deps=[FORECASTS],
            description="The latest backtest's errors, tests and band coverage (Higgins 2014, tables 5 and 6)",
            kinds={"duckdb"},
        ),
    ],
    group_name="backtest",
)
def backtest_results(
    context: AssetExecutionContext, config: BacktestConfig, home: HomeResource
) -> Iterator[MaterializeResult]:
    """By default, scores every vintage in the store, after computing what is missing or out of date."""
    with as_failure():
        backtest = run_backtest(
            home.store,
            config.first or pd.Period(FIRST_VINTAGE, "Q"),
            config.last or pd.Period(today(), "Q"),
            config.days_before,
            dates_of=config.dates_of if config.days_before is None else None,
            models=config.models,
            spec=config.spec,
            against=config.against,
            progress=context.log.info,
        )
    failed = {f"{one.quarter} as of {one.vintage}": error for one, error in backtest.failed.items()}
    for vintage, error in failed.items():
        context.log.warning(f"{vintage} failed: {error}")
    run: dict[str, Any] = {"computed": backtest.computed, "failed": failed, "notes": list(backtest.notes)}
    described = _describe(home.store)
    yield MaterializeResult(asset_key=FORECASTS, metadata=described[FORECASTS] | run)
    yield MaterializeResult(asset_key=SCORES, metadata=described[SCORES])


backtest_job = define_asset_job(
    "backtest", AssetSelection.assets(backtest_results), description="Score the model and its rivals"
)


@sensor(minimum_interval_seconds=60, default_status=DefaultSensorStatus.RUNNING)
def new_scores(context: SensorEvaluationContext, home: HomeResource) -> SensorResult:
    """Records a backtest that was run from the command line or from Python."""
    described, event = _describe(home.store), context.instance.get_latest_materialization_event(SCORES)
    seen = event.asset_materialization.metadata.get(_VERSION) if event and event.asset_materialization else None
    if not described or (seen and seen.value == described[SCORES][_VERSION]):
        return SensorResult(skip_reason="No new backtest.")
    return SensorResult(asset_events=[AssetMaterialization(key, metadata=one) for key, one in described.items()])


def _describe(store: Store) -> dict[AssetKey, dict[str, Any]]:
    if not (scores := store.scores()):
        return {}
    span = {field: scores[field] for field in ("from", "to", "spec", "data", "real_time_share", "vintages")}
    rmse = {name: scores[f"rmse.{name}"] for name in TITLES if f"rmse.{name}" in scores}
    lines = ["| Model | RMSE |", "|---|--:|", *(f"| {TITLES[name]} | {value:.2f} |" for name, value in rmse.items())]
    headline = {
        **{f"rmse_{name}": value for name, value in rmse.items()},
        "against": scores["against"],
        "table": MetadataValue.md("\n".join(lines)),
        _VERSION: hashlib.blake2b(repr(sorted(scores.items())).encode(), digest_size=8).hexdigest(),
    }
    return {FORECASTS: span, SCORES: span | headline}
