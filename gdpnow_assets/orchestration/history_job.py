"""The job that downloads past vintages."""

from dagster import Config, Failure, OpExecutionContext, job, op
from pydantic import Field

from gdpnow_assets.operations.fetching import fetch_history
from gdpnow_assets.orchestration.failures import as_failure
from gdpnow_assets.orchestration.raw_assets import changed_series
from gdpnow_assets.orchestration.resources import HomeResource


class HistoryConfig(Config):
    first_day: str = Field(description="Vintages are downloaded from this day on, such as 2014-01-01")
    sources: list[str] = Field([], description="Such as bea or fred. Default: all")


@op
def download_history(context: OpExecutionContext, config: HistoryConfig, home: HomeResource) -> None:
    with as_failure():
        report = fetch_history(home.home, config.first_day, config.sources, context.log.info)
    for event in changed_series(context.instance, home.store):
        context.log_event(event)
    for one in report.sources:
        context.log.info("\n".join([f"{one.source}: {one.changed} rows were new or changed", *one.notes]))
    if report.failed:
        raise Failure(report.error)


@job(name="fetch_history", description="Download past vintages from BEA's archive and ALFRED. A rerun resumes.")
def history_job() -> None:
    download_history()
