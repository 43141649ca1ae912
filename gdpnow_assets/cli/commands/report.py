from pathlib import Path
from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, SpecDate, print_json, progress, say
from gdpnow_assets.runtime.home import Home


def command(
    as_of: Annotated[
        str | None, typer.Option(metavar="DAY", help="The vintage. Default: the last one materialized, else today.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: report.html in the home.")] = None,
    charts: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Also save each chart there, as PNG and SVG.")
    ] = None,
    spec: SpecDate = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Write one self-contained HTML page on a vintage."""
    from gdpnow_assets.report.content import gather
    from gdpnow_assets.report.page import write_page
    from gdpnow_assets.store import Store

    home = Home.locate(demo=demo)
    path = output or home.report
    if not json:
        progress("Replaying the quarter...")
    report = gather(Store(home.database), as_of, spec)
    files = write_page(report, path, charts)
    summary = report.summary
    if json:
        headline = {key: summary[key] for key in ("vintage", "quarter", "gdp", "data")}
        print_json({"output": path, "charts": files, **headline})
    else:
        say(f"Wrote the page on {summary['quarter']} as of {summary['vintage']} ({summary['data']} data) to {path}")
        if files:
            say(f"Saved its charts in {charts} ({len(files)} files)")
