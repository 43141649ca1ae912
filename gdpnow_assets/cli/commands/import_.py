from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from gdpnow_assets.cli.terminal import Json, print_json, say
from gdpnow_assets.errors import InputError
from gdpnow_assets.home import Home

_MOST_NOTES = 8


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of them.")],
    json: Json = False,
) -> None:
    """Read series, release dates or others' forecasts from files into the store."""
    from gdpnow_assets.operations.importing import import_paths
    from gdpnow_assets.store import Store

    files = []
    for one in import_paths(Store(Home.locate().database), paths):
        files.append(one)
        if json or one.error:
            continue
        read = [
            f"{count:,} {what}"
            for count, what in [
                (
                    one.observations,
                    f"observations of {one.series:,} series ({one.in_catalog} in the catalog)",
                ),
                (one.release_dates, "release dates"),
                (one.forecasts, "forecasts"),
            ]
            if count
        ]
        say(f"{one.file}: {', '.join(read)}; {one.changed:,} new or changed" if read else f"{one.file}:")
        for note in one.notes[:_MOST_NOTES]:
            say(f"  {note}")
        if len(one.notes) > _MOST_NOTES:
            say(f"  and {len(one.notes) - _MOST_NOTES} more notes, which --json lists")
    if json:
        print_json({"files": [asdict(one) for one in files]})
    if errors := [one.error for one in files if one.error]:
        raise InputError("\n".join(errors))
    if not any(one.observations or one.release_dates or one.forecasts for one in files):
        raise InputError("none of the files holds series, release dates or forecasts")
