from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Json, print_json, print_warnings, progress, say
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.runtime.home import Home


def command(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SOURCE]...", help="Such as fred, bea, bls or surveys. Default: all."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Test each source with one request, and store nothing.")
    ] = False,
    history: Annotated[
        str | None,
        typer.Option(metavar="FROM", help="Also every past vintage from this day on, from BEA's archive and ALFRED."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="With --history, only say what it would cost.")] = False,
    json: Json = False,
) -> None:
    """Download what is new. With FRED_API_KEY set, FRED's series come with all their vintages."""
    from gdpnow_assets.operations import fetching
    from gdpnow_assets.operations.arrivals import arrival_warnings
    from gdpnow_assets.store import Store

    store = Store(Home.locate().database)
    before = None if check else store.history()
    if history is not None and not check:
        report = fetching.fetch_history(Home.locate(), history, sources, progress, dry_run=dry_run)
    elif history is not None or dry_run:
        raise InputError("--dry-run goes with --history, and --check with neither")
    else:
        report = (fetching.check if check else fetching.fetch)(Home.locate(), sources, progress)
    warnings = arrival_warnings(store, before) if before else []
    if json:
        results = [result.as_dict() for result in report.sources]
        print_json({"changed": report.changed, "sources": results, "warnings": warnings})
    else:
        for result in report.sources:
            if check:
                say(f"{result.source}: {'failed' if result.error else 'ok'}")
            elif dry_run:
                say(f"{result.source}:")
            else:
                say(f"{result.source}: {result.changed:,} new or changed{', with errors' if result.error else ''}")
            for note in result.notes:
                say(f"  {note}")
        print_warnings(warnings)
    if report.failed:
        raise GdpnowError(report.error)
