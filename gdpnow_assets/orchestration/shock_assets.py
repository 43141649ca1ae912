"""An asset for each table of the study of shocks (Krane 2006)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dagster import (
    AssetExecutionContext,
    AssetKey,
    AssetSelection,
    AssetSpec,
    Config,
    MaterializeResult,
    MetadataValue,
    define_asset_job,
    multi_asset,
)
from pydantic import Field

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.shock_studies import asset_key, run_study
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.resources import HomeResource
from gdpnow_assets.shocks import SERIES, Options

_ROWS_SHOWN = 30
_REVISIONS = ["revisions", "long_run_revisions"]
# Each table's description, the tables it is made from, and the variables of the stored series that it reads.
_TABLES: dict[str, tuple[str, list[str], list[str]]] = {
    "forecasts": ("The survey's forecasts of growth, by half-year", [], []),
    "revisions": ("Revisions to the forecast of each half-year", ["forecasts"], []),
    "long_run_revisions": ("Changes in expected long-run growth", ["forecasts"], []),
    "parameters": ("The shocks' variances and the permanent share, by maximum likelihood", _REVISIONS, []),
    "responses": ("How forecasts respond to each shock, by horizon (table 2)", ["parameters"], []),
    "variance_decomposition": ("Each shock's share of the revisions' variance (table 3)", ["parameters"], []),
    "shocks": ("The shocks that forecasters perceived", ["parameters", *_REVISIONS], []),
    "profile": ("The likelihood of each permanent share", _REVISIONS, []),
    "sensitivity": ("The permanent share under shorter horizons", _REVISIONS, []),
    "actual": ("Published growth, by half-year", [], ["gdp"]),
    "rationality": ("Tests of the forecasts' rationality (table 1)", ["forecasts", "actual"], []),
    "regressions": ("Shocks on the last forecast error and the CFNAI (table 4)", ["shocks", "actual"], ["cfnai"]),
    "averaging_regressions": ("What averaging hides (appendix 3)", ["forecasts", "actual"], ["cfnai"]),
    "comparison": ("The survey's shocks beside four statistical models' (table 5)", ["parameters"], list(SERIES)),
    "comparison_responses": ("The responses of the survey and the models (figure 5)", ["responses"], list(SERIES)),
}


class StudyConfig(Config):
    files: list[str] = Field([], description="Survey files. Default: the SPF's that the fetch job downloaded.")
    first_year: int | None = None
    last_year: int | None = None
    excluded_years: list[int] = Field(list(Options.excluded_years))
    replications: int = Options.replications
    seed: int = Options.seed


def _specs() -> Iterator[AssetSpec]:
    for name, (description, tables, variables) in _TABLES.items():
        ids = {series_id for variable in variables for series_id in SERIES[variable]}
        upstream = [*map(asset_key, tables), *(keys.raw(key) for key in load_catalog().series if key.series_id in ids)]
        yield AssetSpec(
            AssetKey.from_user_string(asset_key(name)),
            deps=[AssetKey.from_user_string(key) for key in upstream],
            description=description,
            group_name="shocks",
            kinds={"duckdb"},
            skippable=True,
        )


@multi_asset(specs=list(_specs()), can_subset=True)
def shock_study(context: AssetExecutionContext, config: StudyConfig, home: HomeResource) -> Iterator[MaterializeResult]:
    """A table whose data are missing is not materialized, and the log says what it needs."""
    with as_failure():
        years = config.first_year, config.last_year, tuple(config.excluded_years)
        options = Options(*years, replications=config.replications, seed=config.seed)
        study = run_study(home.home, [Path(file) for file in config.files], options)
    for line in (*study.warnings, *(f"{name}: {reason}" for name, reason in study.left_out.items())):
        context.log.warning(line)
    tables, selected = study.tables(), context.selected_asset_keys
    for name in _TABLES:
        if name in tables and (key := AssetKey.from_user_string(asset_key(name))) in selected:
            preview = MetadataValue.md(f"```\n{tables[name].head(_ROWS_SHOWN).round(3).to_string(index=False)}\n```")
            metadata: dict[str, Any] = {"rows": len(tables[name]), "source": study.panel.source, "table": preview}
            yield MaterializeResult(asset_key=key, metadata=metadata)


shocks_job = define_asset_job("shocks", AssetSelection.assets(shock_study), description="Krane's decomposition")
