"""Tells a file's format from its content, and passes it to the reader of that format."""

import re
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers import REPLY_READERS
from gdpnow_assets.sources.files.publishers.bea_flat import read_bea_flat_file
from gdpnow_assets.sources.files.sheets import read_parts, read_sheets
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.grid import (
    UnrecognizedFile,
    formula_errors,
    is_parquet,
    is_text,
    parquet_grid,
    parquet_table,
    parse_grids,
    text_grid,
    unpack,
)
from gdpnow_assets.sources.files.tables.parquet import read_long_parquet
from gdpnow_assets.sources.files.tables.replies import array_grid, parse_reply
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
    """Read a download as `read_file` reads a file. `name` becomes the origin and is used in messages."""
    members = unpack(name, content)
    readers = ((PurePosixPath(member).stem, partial(_read_member, member, data)) for member, data in members.items())
    return read_parts(name, readers)


def _saved_at(path: Path) -> datetime | None:
    try:
        return datetime.fromtimestamp(path.stat().st_mtime)
    except (OSError, OverflowError, ValueError):
        return None


def _read_member(name: str, content: bytes) -> Delivery:
    if is_parquet(content):
        table = parquet_table(name, content)
        return read_long_parquet(name, table) or read_sheets(name, [parquet_grid(name, table)])
    delivery = _read_text(name, content) if is_text(content) else read_sheets(name, parse_grids(name, content))
    return replace(delivery, skipped=(*delivery.skipped, *formula_errors(name, content)))


def _read_text(name: str, content: bytes) -> Delivery:
    text = decode(name, content)
    opening = text.lstrip()[:20].lower()
    if not opening:
        raise UnrecognizedFile(f"{name} is empty.")
    if _DOCUMENTATION.fullmatch(PurePosixPath(name).name):
        raise UnrecognizedFile(f"{name} is documentation, not data.")
    if opening.startswith("%pdf"):
        raise UnrecognizedFile(f"{name} is a PDF document. Download the table as CSV or Excel.")
    if re.match(r"\s*\[\s*\[", text):
        return read_sheets(name, [array_grid(name, text)])
    if opening.startswith(("{", "[{", "[\n")):
        reply = parse_reply(name, text) if opening.startswith("{") else {}
        if delivery := next(filter(None, (read(name, reply) for read in REPLY_READERS)), None):
            return delivery
        raise UnrecognizedFile(f"{name} is JSON, but not a reply from FRED, BEA, BLS or Census.")
    if opening.startswith(("<!doctype", "<html", "<?xml", "<head", "<body")):
        failure = UnrecognizedFile if name.lower().endswith((".html", ".htm", ".xml", ".svg")) else InputError
        if re.search(r"<(ss:)?table\b", text, re.IGNORECASE):
            raise failure(f"{name} is a web page or XML with a table in it. Open it in Excel and save it as xlsx.")
        raise failure(f"{name} is a web page, not data: the site may have sent an error. Download it again.")
    delivery = read_bea_flat_file(name, text) or read_sheets(name, [text_grid(name, text)])
    non_ascii = [series_id for series_id in delivery.observations["series_id"].unique() if not series_id.isascii()]
    if non_ascii and encoding_of(content) == ASSUMED_CODE_PAGE:
        note = f"{name} does not mark its encoding: if the id {non_ascii[0]!r} is garbled, save it as UTF-8"
        return replace(delivery, skipped=(*delivery.skipped, note))
    return delivery
