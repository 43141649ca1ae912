from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import Json, print_json, progress, say
from gdpnow_assets.home import Home


def command(json: Json = False) -> None:
    """Run the whole pipeline on a simulated economy, offline and in a store of its own."""
    from gdpnow_assets.operations.demo import prepare
    from gdpnow_assets.orchestration.launch import nowcast
    from gdpnow_assets.store import Store

    home = Home.locate().demo
    progress("Simulating an economy...")
    prepare(Store(home.database))
    summary = nowcast(home, progress=progress)
    if json:
        print_json(summary)
        return
    print_nowcast(summary)
    say("To see it in Dagster: gdpnow ui --demo")
