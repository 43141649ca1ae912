"""Which reader a file goes to."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from gdpnow_assets.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files import publishers
from gdpnow_assets.sources.files.fred_api import read_fred_reply
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.assembly import merge
from gdpnow_assets.sources.files.tables.grid import (
    Grid,
    UnrecognizedFile,
    formula_errors,
    grids_of,
    is_parquet,
    is_text,
    parquet_grid,
    parquet_table,
    text_grid,
    unpack,
)
from gdpnow_assets.sources.files.tables.parquet import read_long_parquet
from gdpnow_assets.sources.files.tables.replies import parse_reply
from gdpnow_assets.sources.files.tables.table import read_table
from gdpnow_assets.sources.files.tables.table_units import listed_units
from gdpnow_assets.sources.files.tables.text import ASSUMED_CODE_PAGE, decode, encoding_of

_DOCUMENTATION = re.compile(r"readme.*|.*\.(md|rst)", re.IGNORECASE)


def read_file(path: Path) -> Delivery:
    """Everything in one file.

    Raises:
        UnrecognizedFile: The file holds no series, release dates or forecasts at all.
        InputError: Something in it is wrong or ambiguous; the message names the line, the value and the fix.
    """
    delivery = read_bytes(path.name, limits.load(path))
    return replace(delivery, path=path.resolve(), saved_at=_saved_at(path))


def read_bytes(name: str, content: bytes) -> Delivery:
    """As `read_file`, for a download. `name` becomes the origin and stands in messages."""
    members = unpack(name, content)
    return _gather(name, (partial(_read_member, member, packed) for member, packed in members.items()))


def _saved_at(path: Path) -> datetime | None:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime)
    except (OSError, OverflowError, ValueError):
        return None


def _gather(name: str, readings: Iterable[Callable[[], Delivery]]) -> Delivery:
    """Join the parts of a file, passing over those that hold no data unless all are such."""
    parts, passed_over = [], []
    for read in readings:
        try:
            parts.append(read())
        except UnrecognizedFile as error:
            passed_over.append(str(error))
    if not parts:
        raise UnrecognizedFile(passed_over[0] if len(passed_over) == 1 else f"{name} holds no table of series.")
    return merge(name, parts, [message.partition(". ")[0].rstrip(".") for message in passed_over])


def _read_member(name: str, content: bytes) -> Delivery:
    if is_parquet(content):
        table = parquet_table(name, content)
        return read_long_parquet(name, table) or _read_sheets(name, [parquet_grid(name, table)])
    if is_text(content):
        return _read_text(name, content)
    return merge(name, [_read_sheets(name, grids_of(name, content))], formula_errors(name, content))


def _read_text(name: str, content: bytes) -> Delivery:
    text = decode(name, content)
    opening = text.lstrip()[:20].lower()
    if not opening:
        raise UnrecognizedFile(f"{name} is empty.")
    if _DOCUMENTATION.fullmatch(PurePosixPath(name).name):
        raise UnrecognizedFile(f"{name} is documentation, not data.")
    if opening.startswith("{"):
        reply = parse_reply(name, text)
        if delivery := read_fred_reply(name, reply) or publishers.read_reply(name, reply):
            return delivery
        raise UnrecognizedFile(f"{name} is JSON, but not a reply from FRED or BEA.")
    if opening.startswith(("<!doctype", "<html", "<?xml", "<head", "<body")):
        failure = UnrecognizedFile if name.lower().endswith((".html", ".htm", ".xml", ".svg")) else InputError
        raise failure(f"{name} is a web page, not data: the site may have sent an error. Download it again.")
    delivery = publishers.read_text(name, text) or _read_sheets(name, [text_grid(name, text)])
    foreign = [series_id for series_id in delivery.observations["series_id"].unique() if not series_id.isascii()]
    if foreign and encoding_of(content) == ASSUMED_CODE_PAGE:
        note = f"{name} does not mark its encoding: if the id {foreign[0]!r} is garbled, save it as UTF-8"
        return replace(delivery, skipped=(*delivery.skipped, note))
    return delivery


def _read_sheets(name: str, grids: list[Grid]) -> Delivery:
    grids = [grid for grid in grids if any(cell is not None for row in grid.rows for cell in row)]
    if published := publishers.read_sheets(name, grids):
        return published
    delivery = _gather(name, (partial(read_table, grid) for grid in grids))
    key = listed_units(row for grid in grids if grid.name.lower() == "readme" for row in grid.rows)
    if not key:
        return delivery
    listed = {one: key[one.series_id] for one in delivery.series if one.series_id in key}
    return replace(delivery, units=listed | dict(delivery.units))
