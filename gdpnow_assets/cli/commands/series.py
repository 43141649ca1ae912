from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import AsOf, Demo, Json, print_json, say
from gdpnow_assets.runtime.home import Home


def command(
    series_id: Annotated[str, typer.Argument(metavar="ID", help="A raw series, or an indicator or price.")],
    as_of: AsOf = None,
    frequency: Annotated[
        str | None, typer.Option(metavar="M|Q", help="Where an id has several. Default: monthly.")
    ] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Print one series as it was known on a day."""
    from gdpnow_assets.operations.lookup import look_up
    from gdpnow_assets.operations.nowcasting import vintage_or_default
    from gdpnow_assets.store import Store

    store = Store(Home.locate(demo=demo).database)
    day = vintage_or_default(store, as_of)
    found = look_up(store, series_id, day, frequency)
    observations = {str(period.date()): float(value) for period, value in found.items()}
    if json:
        print_json({**found.attrs, "vintage": day, "observations": observations})
        return
    say(f"{found.attrs['series_id']} as of {day} ({found.attrs['data']}): {len(found)} observations")
    marks = {period: f"  ({mark})" for mark in ("filled", "linked") for period in found.attrs[mark]}
    for period, value in observations.items():
        print(f"{period}  {value:.10g}{marks.get(period, '')}")
    if found.attrs["linked"]:
        say("Linked periods are in an older copy only. They have its growth, at the level of the newer copy.")
