from pathlib import Path
from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Demo, Json, print_json, say
from gdpnow_assets.runtime.home import Home


def command(
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv, .parquet or .xlsx. Default: history.csv in the home.")
    ] = None,
    file_format: Annotated[
        str | None, typer.Option("--format", metavar="csv|parquet|xlsx", help="Default: by the file's ending.")
    ] = None,
    first: Annotated[str | None, typer.Option("--from", metavar="DAY", help="The first vintage.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DAY", help="The last vintage.")] = None,
    compute: Annotated[
        bool, typer.Option("--compute", help="Run every release day of the range now, materialized or not.")
    ] = False,
    spec: Annotated[
        str | None, typer.Option(metavar="DATE", help="Only the model of a date, or `vintage`. Default: all stored.")
    ] = None,
    demo: Demo = False,
    json: Json = False,
) -> None:
    """Write the history of nowcasts, laid out like the Atlanta Fed's tracking archive."""
    from gdpnow_assets.operations.export import OUT_OF_DATE, nowcast_history
    from gdpnow_assets.operations.export_files import format_of, write_history
    from gdpnow_assets.store import Store

    home, chosen = Home.locate(demo=demo), format_of(output, file_format)
    path = output or home.root / f"history.{chosen}"
    table = nowcast_history(Store(home.database), first, last, spec, compute=compute)
    write_history(table, path, chosen)
    kinds, out_of_date = sorted(set(table["Data"])), int(table[OUT_OF_DATE].sum())
    if json:
        print_json({"output": path, "format": chosen, "rows": len(table), "data": kinds, "out_of_date": out_of_date})
    else:
        say(f"Wrote {len(table)} {' and '.join(kinds)} nowcast{'s' * (len(table) > 1)} to {path}")
        if out_of_date:
            say(f"{out_of_date} of them are marked `{OUT_OF_DATE}`. `gdpnow refresh` renews them.", style="bold yellow")
