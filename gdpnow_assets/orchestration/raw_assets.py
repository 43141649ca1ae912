"""An asset for each raw series, holding all its vintages, one for the release calendar and one for the house views.

Commands and fetches fill them, so they are external assets, whose changes are reported to Dagster.
"""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.judgment.wiring import VIEWS
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.orchestration.metadata import raw_metadata
from gdpnow_assets.store import Store
from gdpnow_assets.store.coverage import vintage_spans
from gdpnow_assets.store.results import data_version

CALENDAR = "raw/release_dates"
DATA_VERSION_TAG = "dagster/data_version"
RAW_SERIES = {keys.raw(key): key for key in load_catalog().series}


def raw_specs() -> Iterator[dg.AssetSpec]:
    catalog = load_catalog()
    for name, key in RAW_SERIES.items():
        series = catalog.series[key]
        facts = {"source": series.source, "release": catalog.releases[series.release].title}
        yield _spec(name, series.title, f"raw_{series.source}", facts)
    yield _spec(CALENDAR, "The real dates of releases, which override the calendar's rules", "raw_calendar", {})
    yield _spec(VIEWS, "Every house view that `gdpnow view` has added, with its end if it was dropped", "house", {})


def _spec(name: str, description: str, group: str, facts: dict[str, str]) -> dg.AssetSpec:
    key = dg.AssetKey.from_user_string(name)
    return dg.AssetSpec(key, description=description, group_name=group, kinds={"duckdb"}, metadata=facts)


def record_raw_series(instance: dg.DagsterInstance, store: Store) -> list[dg.AssetKey]:
    """Tell Dagster of each raw series that has changed in the store, and return their keys.

    A series that the store lacks has no materialization, so it is not green. One that has left the store is wiped.
    """
    held = {keys.raw(key): facts for key, facts in store.contents().items() if key in load_catalog().series}
    if (calendar := store.calendar_contents())["rows"]:
        held[CALENDAR] = calendar
    if views := store.views():
        held[VIEWS] = {"rows": len(views), "version": data_version(repr(views))}
    latest = instance.get_latest_materialization_events(
        list(map(dg.AssetKey.from_user_string, [*RAW_SERIES, CALENDAR, VIEWS]))
    )
    events = {key.to_user_string(): entry.asset_materialization for key, entry in latest.items() if entry}
    versions = {name: (event.tags or {}).get(DATA_VERSION_TAG) for name, event in events.items() if event}
    if gone := [dg.AssetKey.from_user_string(name) for name in versions.keys() - held.keys()]:
        instance.wipe_assets(gone)
    changed = {name: facts for name, facts in held.items() if versions.get(name) != facts["version"]}
    materializations = list(_materializations(store, changed)) if changed else []
    for materialization in materializations:
        instance.report_runless_asset_event(materialization)
    return [*gone, *(materialization.asset_key for materialization in materializations)]


def _materializations(store: Store, changed: dict[str, dict[str, Any]]) -> Iterator[dg.AssetMaterialization]:
    history = store.history()
    vintage, spans = history.as_of(vintage_or_default(store, None)), vintage_spans(history)
    for name, facts in changed.items():
        metadata = {"rows": facts["rows"]}
        if key := RAW_SERIES.get(name):
            metadata = raw_metadata(load_catalog().series[key], vintage.series[key]) | metadata
            metadata["true_vintages"] = f"{spans[key].first} to {spans[key].last}" if key in spans else "none"
        tags = {DATA_VERSION_TAG: facts["version"]}
        yield dg.AssetMaterialization(dg.AssetKey.from_user_string(name), metadata=metadata, tags=tags)
