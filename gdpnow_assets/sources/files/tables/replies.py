"""What the JSON replies of FRED, BEA, BLS and Census have in common: lists of records."""

import json
from pathlib import PurePosixPath
from typing import Any

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile, padded_rows


def parse_reply(name: str, text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is cut off or damaged ({error.msg}). Download it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is JSON that nests too deeply or holds an endless number.") from error


def array_grid(name: str, text: str) -> Grid:
    """A table in JSON as Census's API sends it: a list of rows, the first of which is the header."""
    rows = parse_reply(name, text)
    if not all(isinstance(row, list) and len(row) == len(rows[0]) for row in rows):
        raise UnrecognizedFile(f"{name} is JSON, but not a list of rows of one length.")
    return Grid(PurePosixPath(name).stem, padded_rows(name, rows), name, ",")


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
        grid.rows.append([None if record[key] is None else str(record[key]).strip() or None for key in fields])
    return grid
