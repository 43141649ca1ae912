"""An asset for each table of the study of shocks (Krane 2006)."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.shock_studies import asset_key, run_study, stored_study, stored_table
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.raw_assets import DATA_VERSION_TAG
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.shocks.specification import SERIES, STUDY_VERSION, Options
from gdpnow_assets.store import Store

_ROWS_SHOWN = 30
_REVISIONS = ["revisions", "long_run_revisions"]
_ESTIMATE = ["parameters", *_REVISIONS]
_NEWS = ["forecast_errors", "cfnai"]
# Each table's description, the tables that it is made from, and the variables that it reads from the store.
# A table comes after those that it is made from.
_TABLES: dict[str, tuple[str, list[str], list[str]]] = {
    "surveys": ("The day of each survey and its forecast of long-run growth, from the survey's files", [], []),
    "forecasts": ("The surveys' forecasts of growth, by half-year", ["surveys"], []),
    "revisions": ("Revisions to the forecast of each half-year", ["forecasts"], []),
    "long_run_revisions": ("Changes in expected long-run growth", ["surveys"], []),
    "parameters": ("The shocks' variances and the permanent share, by maximum likelihood", _REVISIONS, []),
    "responses": ("How forecasts respond to each shock, by horizon (table 2)", _ESTIMATE, []),
    "variance_decomposition": ("Each shock's share of the revisions' variance (table 3)", _ESTIMATE, []),
    "shocks": ("The shocks that forecasters perceived", _ESTIMATE, []),
    "profile": ("The likelihood of each permanent share", _ESTIMATE, []),
    "sensitivity": ("The permanent share under shorter horizons", _REVISIONS, []),
    "peaks": ("The responses at each peak of the likelihood that fits about as well", _ESTIMATE, []),
    "robustness": ("The estimate under other treatments of the data", ["surveys", "forecasts", *_ESTIMATE], []),
    "seasonal_means": ("The mean revision in each half of the year, by horizon", ["revisions"], []),
    "serial_correlation": ("Tests of serial correlation (footnote 14)", ["revisions", "shocks"], []),
    "forecast_errors": ("The last forecast error, as known on each survey's day", ["surveys", "forecasts"], ["gdp"]),
    "cfnai": ("The readings of the CFNAI-MA3 known to each survey", ["surveys"], ["cfnai"]),
    "actual": ("Published growth, by half-year", ["forecasts"], ["gdp"]),
    "rationality": ("Tests of the forecasts' rationality (table 1)", ["forecasts", "actual"], []),
    "regressions": ("What moves the shocks (table 4)", ["revisions", "shocks", *_NEWS], []),
    "averaging_regressions": ("What averaging hides (appendix 3)", ["surveys", "forecasts", *_NEWS], []),
    "comparison": ("The survey's shocks beside four models' (table 5)", ["forecasts", *_ESTIMATE], list(SERIES)),
    "comparison_responses": ("The survey's and models' responses (figure 5)", ["forecasts", "responses"], list(SERIES)),
}
_KEYS = {name: dg.AssetKey.from_user_string(asset_key(name)) for name in _TABLES}


class StudyConfig(dg.Config):
    files: list[str] = Field([], description="Survey files. Default: the SPF's that the fetch job downloaded.")
    first_year: int | None = None
    last_year: int | None = None
    excluded_years: list[int] = Field(list(Options.excluded_years))
    replications: int = Options.replications
    seed: int = Options.seed


def _specs() -> Iterator[dg.AssetSpec]:
    for name, (description, tables, variables) in _TABLES.items():
        ids = {series_id for variable in variables for series_id in SERIES[variable]}
        series = [key for key in load_catalog().series if key.series_id in ids]
        # A series that the nowcast does not read has no asset, so it can be named only in the metadata.
        others = sorted(ids - {key.series_id for key in series})
        yield dg.AssetSpec(
            _KEYS[name],
            deps=[*(_KEYS[table] for table in tables), *(keys.raw(key).split("/") for key in series)],
            description=description,
            metadata={"other series read": ", ".join(others)} if others else {},
            group_name="shocks",
            code_version=STUDY_VERSION,
            kinds={"duckdb"},
        )


@dg.multi_asset(specs=list(_specs()), can_subset=True)
def shock_study(context: dg.AssetExecutionContext, config: StudyConfig, home: HomeResource) -> Iterator[Any]:
    """The tables come from one estimate and are stored together, so a run records all of them."""
    with as_failure():
        years = config.first_year, config.last_year, tuple(config.excluded_years)
        options = Options(*years, replications=config.replications, seed=config.seed)
        study = run_study(home.home, [Path(file) for file in config.files], options)
    for line in (*study.warnings, *(f"{name}: {reason}" for name, reason in study.left_out.items())):
        context.log.warning(line)
    for key, version, metadata in _describe_tables(home.store):
        if key in context.selected_asset_keys:
            yield dg.MaterializeResult(asset_key=key, metadata=metadata, data_version=dg.DataVersion(version))
        else:
            yield dg.AssetMaterialization(key, metadata=metadata, tags={DATA_VERSION_TAG: version})


shocks_job = dg.define_asset_job("shocks", dg.AssetSelection.assets(shock_study), description="Krane's decomposition")


@dg.sensor(minimum_interval_seconds=60, default_status=dg.DefaultSensorStatus.RUNNING)
def new_study(context: dg.SensorEvaluationContext, home: HomeResource) -> dg.SensorResult:
    """Records a study of shocks that was run from the command line or from Python."""
    if problem := home.catalog_problem:
        return dg.SensorResult(skip_reason=problem)
    latest = context.instance.get_latest_materialization_events(list(_KEYS.values()))
    recorded = {key: event.asset_materialization for key, event in latest.items() if event}
    versions = {key: (event.tags or {}).get(DATA_VERSION_TAG) for key, event in recorded.items() if event}
    tables = list(_describe_tables(home.store))
    if all(versions.get(key) == version for key, version, _ in tables):
        return dg.SensorResult(skip_reason="There is no new study of shocks.")
    events = [dg.AssetMaterialization(key, metadata=facts, tags={DATA_VERSION_TAG: tag}) for key, tag, facts in tables]
    return dg.SensorResult(asset_events=events)


def _describe_tables(store: Store) -> Iterator[tuple[dg.AssetKey, str, dict[str, Any]]]:
    """The key, data version and metadata of each table. One that the study left out has no rows, and says why."""
    if not (study := stored_study(store)):
        return
    for name, key in _KEYS.items():
        try:
            table = stored_table(store, asset_key(name))
        except MissingDataError as error:
            yield key, "absent", {"rows": 0, "source": study["source"], "left out": str(error)}
            continue
        digest = hashlib.blake2b(table.to_csv(lineterminator="\n").encode(), digest_size=8).hexdigest()
        preview = dg.MetadataValue.md(f"```\n{table.head(_ROWS_SHOWN).round(3).to_string(index=False)}\n```")
        yield key, digest, {"rows": len(table), "source": study["source"], "table": preview}
