from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, print_json, progress, say
from gdpnow_assets.runtime.home import Home


def command(
    before: Annotated[str, typer.Option(metavar="DAY", help="The first vintage whose runs are kept.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count the runs, and delete nothing.")] = False,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Delete Dagster's records of old runs. The store keeps every vintage's results."""
    from gdpnow_assets.orchestration.pruning import prune

    outcome = prune(Home.locate(demo=demo), before, dry_run=dry_run, progress=progress)
    if json:
        print_json(outcome)
    elif dry_run:
        say(f"Runs that would be deleted: {outcome['runs']}.")
    else:
        say(f"Runs deleted: {outcome['runs']}. Freed: {outcome['freed_bytes'] / 1e6:.1f} MB. The store is as it was.")
