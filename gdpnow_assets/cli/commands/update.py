from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Details, Json, print_json, progress
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.home import Home


def command(json: Json = False, details: Details = False) -> None:
    """Download what is new, then nowcast today. It fails if the nowcast is unfit."""
    from gdpnow_assets.operations.fetching import fetch

    home = Home.locate()
    report = fetch(home, progress=progress)
    failed = {one.source: one.error for one in report.failed}
    for source, error in failed.items():
        progress(f"warning: {source}: {error}")

    from gdpnow_assets.orchestration.nowcasting import nowcast

    summary = nowcast(home, progress=progress, make_errors=True)
    if json:
        print_json(summary | {"fetched": {"changed": report.changed, "failed": failed}})
    else:
        print_nowcast(summary, details)
    if (health := summary["health"])["grade"] == "unfit":
        raise GdpnowError(f"the nowcast is unfit to use: {health['reason']}. It was stored with that grade.")
