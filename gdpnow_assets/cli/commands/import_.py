from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gdpnow_assets.cli.terminal import Json, print_json, print_table, print_warnings, say
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.operations.importing import Imported
    from gdpnow_assets.operations.importing.dry_run import ImportPreview

_MAX_NOTES = 8
_MAX_CHANGES = 40

Ids = Annotated[
    list[str] | None,
    typer.Option("--as", metavar="ID", help="The id of a file's only series, or NAME=ID for each of several."),
]
KnownOn = Annotated[str | None, typer.Option(metavar="DAY", help="Store the figures as the vintage of this day.")]
Force = Annotated[bool, typer.Option("--force", help="Store a series even if it does not fit its id.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and store nothing.")]
AsOf = Annotated[str | None, typer.Option(metavar="DAY", help="The vintage of a dry run's nowcasts. Default: today.")]


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of them.")],
    as_id: Ids = None,
    known_on: KnownOn = None,
    force: Force = False,
    dry_run: DryRun = False,
    as_of: AsOf = None,
    json: Json = False,
) -> None:
    """Read series, release dates or others' forecasts from files into the store."""
    from gdpnow_assets.datatypes.parsing import parse_vintage
    from gdpnow_assets.operations.arrivals import arrival_warnings
    from gdpnow_assets.operations.importing import ImportOptions, import_paths
    from gdpnow_assets.store import Store

    store, options = Store(Home.locate().database), ImportOptions.parse(as_id, known_on, force)
    if as_of and not dry_run:
        raise InputError("--as-of dates the nowcasts of --dry-run; to date a file's figures, use --known-on")
    preview = None
    if dry_run:
        from gdpnow_assets.operations.importing.dry_run import dry_run_import

        preview = dry_run_import(store, paths, options, parse_vintage(as_of) if as_of else None)
    files, before = [], store.history()
    for file in preview.files if preview else import_paths(store, paths, options):
        files.append(file)
        if not (json or file.error):
            _print_file(file)
    warnings = arrival_warnings(store, before)
    if json:
        stored = {"files": list(map(asdict, files)), "warnings": warnings}
        print_json({"dry_run": True, **asdict(preview)} if preview else stored)
    elif preview:
        _print_dry_run(preview)
    else:
        print_warnings(warnings)
    if errors := [file.error for file in files if file.error]:
        raise InputError("\n".join(errors))
    if not any(file.observations or file.release_dates or file.forecasts for file in files):
        raise InputError("none of the files holds series, release dates or forecasts")


def _print_file(file: "Imported") -> None:
    counts = [
        (file.observations, f"observations of {file.series:,} series ({file.in_catalog} in the catalog)"),
        (file.release_dates, "release dates"),
        (file.forecasts, "forecasts"),
    ]
    read = [f"{count:,} {what}" for count, what in counts if count]
    say(f"{file.file}: {', '.join(read)}; {file.changed:,} new or changed" if read else f"{file.file}:")
    shown = _MAX_NOTES + len(file.kept_aside)
    for note in file.notes[:shown]:
        say(f"  {note}")
    if len(file.notes) > shown:
        say(f"  and {len(file.notes) - shown} more notes, which --json lists")


def _print_dry_run(preview: "ImportPreview") -> None:
    from gdpnow_assets.operations.importing.suggestions import used_series

    changes = preview.changes
    if changes:
        print_table(
            ["Series", "Used", "Added", "Revised", "Most, %", "Vintages", "Would end"],
            [
                [
                    f"{change.series_id} ({change.frequency})",
                    "yes" if (change.series_id, change.frequency) in used_series() else "no",
                    change.added - change.lost,
                    change.revised,
                    change.largest_revision_percent,
                    change.vintages,
                    change.last_after,
                ]
                for change in changes[:_MAX_CHANGES]
            ],
            text_columns=2,
        )
    else:
        say("No series would change.")
    if len(changes) > _MAX_CHANGES:
        say(f"and {len(changes) - _MAX_CHANGES:,} more series, which --json lists")
    for when, run in (("before", preview.before), ("after", preview.after)):
        result = f"none ({run.error})" if run.error else f"{run.gdp:.2f}% for {run.quarter} ({run.data})"
        say(f"Nowcast of {preview.vintage} {when}: {result}")
    say("Dry run: nothing was stored.")
