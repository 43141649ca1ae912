"""The jobs that a user launches, other than the backtest and the study of shocks."""

from collections.abc import Callable
from pathlib import Path

import dagster as dg
from pydantic import Field

from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.operations.arrivals import arrival_warnings
from gdpnow_assets.operations.fetch_report import Advice, FetchReport
from gdpnow_assets.operations.fetching import NoNetwork, fetch, fetch_history
from gdpnow_assets.operations.importing import ImportOptions, import_file
from gdpnow_assets.orchestration.backfills import refresh
from gdpnow_assets.orchestration.checks import CHECK_SPECS
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.front_page import SEE_FRONT_PAGE
from gdpnow_assets.orchestration.model_assets import STEPS
from gdpnow_assets.orchestration.raw_assets import record_raw_series
from gdpnow_assets.orchestration.resources import HomeResource

_ADVICE = {
    Advice.RETRY_LATER: "Launch this job again later.",
    Advice.CHECK_CONNECTION: "Check the connection. Behind a proxy, set HTTPS_PROXY before starting `gdpnow ui`.",
    Advice.SET_VARIABLE: "Set {variable} to {value} before starting `gdpnow ui`, and launch this job again.",
    Advice.IMPORT_BY_HAND: "If this lasts, download the data in a browser and put the file in the home's inbox.",
}

nowcast_job = dg.define_asset_job(
    "nowcast",
    dg.AssetSelection.assets(*STEPS.values()).without_checks()
    | dg.AssetSelection.checks(*(spec.key for spec in CHECK_SPECS)),
    description=f"Nowcast one day, or a range of days. {SEE_FRONT_PAGE}",
)


class FileConfig(dg.Config):
    path: str = Field(description="The file to read, such as one in the home's inbox.")
    as_id: list[str] = Field([], description="The id of its one series, such as NAPM, or a NAME=ID for each column.")
    known_on: str | None = Field(None, description="The day on which its figures were known, if it is a past vintage.")
    force: bool = Field(False, description="Use its series even if they do not look like the stored ones.")


class HistoryConfig(dg.Config):
    first_day: str = Field(description="Vintages are downloaded from this day on, such as 2014-01-01.")
    sources: list[str] = Field([], description="Such as bea or fred. Default: all.")


@dg.op
def download(context: dg.OpExecutionContext, home: HomeResource) -> None:
    _fetch_and_record(context, home, lambda: fetch(home.home, progress=context.log.debug))


@dg.op
def download_history(context: dg.OpExecutionContext, config: HistoryConfig, home: HomeResource) -> None:
    _fetch_and_record(
        context, home, lambda: fetch_history(home.home, config.first_day, config.sources, context.log.info)
    )


def _fetch_and_record(context: dg.OpExecutionContext, home: HomeResource, run: Callable[[], FetchReport]) -> None:
    with as_failure():
        before = home.store.history()
        try:
            report = run()
        except NoNetwork as error:
            raise GdpnowError(f"{error.cause}. {_ADVICE[Advice.CHECK_CONNECTION]}") from None
    record_raw_series(context.instance, home.store)
    for source in report.sources:
        context.log.info("\n".join([f"{source.source}: {source.changed} rows were new or changed.", *source.notes]))
    for warning in arrival_warnings(home.store, before):
        context.log.warning(warning)
    if report.failed:
        raise dg.Failure("\n".join(failure.line(_ADVICE) for failure in report.failed), allow_retries=False)


@dg.op
def read_file(context: dg.OpExecutionContext, config: FileConfig, home: HomeResource) -> None:
    with as_failure():
        options = ImportOptions.parse(config.as_id or None, config.known_on, config.force)
        before = home.store.history()
        imported = import_file(home.store, Path(config.path), options)
    record_raw_series(context.instance, home.store)
    context.log.info("\n".join([f"{imported.changed} rows were new or changed.", *imported.notes]))
    for warning in arrival_warnings(home.store, before):
        context.log.warning(warning)
    if imported.kept_aside or imported.unused:
        context.log.warning(
            f"{imported.file} has series that the model does not read. To give one an id, choose Open in Launchpad "
            "on this run, add a line such as `as_id: [NAPM]` under `path`, and launch it."
        )


@dg.op
def refresh_vintages(context: dg.OpExecutionContext, home: HomeResource) -> None:
    with as_failure():
        outcome = refresh(home.home, context.log.info)
    context.log.info(f"{len(outcome['materialized'])} vintages were refreshed, each by a run of the job `nowcast`.")
    if failed := outcome["failed"]:
        raise dg.Failure("\n".join(f"{day}: {error}" for day, error in failed.items()), allow_retries=False)


@dg.job(name="fetch", description=f"Download what is new. Today's nowcast follows by itself. {SEE_FRONT_PAGE}")
def fetch_job() -> None:
    download()


@dg.job(name="fetch_history", description="Download past vintages from BEA's archive and ALFRED. A rerun resumes.")
def history_job() -> None:
    download_history()


@dg.job(name="import_file", description=f"Read one file into the store, and give its series ids. {SEE_FRONT_PAGE}")
def import_job() -> None:
    read_file()


@dg.job(name="refresh", description=f"Run again every stored nowcast that is out of date. {SEE_FRONT_PAGE}")
def refresh_job() -> None:
    refresh_vintages()
