from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Json, print_json, progress
from gdpnow_assets.home import Home


def command(json: Json = False) -> None:
    """Download what is new, then nowcast today."""
    from gdpnow_assets.operations.fetching import fetch

    home = Home.locate()
    report = fetch(home, progress=progress)
    failed = {one.source: one.error for one in report.failed}
    for source, error in failed.items():
        progress(f"warning: {source}: {error}")

    from gdpnow_assets.orchestration.launch import nowcast

    summary = nowcast(home, progress=progress)
    if json:
        print_json(summary | {"fetched": {"changed": report.changed, "failed": failed}})
    else:
        print_nowcast(summary)
