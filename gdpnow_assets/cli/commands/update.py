import sys
from typing import TYPE_CHECKING

from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Details, Json, print_json, progress
from gdpnow_assets.errors import GdpnowError, MissingDataError
from gdpnow_assets.notices.runs import then_notify
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.operations.fetch_report import SourceFailure


def command(json: Json = False, details: Details = False) -> None:
    """Download what is new, nowcast today, and give the review when GDP is out. It fails if the nowcast is unfit."""
    from gdpnow_assets.cli.review_tables import print_brief_review
    from gdpnow_assets.operations.fetching import fetch
    from gdpnow_assets.review.new_release import review_for_update
    from gdpnow_assets.store import Store

    home = Home.locate()
    with then_notify(home, _warn) as runs:
        with runs.of("fetch") as outcome:
            report = fetch(home, progress=progress)
            outcome.cause = report.error or None
        failed = {result.source: result.error for result in report.sources if result.failures}
        for failure in report.failed:
            _warn(failure.line())

        from gdpnow_assets.orchestration.nowcasting import nowcast

        with runs.of("nowcast"):
            try:
                summary = nowcast(home, progress=progress)
            except MissingDataError:
                _blame_download(report.failed)
                raise
        if not json:
            print_nowcast(summary, details)
        review = review_for_update(Store(home.database), runs.day, _warn, progress)
        if json:
            print_json(summary | {"fetched": {"changed": report.changed, "failed": failed}, "review": review})
        elif review:
            print_brief_review(review)
        sys.stdout.flush()  # whoever reads it need not wait for the notice
    if (health := summary["health"])["grade"] == "unfit":
        raise GdpnowError(f"the nowcast is unfit to use: {health['reason']}. It was stored with that grade.")


def _blame_download(failures: "list[SourceFailure]") -> None:
    """If the national accounts failed to download, say so. The model's own message would advise running `update`."""
    for failure in failures:
        if failure.source == "bea":
            raise MissingDataError(f"the stored data give no nowcast, and this download failed: {failure.line()}")


def _warn(text: str) -> None:
    progress(f"warning: {text}")
