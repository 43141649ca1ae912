from gdpnow_assets.cli.commands.backfill import print_outcome
from gdpnow_assets.cli.terminal import Demo, Json, Workers, progress
from gdpnow_assets.runtime.home import Home


def command(workers: Workers = None, demo: Demo = False, json: Json = False) -> None:
    """Materialize again every stored nowcast that is out of date."""
    from gdpnow_assets.orchestration.backfills import refresh

    print_outcome(refresh(Home.locate(demo=demo), progress, workers), json)
