"""Runs as the UI launches them, and what Dagster then shows."""

import pandas as pd
from dagster import AssetKey, AssetRecordsFilter

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.orchestration.launch import execute, resolve_job
from gdpnow_assets.orchestration.registry import definitions


def key_of(name):
    return AssetKey.from_user_string(name)


def run_job(instance, home, name, config):
    return execute(resolve_job(definitions, name), instance, home, config)


def materialize(instance, day, *assets, config=None, defs=definitions):
    """Materialize a selection of assets for a day, as the UI's button does."""
    selection = list(map(key_of, assets))
    return defs.resolve_implicit_global_asset_job_def().execute_in_process(
        run_config={"ops": {"model_steps": {"config": config}}} if config else None,
        instance=instance,
        partition_key=day and str(day),
        asset_selection=selection,
        raise_on_error=False,
    )


def shown(instance, asset, day=None):
    """An asset's latest materialization, for one day if it is partitioned; None if it has none."""
    wanted = AssetRecordsFilter(key_of(asset), asset_partitions=day and [str(day)])
    records = instance.fetch_materializations(wanted, limit=1).records
    return records[0].asset_materialization if records else None


def front_page(instance, home):
    """The page's metadata, and each of its checks."""
    result = run_job(instance, home, "update_front_page", {})
    page = {name: entry.value for name, entry in shown(instance, "front_page").metadata.items()}
    return page, {check.check_name: check for check in result.get_asset_check_evaluations()}


def revise(store, series_id, known_on, factor):
    """Change a series' newest value from a day on. Gives the number of the delivery."""
    latest = store.history().as_of(known_on).series[series_id, "M"].values
    row = {
        "series_id": series_id,
        "frequency": "M",
        "period": latest.last.start_time,
        "value": latest.values[-1] * factor,
    }
    return store.add(Delivery("simulated", pd.DataFrame([row | {"known_on": pd.Timestamp(known_on)}]))).number
