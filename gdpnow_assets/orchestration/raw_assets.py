"""An asset for each raw series, holding all its vintages, and one for the release calendar."""

from collections.abc import Iterator
from typing import Any

from dagster import (
    AssetExecutionContext,
    AssetKey,
    AssetMaterialization,
    AssetSpec,
    DagsterInstance,
    DataVersion,
    MaterializeResult,
    multi_asset,
)

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.store import Store
from gdpnow_assets.store.coverage import vintage_spans

CALENDAR = "raw/release_dates"
_VERSION = "version"


def _specs() -> Iterator[AssetSpec]:
    catalog = load_catalog()
    for key, series in catalog.series.items():
        facts = {"source": series.source, "release": catalog.releases[series.release].title}
        yield AssetSpec(
            AssetKey.from_user_string(keys.raw(key)),
            description=series.title,
            group_name=f"raw_{series.source}",
            kinds={"duckdb"},
            metadata=facts | ({"units": series.units} if series.units else {}),
            skippable=True,
        )
    description = "The real dates of releases, which override the calendar's rules"
    key_of_calendar = AssetKey.from_user_string(CALENDAR)
    yield AssetSpec(
        key_of_calendar, description=description, group_name="raw_calendar", kinds={"duckdb"}, skippable=True
    )


@multi_asset(specs=list(_specs()), can_subset=True)
def raw_series(context: AssetExecutionContext, home: HomeResource) -> Iterator[MaterializeResult]:
    """Records what the store holds. Downloads are the `fetch` job's, and files the inbox sensor's."""
    held, spans = _holdings(home.store), _spans(home.store)
    for key in sorted(context.selected_asset_keys):
        yield MaterializeResult(
            asset_key=key, metadata=held[key] | spans.get(key, {}), data_version=DataVersion(held[key][_VERSION])
        )


def changed_series(instance: DagsterInstance, store: Store) -> list[AssetMaterialization]:
    """An event for each raw asset that has changed in the store since Dagster last saw it."""
    held = _holdings(store)
    latest = instance.get_latest_materialization_events(list(held))
    events = {key: event.asset_materialization for key, event in latest.items() if event}
    seen = {key: one.metadata[_VERSION].value for key, one in events.items() if one and _VERSION in one.metadata}
    changed = {key: facts for key, facts in held.items() if seen.get(key) != facts[_VERSION]}
    spans = _spans(store) if changed else {}
    return [
        AssetMaterialization(key, metadata=facts | spans.get(key, {}), tags={"dagster/data_version": facts[_VERSION]})
        for key, facts in changed.items()
    ]


def _spans(store: Store) -> dict[AssetKey, dict[str, Any]]:
    spans = vintage_spans(store.history())
    return {
        AssetKey.from_user_string(keys.raw(key)): {
            "true_vintages": f"{spans[key].first} to {spans[key].last}" if key in spans else "none"
        }
        for key in load_catalog().series
    }


def _holdings(store: Store) -> dict[AssetKey, dict[str, Any]]:
    """A series that the store lacks is recorded as empty; otherwise the UI would warn of it before every run."""
    contents, calendar, absent = store.contents(), store.calendar_contents(), {"rows": 0, _VERSION: "absent"}
    held = {keys.raw(key): contents.get(key, absent) for key in load_catalog().series}
    held[CALENDAR] = calendar if calendar["rows"] else absent
    return {AssetKey.from_user_string(key): facts for key, facts in held.items()}
