from pathlib import Path

from dagster import AssetSelection, Config, Failure, OpExecutionContext, define_asset_job, job, op

from gdpnow_assets.operations.fetching import fetch
from gdpnow_assets.operations.importing import import_file
from gdpnow_assets.orchestration.assets import model_steps
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.raw_assets import changed_series
from gdpnow_assets.orchestration.resources import HomeResource

nowcast_job = define_asset_job(
    "nowcast", AssetSelection.assets(model_steps), description="Every step of the model for one vintage"
)


class FileConfig(Config):
    path: str


@op
def download(context: OpExecutionContext, home: HomeResource) -> None:
    with as_failure():
        report = fetch(home.home, progress=context.log.debug)
    _announce(context, home)
    context.log.info(f"{report.changed} rows were new or changed")
    if report.failed:
        raise Failure(report.error)


@op
def read_file(context: OpExecutionContext, config: FileConfig, home: HomeResource) -> None:
    with as_failure():
        imported = import_file(home.store, Path(config.path))
    _announce(context, home)
    for line in (f"{imported.changed} rows were new or changed", *imported.notes):
        context.log.info(line)
    if imported.kept_aside:
        context.log.warning(f"Kept aside, and not read by the model: {', '.join(imported.kept_aside)}")


def _announce(context: OpExecutionContext, home: HomeResource) -> None:
    for event in changed_series(context.instance, home.store):
        context.log_event(event)


@job(name="fetch", description="Download what is new. A source that fails does not stop the others.")
def fetch_job() -> None:
    download()


@job(name="import_file", description="Read one file into the store")
def import_job() -> None:
    read_file()
