"""The op that computes a vintage, and the assets that it makes of the model's steps."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from dagster import (
    AssetCheckResult,
    AssetExecutionContext,
    AssetKey,
    AssetMaterialization,
    AssetsDefinition,
    AssetSpec,
    Config,
    MaterializeResult,
    ResourceParam,
    multi_asset,
)
from pydantic import Field

from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import save
from gdpnow_assets.orchestration.checks import CHECK_SPECS, CHECKS, run_checks
from gdpnow_assets.orchestration.desk import Desk
from gdpnow_assets.orchestration.event_log import UNPLANNED
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.metadata import headline_metadata, step_metadata
from gdpnow_assets.orchestration.partitions import VINTAGES
from gdpnow_assets.orchestration.raw_assets import CALENDAR
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.orchestration.shown import forget, mark_shown

_HEADLINE = AssetKey(keys.NOWCAST)
# A run of these records every step, in less time and space than selecting each one would take.
RUN_STEPS = sorted({*keys.HEADLINES.values(), *(one.asset for one in CHECKS.values())})


class VintageConfig(Config):
    quarter: str | None = Field(None, description="Such as 2025Q4. Default: the first unpublished quarter.")
    spec: str | None = Field(None, description="The model as it stood on a day, or `vintage`. Default: today's.")


def assets_of(steps: Iterable[str]) -> AssetsDefinition:
    declare = multi_asset(
        name="model_steps",
        specs=list(map(_spec, steps)),
        check_specs=CHECK_SPECS,
        partitions_def=VINTAGES,
        can_subset=True,
    )
    return declare(_run_vintage)


def _spec(key: str) -> AssetSpec:
    graph = whole_graph()
    upstream = set(filter(None, map(_asset_behind, graph.dependencies(key))))
    return AssetSpec(
        AssetKey.from_user_string(key),
        deps=[AssetKey.from_user_string(one) for one in sorted(upstream)],
        description=graph.steps[key].description,
        group_name=graph.steps[key].group,
        kinds={"duckdb"},
        skippable=True,
    )


def _asset_behind(source: str) -> str | None:
    """The asset that a step's input is, or is read from; None for a setting of the run."""
    scope, _, name = source.partition("/")
    return {"given": None, "due": CALENDAR, "earlier": f"raw/monthly/{name}"}.get(scope, source)


def _run_vintage(
    context: AssetExecutionContext, config: VintageConfig, home: HomeResource, desk: ResourceParam[Desk]
) -> Iterator[AssetMaterialization | MaterializeResult | AssetCheckResult]:
    """Whatever is selected, the whole vintage is computed and stored: that takes less time than reading a step's
    inputs back, and leaves no result beside another from older data."""
    day = date.fromisoformat(context.partition_key)
    with as_failure():
        nowcast = desk.nowcast(home.store, day, config.quarter, config.spec)
        forget(home.home, day)
        summary = save(home.store, nowcast)
    yield from _materializations(context, nowcast, summary)
    yield from run_checks(context.selected_asset_check_keys, nowcast, summary["health"])
    if _HEADLINE in context.selected_asset_keys and Path(context.instance.root_directory) == home.home.dagster:
        mark_shown(home.home, day, config.quarter, config.spec, summary["quarter"])


def _materializations(
    context: AssetExecutionContext, nowcast: Nowcast, summary: Mapping[str, Any]
) -> Iterator[AssetMaterialization | MaterializeResult]:
    """Those that were selected; with the headline, every step behind it."""
    selected, day = context.selected_asset_keys, context.partition_key
    for key in nowcast.results:
        asset = AssetKey.from_user_string(key)
        if asset not in selected and _HEADLINE not in selected:
            continue
        metadata = headline_metadata(summary) if asset == _HEADLINE else step_metadata(key, nowcast)
        # For an op's output Dagster writes a further event and queries each input's version, which doubles a run's
        # time. Only the headlines need to be outputs, for the assets downstream; the store has the true lineage.
        if asset in selected and key in keys.HEADLINES.values():
            yield MaterializeResult(asset_key=asset, metadata=metadata)
        else:
            yield AssetMaterialization(
                asset, partition=day, metadata=metadata, tags={} if asset in selected else UNPLANNED
            )
