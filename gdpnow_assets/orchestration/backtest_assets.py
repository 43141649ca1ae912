"""A backtest's forecasts and scores as assets. Vintages that Dagster has materialized count as forecasts."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from dagster import (
    AssetExecutionContext,
    AssetKey,
    AssetMaterialization,
    AssetSelection,
    AssetSpec,
    Config,
    DataVersion,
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
from gdpnow_assets.evaluation.forecaster import ALL_TITLES, TITLES
from gdpnow_assets.evaluation.outcomes import LATEST
from gdpnow_assets.freshness import code_version
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.raw_assets import DATA_VERSION_TAG
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store import Store
from gdpnow_assets.store.results import data_version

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
            code_version=code_version(),
            kinds={"duckdb"},
        ),
        AssetSpec(
            SCORES,
            deps=[FORECASTS],
            description="The latest backtest's errors, tests and band coverage (Higgins 2014, tables 5 and 6)",
            code_version=code_version(),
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
    failed = {f"{origin.quarter} as of {origin.vintage}": error for origin, error in backtest.failed.items()}
    for vintage, error in failed.items():
        context.log.warning(f"{vintage} failed: {error}")
    run: dict[str, Any] = {"computed": backtest.computed, "failed": failed, "notes": list(backtest.notes)}
    described = _describe(home.store)
    version = DataVersion(described[SCORES][_VERSION])
    yield MaterializeResult(asset_key=FORECASTS, metadata=described[FORECASTS] | run, data_version=version)
    yield MaterializeResult(asset_key=SCORES, metadata=described[SCORES], data_version=version)


_THIS_QUARTER = pd.Period(today(), "Q")
# What the job's form is filled in with: the last five years, at three distances from each release.
_FORM = {
    "first": str(_THIS_QUARTER - 21),
    "last": str(_THIS_QUARTER - 2),
    "days_before": [60, 30, 1],
    "against": LATEST,
}
backtest_job = define_asset_job(
    "backtest",
    AssetSelection.assets(backtest_results),
    description="Score the model and its rivals on past quarters. See [the scores](/assets/backtest/scores).",
    config={"ops": {"backtest_results": {"config": _FORM}}},
)


@sensor(minimum_interval_seconds=60, default_status=DefaultSensorStatus.RUNNING)
def new_scores(context: SensorEvaluationContext, home: HomeResource) -> SensorResult:
    """Records a backtest that was run from the command line or from Python."""
    if problem := home.catalog_problem:
        return SensorResult(skip_reason=problem)
    described, event = _describe(home.store), context.instance.get_latest_materialization_event(SCORES)
    seen = event.asset_materialization.metadata.get(_VERSION) if event and event.asset_materialization else None
    if not described or (seen and seen.value == described[SCORES][_VERSION]):
        return SensorResult(skip_reason="No new backtest.")
    tags = {DATA_VERSION_TAG: described[SCORES][_VERSION]}
    return SensorResult(
        asset_events=[AssetMaterialization(key, metadata=page, tags=tags) for key, page in described.items()]
    )


def _describe(store: Store) -> dict[AssetKey, dict[str, Any]]:
    if not (scores := store.scores()):
        return {}
    span = {field: scores[field] for field in ("from", "to", "spec", "data", "real_time_share", "vintages")}
    span |= {"real_time_share": round(float(scores["real_time_share"]), 2), "vintages": int(scores["vintages"])}
    span[_VERSION] = data_version(dict(sorted(scores.items())))
    rmse = {name: scores[f"rmse.{name}"] for name in ALL_TITLES if f"rmse.{name}" in scores}
    headline = {"against": f"BEA's {scores['against']} estimate", "table": MetadataValue.md(_table(scores, list(rmse)))}
    headline |= {
        "coverage": _coverage(scores),
        **{f"rmse_{name}": round(float(value), 2) for name, value in rmse.items()},
    }
    return {FORECASTS: span, SCORES: headline | span}


def _table(scores: Mapping[str, Any], models: list[str]) -> str:
    lines = ["| Model | RMSE, points | Standard error | p-value against GDPNow |", "|---|--:|--:|--:|"]
    for name in models:
        figures = (
            scores.get(field) for field in (f"rmse.{name}", f"rmse_se.{name}", f"diebold_mariano.{name}.p_value")
        )
        lines.append(
            f"| {ALL_TITLES[name]} | {' | '.join('' if figure is None else f'{figure:.2f}' for figure in figures)} |"
        )
    return "\n".join(
        [*lines, "", "The p-values are Diebold and Mariano's; a small one says that the two differ in accuracy."]
    )


def _coverage(scores: Mapping[str, Any]) -> str:
    held = [
        f"the {field.removeprefix('coverage.')}% band held {share:.0f}%"
        for field, share in scores.items()
        if field.startswith("coverage.") and field != "coverage.forecasts"
    ]
    return (
        f"Of {scores['coverage.forecasts']:.0f} outcomes, {' and '.join(held)}." if held else "No forecast had bands."
    )
