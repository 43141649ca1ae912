"""Any table file as rows of cells, whatever its container: text, Excel, Parquet, Stata or zip."""

import io
import math
import re
import struct
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path, PurePosixPath

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables import limits
from gdpnow_assets.sources.files.tables.text import decode, split_fields

Cell = str | float | date | None
Row = list[Cell]

SEARCHED_ROWS = 200
# Midnight in the easternmost time zone is at this hour of the day before in UTC.
EARLIEST_SHIFTED_HOUR = 10
FORMULA_ERRORS = ("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")

_ZIP, _PARQUET, _OLD_EXCEL = b"PK", b"PAR1", b"\xd0\xcf\x11\xe0"
_OFFICE_PART = "[Content_Types].xml"
_GZIP = b"\x1f\x8b"
# Since Stata 13 a file opens with a tag; before that, with the format's number, the byte order and a 1.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_STATA_ERRORS = (ValueError, struct.error, KeyError, IndexError, OverflowError, TypeError, EOFError, StopIteration)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FORMULA_ERROR = re.compile(rb' t="e"[^>]{0,99}>(?:<f[^<]{0,8192}(?:</f>)?)?<v>(#[A-Z0/!?]+)</v>')
# Drops invisible marks and narrows full-width characters. NFKC would also turn a footnote's superscript
# into a digit of the number before it.
_PLAIN_CHARACTERS = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff")) | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}


class UnrecognizedFile(InputError):
    """A file that holds no series at all, which the import of a folder may pass over."""


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet or text table.

    Attributes:
        name: The sheet's name, or the file's without its extension.
        rows: All of one length, with empty rows kept, so that `rows[i]` is line `i + 1`. Text is trimmed and
            an empty cell is None. In a text file every other cell is a string.
        source: The file, and the sheet if there is one, as messages name it.
        separator: What divides the columns of a text file.
        widths: How many fields each line of a text file had before it was padded.
        file: For a sheet, its workbook's name without the extension.
        lines: In a rearranged table, the line of the file that each row came from.
        first_column: The file's number for the first column; None if the columns were rearranged.
    """

    name: str
    rows: list[Row]
    source: str
    separator: str | None = None
    widths: Sequence[int] = ()
    file: str = ""
    lines: Sequence[int] = ()
    first_column: int | None = 1

    def line(self, row: int) -> int:
        return self.lines[row] if self.lines else row + 1

    def error(self, row: int, problem: str) -> InputError:
        """An error that points to `rows[row]`."""
        return InputError(f"{self.source}, line {self.line(row)}: {problem}")


def filled_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell is not None]


def read_grids(path: Path) -> list[Grid]:
    """The tables of a file: one for text and Parquet, one for each sheet, and those of a zip's members."""
    files = unpack(path.name, limits.load(path))
    return [grid for name, content in files.items() for grid in parse_grids(name, content)]


def unpack(name: str, content: bytes) -> dict[str, bytes]:
    """The files inside a zip (named `archive.zip/member`) or a gzip file. Any other file is returned as it is."""
    limits.check_size(name, len(content))
    if content.startswith(_GZIP):
        return {name.removesuffix(".gz"): limits.gunzip(name, content)}
    if not _is_zip(content):
        return {name: content}
    members = limits.unzip(name, content)
    if _WORKBOOK_PARTS & members.keys() or _OFFICE_PART in members:
        return {name: content}
    files = {f"{name}/{member}": packed for member, packed in members.items()}
    total = 0
    for member, packed in files.items():
        limits.check_size(member, len(packed))
        total += sum(map(len, limits.unzip(member, packed).values())) if _is_zip(packed) else len(packed)
        limits.check_size(name, total, unpacked=True)
    return files


def _is_zip(content: bytes) -> bool:
    return content[:4] in (_ZIP + b"\x03\x04", _ZIP + b"\x05\x06")


def is_parquet(content: bytes) -> bool:
    return content.startswith(_PARQUET)


def is_text(content: bytes) -> bool:
    return not (_is_zip(content) or content.startswith((_PARQUET, _OLD_EXCEL)) or _STATA.match(content))


def parse_grids(name: str, content: bytes) -> list[Grid]:
    """The tables of one file that is not an archive, told apart by content and not by extension."""
    if is_text(content):
        return [text_grid(name, decode(name, content))]
    if is_parquet(content):
        return [parquet_grid(name, parquet_table(name, content))]
    if _STATA.match(content):
        return [Grid(PurePosixPath(name).stem, padded_rows(name, _stata_rows(name, content)), name)]
    return _sheets(name, content)


