from typing import Annotated, Any

import typer

from gdpnow_assets.cli.terminal import Demo, Force, Json, SpecDate, Workers, print_json, progress, say
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.runtime.home import Home


def command(
    first: Annotated[str, typer.Option("--from", metavar="DAY", help="The first day.")],
    last: Annotated[str, typer.Option("--to", metavar="DAY", help="The last day.")],
    spec: SpecDate = None,
    workers: Workers = None,
    force: Force = False,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Materialize every release day in a range through Dagster. Days that are current are skipped."""
    from gdpnow_assets.orchestration.backfills import backfill

    print_outcome(backfill(Home.locate(demo=demo), first, last, spec, progress, workers, force), json)


def print_outcome(outcome: dict[str, Any], json: bool) -> None:
    if json:
        print_json(outcome)
    else:
        say(", ".join(f"{len(days)} {state}" for state, days in outcome.items()))
    if outcome["failed"]:
        raise GdpnowError("\n".join(f"{day}: {error}" for day, error in outcome["failed"].items()))
