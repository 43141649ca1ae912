from gdpnow_assets.cli.nowcast_table import print_nowcast
from gdpnow_assets.cli.terminal import AsOf, Demo, Details, Force, Json, Quarter, SpecDate, print_json, progress
from gdpnow_assets.runtime.home import Home


def command(
    as_of: AsOf = None,
    quarter: Quarter = None,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
    details: Details = False,
    force: Force = False,
) -> None:
    """Materialize one vintage through Dagster, unless it is current, and print it."""
    from gdpnow_assets.orchestration.nowcasting import nowcast

    summary = nowcast(Home.locate(demo=demo), as_of, quarter, spec, progress, force=force)
    if json:
        print_json(summary)
    else:
        print_nowcast(summary, details)
