from dataclasses import asdict
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from gdpnow_assets.cli.terminal import Json, print_json, print_table, say
from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.home import Home

if TYPE_CHECKING:
    from gdpnow_assets.operations.imports import Import

_IDS_SHOWN = 3


def command(
    undo: Annotated[int | None, typer.Option(metavar="N", help="Undo import N; its rows are kept.")] = None,
    restore: Annotated[int | None, typer.Option(metavar="N", help="Restore import N after an undo.")] = None,
    json: Json = False,
) -> None:
    """List what was imported or fetched, or undo an import."""
    from gdpnow_assets.operations.imports import list_imports, restore_import, undo_import
    from gdpnow_assets.store import Store

    if undo is not None and restore is not None:
        raise InputError("give --undo or --restore, not both")
    store, done = Store(Home.locate().database), ""
    if undo is not None:
        done = f"Took back {_title(undo_import(store, undo))}. `gdpnow imports --restore {undo}` brings it back."
    if restore is not None:
        done = f"Restored {_title(restore_import(store, restore))}."
    imports = list_imports(store)
    if json:
        print_json({"imports": [asdict(entry) for entry in imports], "undone": undo, "restored": restore})
    elif done or not imports:
        say(done or f"Nothing has been imported into {store.path}.")
    else:
        rows = [(entry.number, entry.received_at.date(), _source(entry), _contents(entry)) for entry in imports]
        print_table(["N", "On", "From", "What"], rows, text_columns=4)


def _title(entry: "Import") -> str:
    return f"import {entry.number} ({entry.origin}: {_contents(entry)})"


def _source(entry: "Import") -> str:
    remarks = [entry.kind] * (entry.kind != "import") + ["undone"] * (entry.undone_at is not None)
    return entry.origin + (f" ({', '.join(remarks)})" if remarks else "")


def _contents(entry: "Import") -> str:
    parts = []
    if ids := entry.series_ids:
        parts.append(", ".join(ids) if len(ids) <= _IDS_SHOWN else f"{len(ids):,} series")
        parts.append(_span(entry.first_period, entry.last_period))
        vintages = _span(entry.first_vintage, entry.last_vintage)
        parts.append(f"known {vintages}" if entry.first_vintage else "revised copy")
    counts = {"release dates": entry.release_dates, "forecasts": entry.forecasts}
    return "; ".join(parts + [f"{count:,} {what}" for what, count in counts.items() if count])


def _span(first: date | None, last: date | None) -> str:
    return str(first) if first == last else f"{first} to {last}"
