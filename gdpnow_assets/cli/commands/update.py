import sys
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Details, Json, print_json, progress
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.notices.runs import then_notify
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.operations.fetch_report import SourceFailure


def command(
    demo: Annotated[
        bool, typer.Option("--demo", help="Download nothing, and move the simulated economy on to its next releases.")
    ] = False,
    json: Json = False,
    details: Details = False,
) -> None:
    """Download what is new, nowcast today, and review GDP once it is out. It fails if the nowcast is unfit."""
    summary = (_update_demo if demo else _update)(Home.locate(demo=demo), json, details)
    if (health := summary["health"])["grade"] == "unfit":
        raise GdpnowError(f"the nowcast is unfit to use: {health['reason']}. It was stored with that grade.")


def _update(home: Home, json: bool, details: bool) -> dict[str, Any]:
    from gdpnow_assets.operations.fetching import fetch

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
            except GdpnowError as error:
                raise GdpnowError(_with_advice_after_fetch(str(error), report.failed)) from None
        _show(home, summary, {"changed": report.changed, "failed": failed}, json, details)
    return summary


def _update_demo(home: Home, json: bool, details: bool) -> dict[str, Any]:
    from gdpnow_assets.operations.demo import publish_next_day
    from gdpnow_assets.orchestration.nowcasting import nowcast
    from gdpnow_assets.store import Store

    day, changed = publish_next_day(Store(home.database))
    news = f"moves on to {day}, with {changed:,} new figures" if changed else "has caught up with today"
    progress(f"The simulated economy {news}. Nothing is downloaded.")
    summary = nowcast(home, progress=progress)
    _show(home, summary, {"changed": changed, "failed": {}}, json, details)
    return summary


def _show(home: Home, summary: dict[str, Any], fetched: dict[str, Any], json: bool, details: bool) -> None:
    """Print the nowcast, and then the review of the last quarter if its GDP is news."""
    from gdpnow_assets.cli.review_tables import print_brief_review
    from gdpnow_assets.review.new_release import review_for_update
    from gdpnow_assets.store import Store

    if not json:
        print_nowcast(summary, details)
    review = review_for_update(Store(home.database), date.fromisoformat(summary["vintage"]), _warn, progress)
    if json:
        print_json(summary | {"fetched": fetched, "review": review})
    elif review:
        print_brief_review(review)
    sys.stdout.flush()  # whoever reads it need not wait for the notice


def _with_advice_after_fetch(message: str, failures: "list[SourceFailure]") -> str:
    """Where the model advises running `update`, say instead what became of the download of the national accounts."""
    from gdpnow_assets.model.accounts import HOW_TO_GET_DATA

    advice = "BEA's download did not mend this. Try again later, or read BEA's workbooks with `gdpnow import PATH`."
    for failure in failures:
        if failure.source == "bea":
            advice = f"This download failed: {failure.line()}"
    return message.replace(HOW_TO_GET_DATA, advice)


def _warn(text: str) -> None:
    progress(f"warning: {text}")