def text_grid(name: str, text: str) -> Grid:
    if "\0" in text:
        raise UnrecognizedFile(f"{name} is not a text, Excel, Parquet, Stata or zip file.")
    fields, separator = split_fields(name, text)
    return Grid(PurePosixPath(name).stem, padded_rows(name, fields), name, separator, list(map(len, fields)))


def parquet_table(name: str, content: bytes) -> pa.Table:
    try:
        file = pq.ParquetFile(io.BytesIO(content))
        meta = file.metadata
        limits.check_cells(name, meta.num_rows, meta.num_columns)
        size = sum(meta.row_group(group).total_byte_size for group in range(meta.num_row_groups))
        limits.check_size(name, size, unpacked=True)
        table = file.read()
        table.validate(full=True)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"{name} is a damaged or cut-off Parquet file. Write it again.") from error
    return table


def parquet_grid(name: str, table: pa.Table) -> Grid:
    """A Parquet table under its column names. An index that pandas stored comes first, as it would in a CSV."""
    try:
        frame = table.to_pandas()
        if any(isinstance(level, str) for level in (table.schema.pandas_metadata or {}).get("index_columns", [])):
            frame = frame.reset_index(drop=frame.index.names == [None] and frame.index.dtype.kind == "i")
    except (pa.ArrowException, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{name} has Parquet columns that cannot be read ({error}).") from error
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(PurePosixPath(name).stem, padded_rows(name, [list(frame.columns), *body]), name)


def _stata_rows(name: str, content: bytes) -> list[list[object]]:
    """The variables' names, their labels if any has one, and the observations."""
    try:
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            frame, labels = reader.read(), reader.variable_labels()
    except _STATA_ERRORS as error:
        raise InputError(f"{name} is a damaged or cut-off Stata file ({error}). Save it again.") from error
    # Stata's usual type has seven digits, and 51.2 would otherwise become 51.20000076.
    for column in frame.select_dtypes("float32"):
        frame[column] = frame[column].astype(str).astype(float)
    described = [None if frame[column].dtype.kind not in "fi" else labels.get(column) for column in frame]
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [list(frame.columns), *[described] * any(described), *body]


def _sheets(name: str, content: bytes) -> list[Grid]:
    if _is_zip(content):
        parts = limits.unzip(name, content)
        if not _WORKBOOK_PARTS & parts.keys():
            if _OFFICE_PART in parts:
                raise UnrecognizedFile(f"{name} is an Office document, not a workbook.")
            raise InputError(f"{name} is a zip inside a zip. Unpack it first.")
        _check_extent(name, (xml for part, xml in parts.items() if part.startswith("xl/worksheets/")))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = {sheet: workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False) for sheet in names}
    except (CalamineError, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} is a damaged workbook or is protected by a password ({error}). Save it again."
        ) from error
    stem = PurePosixPath(name).stem
    return [
        Grid(sheet, padded_rows(name, rows), f"{name}, sheet {sheet!r}", file=stem) for sheet, rows in sheets.items()
    ]


def formula_errors(name: str, content: bytes) -> list[str]:
    """A warning if a file has cells like #DIV/0!, which are read as empty."""
    if is_text(content):
        text = decode(name, content) if b"#" in content else ""
        errors = [error for error in FORMULA_ERRORS for _ in range(text.count(error))]
    else:
        parts = limits.unzip(name, content).values() if _is_zip(content) else ()
        errors = [error.decode() for xml in parts for error in _FORMULA_ERROR.findall(xml) if error != b"#N/A"]
    return [f"{len(errors)} cells of {name} with errors like {error}: taken as missing" for error in errors[:1]]


def _check_extent(name: str, sheets: Iterable[bytes]) -> None:
    """Refuse a sheet too large for calamine, which allocates every cell up to the farthest one in use."""
    for xml in sheets:
        rows = max(map(int, re.findall(rb"\sr=.[A-Z]*+(\d{1,12})", xml)), default=0)
        names = set(re.findall(rb"\sr=.([A-Za-z]{1,12})", xml))
        letters = max(names, key=lambda name: (len(name), name.upper()), default=b"").upper()
        columns = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
        limits.check_cells(name, rows, columns)


def padded_rows(name: str, rows: Sequence[Sequence[object]]) -> list[Row]:
    width = max(map(len, rows), default=0)
    limits.check_cells(name, len(rows), width)
    return [[_cell(value) for value in row] + [None] * (width - len(row)) for row in rows]


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        text = value if value.isascii() else unicodedata.normalize("NFC", value).translate(_PLAIN_CHARACTERS)
        return text.strip() or None
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    if isinstance(value, datetime):
        # A late hour is kept, since it may be the next day's midnight in another time zone.
        return value.isoformat(" ") if value.hour >= EARLIEST_SHIFTED_HOUR else value.date()
    return value if value is None or isinstance(value, date) else str(value)
