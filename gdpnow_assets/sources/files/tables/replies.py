"""What the JSON replies of FRED, BEA and BLS have in common: lists of records."""

import json
from typing import Any

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile


def parse_reply(name: str, text: str) -> dict[str, Any]:
    try:
        reply = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is cut off or damaged ({error.msg}). Download it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is JSON that nests too deeply or holds an endless number.") from error
    if not isinstance(reply, dict):
        raise UnrecognizedFile(f"{name} is JSON, but not a reply from FRED, BEA or BLS.")
    return reply


def records_in(name: str, records: object) -> list[dict[str, Any]]:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{name} does not hold the list of records that the service sends. Download it again.")
    if not records:
        raise InputError(f"{name} is a reply with no records. Ask for a wider range of dates.")
    return records


def record_grid(name: str, records: object, *fields: str) -> Grid:
    """The named fields of each record as a row, so that messages count records as lines."""
    source = f"{name} (records counted as lines)"
    grid = Grid(name, [], source, ",")
    for index, record in enumerate(records_in(name, records)):
        if absent := [field for field in fields if field not in record]:
            raise grid.error(index, f"the field {absent[0]!r} is missing. Download the reply again.")
        grid.rows.append([None if record[f] is None else str(record[f]).strip() or None for f in fields])
    return grid
