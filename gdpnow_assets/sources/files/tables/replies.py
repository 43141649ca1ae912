"""What the JSON replies of FRED, BEA and BLS have in common: lists of records."""

import json
from typing import Any

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.grid import Grid


def parse_reply(name: str, text: str) -> dict[str, Any]:
    """Parse text that opens with `{`."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is cut off or damaged ({error.msg}). Download it again."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is JSON that nests too deeply or holds an endless number.") from error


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
