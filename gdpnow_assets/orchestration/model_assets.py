"""An asset for each step of the model, partitioned by vintage, and the op that computes them."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from gdpnow_assets.freshness import code_version, nowcast_key
from gdpnow_assets.model.nowcast import Nowcast, spec_label
from gdpnow_assets.model.pooling.wiring import whole_graph
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import NowcastRunner, save
from gdpnow_assets.orchestration.checks import CHECK_SPECS, CHECKS, run_checks
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.metadata import headline_metadata, step_metadata
from gdpnow_assets.orchestration.partitions import VINTAGES
from gdpnow_assets.orchestration.raw_assets import CALENDAR, DATA_VERSION_TAG
from gdpnow_assets.orchestration.recorded import is_own, mark_recorded
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.store.results import data_version

HEADLINE = dg.AssetKey(keys.NOWCAST)
STEPS = {key: dg.AssetKey.from_user_string(key) for key, step in whole_graph().steps.items() if step.group}


class VintageConfig(dg.Config):
    quarter: str | None = Field(None, description="Such as 2025Q4. Default: the first unpublished quarter.")
    spec: str | None = Field(None, description="The model as it stood on a day, or `vintage`. Default: today's.")


def final_steps() -> list[str]:
    """The steps that no other reads, and those with checks. Between them they need every step."""
    read = {source for key in STEPS for source in whole_graph().dependencies(key)}
    return [key for key in STEPS if key not in read or key in {check.asset for check in CHECKS.values()}]


def assets_of(steps: Iterable[str]) -> dg.AssetsDefinition:
    specs = list(map(_spec, steps))
    declare = dg.multi_asset(
        name="model_steps", specs=specs, check_specs=CHECK_SPECS, partitions_def=VINTAGES, can_subset=True
    )
    return declare(_run_vintage)


def _spec(key: str) -> dg.AssetSpec:
    graph = whole_graph()
    parents = set(filter(None, map(_asset_behind, graph.dependencies(key))))
    return dg.AssetSpec(
        STEPS[key],
        deps=[dg.AssetKey.from_user_string(parent) for parent in sorted(parents)],
        description=graph.steps[key].description,
        group_name=graph.steps[key].group,
        code_version=code_version(),
        kinds={"duckdb"},
        skippable=True,
    )


def _asset_behind(source: str) -> str | None:
    """The asset that a step's input is, or is read from; None for a setting of the run."""
    scope, _, name = source.partition("/")
    return {"given": None, "due": CALENDAR, "earlier": f"raw/monthly/{name}"}.get(scope, source)


def _run_vintage(
    context: dg.AssetExecutionContext,
    config: VintageConfig,
    home: HomeResource,
    runner: dg.ResourceParam[NowcastRunner | None],
) -> Iterator[Any]:
    """Store the selected steps of one vintage and the steps that they need, and record each of them."""
    day, selected = date.fromisoformat(context.partition_key), context.selected_asset_keys
    # Every run needs the horizon, which names its quarter.
    wanted = [keys.HORIZON, *(key for key, asset in STEPS.items() if asset in selected)]
    stored = [key for key in whole_graph().upstream(wanted) if key in STEPS] if selected else []
    with as_failure():
        runner = runner or NowcastRunner(home.store.history())
        nowcast = runner.run(day, config.quarter, config.spec)
        summary = save(home.store, nowcast, stored) if stored else None
    pages = {key: _page(key, nowcast, summary) for key in stored}
    if not is_own(nowcast.horizon.ahead, nowcast.spec):
        yield from _observations(context, nowcast, pages)
        return
    versions = {STEPS[key]: data_version(nowcast.values[key]) for key in stored}
    unselected = {asset: version for asset, version in versions.items() if asset not in selected}
    for (asset, version), page in zip(versions.items(), pages.values(), strict=True):
        if asset in selected:
            tags = _provenance(context, asset, unselected)
            yield dg.MaterializeResult(asset_key=asset, metadata=page, data_version=dg.DataVersion(version), tags=tags)
        else:
            yield dg.AssetMaterialization(asset, partition=str(day), metadata=page, tags={DATA_VERSION_TAG: version})
    yield from run_checks(context.selected_asset_check_keys, nowcast, summary and summary["health"])
    if len(stored) == len(STEPS) and Path(context.instance.root_directory) == home.home.dagster:
        mark_recorded(home.home, day, nowcast_key(nowcast.vintage, nowcast.spec))


def _page(key: str, nowcast: Nowcast, summary: Mapping[str, Any] | None) -> dict[str, Any]:
    return headline_metadata(summary) if summary and key == keys.NOWCAST else step_metadata(key, nowcast)


def _provenance(
    context: dg.AssetExecutionContext, asset: dg.AssetKey, unselected: Mapping[dg.AssetKey, str]
) -> dict[str, str]:
    """Tags that point an output at the unselected parents which this run has just recorded.

    Dagster looks those parents up before the run, and so would show the new output as unsynced.
    """
    tags = {}
    for parent in context.assets_def.asset_deps[asset] & unselected.keys():
        wanted = dg.AssetRecordsFilter(parent, asset_partitions=[context.partition_key])
        [record] = context.instance.fetch_materializations(wanted, limit=1).records
        tags[f"dagster/input_event_pointer/{parent.to_user_string()}"] = str(record.storage_id)
        tags[f"dagster/input_data_version/{parent.to_user_string()}"] = unselected[parent]
    return tags


def _observations(
    context: dg.AssetExecutionContext, nowcast: Nowcast, pages: Mapping[str, Mapping[str, Any]]
) -> Iterator[dg.AssetObservation]:
    """A partition is the day's own nowcast, so a run for the next quarter or an older model is noted beside it."""
    label = f"{nowcast.quarter}, model of {spec_label(nowcast.spec)}"
    context.log.warning(
        f"This is not the day's own nowcast but another ({label}). It is stored, and recorded as observations. "
        "The day's partition stays as it was, so no asset downstream runs."
    )
    for key, page in pages.items():
        texts = [value.value for value in page.values() if isinstance(value, dg.MarkdownMetadataValue)]
        metadata = {label: dg.MetadataValue.md("\n\n".join(map(str, texts)))}
        yield dg.AssetObservation(STEPS[key], partition=context.partition_key, metadata=metadata)
