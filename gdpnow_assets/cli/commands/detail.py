from pathlib import Path
from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, SpecDate, print_json, progress, say
from gdpnow_assets.runtime.home import Home


def command(
    components: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[COMPONENT]...",
            help="Such as equipment or inventories; or consumption, investment, government, trade, factor, prices, "
            "outlook.",
        ),
    ] = None,
    as_of: AsOf = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.xlsx", help="Write a workbook of all the components, with formulas.")
    ] = None,
    sources: Annotated[
        bool, typer.Option("--sources", help="List the published series behind the inputs too.")
    ] = False,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Show how a component's figure was made, down to the months. With none, show the summary."""
    from gdpnow_assets.cli.detail_tables import print_detail
    from gdpnow_assets.detail import detail_of
    from gdpnow_assets.detail.workbook import checked_name, write_workbook
    from gdpnow_assets.store import Store

    if output:
        checked_name(output)
    if (output or not components) and not json:
        progress("Replaying the quarter...")
    detail = detail_of(Store(Home.locate(demo=demo).database), components or (), as_of, spec, whole=bool(output))
    if output:
        write_workbook(detail, output)
    if json:
        print_json(detail.to_dict() | {"output": output})
        return
    print_detail(detail, sources)
    if output:
        say(f"Wrote the workbook to {output}")
