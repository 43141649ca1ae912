"""An asset for each step of the model, partitioned by vintage."""

from collections.abc import Iterator
from datetime import date

from dagster import (
    AssetCheckResult,
    AssetExecutionContext,
    AssetKey,
    AssetMaterialization,
    AssetSpec,
    Config,
    MaterializeResult,
    multi_asset,
)
from pydantic import Field

from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.operations.comparison import published_beside
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.orchestration.checks import CHECK_SPECS, run_checks
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.metadata import describe, describe_headline
from gdpnow_assets.orchestration.partitions import VINTAGES
from gdpnow_assets.orchestration.raw_assets import CALENDAR
from gdpnow_assets.orchestration.resources import HomeResource


class VintageConfig(Config):
    quarter: str | None = Field(None, description="Such as 2025Q4. Default: the first unpublished quarter.")
    spec: str | None = Field(None, description="The model as it stood on a day, or `vintage`. Default: today's.")


def _specs() -> Iterator[AssetSpec]:
    graph = model_graph()
    for key, step in graph.steps.items():
        if step.group:
            upstream = set(filter(None, map(_asset_behind, graph.dependencies(key))))
            yield AssetSpec(
                AssetKey.from_user_string(key),
                deps=[AssetKey.from_user_string(one) for one in sorted(upstream)],
                description=step.description,
                group_name=step.group,
                kinds={"duckdb"},
                skippable=True,
            )


def _asset_behind(source: str) -> str | None:
    """The asset that a step's input is, or is read from; None for a setting of the run."""
    scope, _, name = source.partition("/")
    return {"given": None, "due": CALENDAR, "earlier": f"raw/monthly/{name}"}.get(scope, source)


@multi_asset(specs=list(_specs()), check_specs=CHECK_SPECS, partitions_def=VINTAGES, can_subset=True)
def model_steps(
    context: AssetExecutionContext, config: VintageConfig, home: HomeResource
) -> Iterator[AssetMaterialization | MaterializeResult | AssetCheckResult]:
    """Whatever is selected, the whole vintage is computed and stored: that takes less time than reading a step's
    inputs back, and leaves no result beside another from older data."""
    day = date.fromisoformat(context.partition_key)
    with as_failure():
        nowcast = compute(home.store, day, config.quarter, config.spec)
        summary = save(home.store, nowcast)
        summary["published"] = published_beside(home.store, summary)
    selected = context.selected_asset_keys
    for key in nowcast.results:
        if (asset := AssetKey.from_user_string(key)) not in selected:
            continue
        # For an op's output Dagster writes a further event and queries each input's version, which doubles a run's
        # time. Only the headlines need to be outputs, for the assets downstream; the store has the true lineage.
        if key in keys.HEADLINES.values():
            metadata = describe_headline(summary) if key == keys.NOWCAST else describe(key, nowcast)
            yield MaterializeResult(asset_key=asset, metadata=metadata)
        else:
            yield AssetMaterialization(asset, partition=context.partition_key, metadata=describe(key, nowcast))
    yield from run_checks(context.selected_asset_check_keys, nowcast, summary["health"])
