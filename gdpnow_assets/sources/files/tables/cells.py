"""Reads a cell as text or as a number. Dates are read in `periods`."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from gdpnow_assets.sources.files.tables.grid import FORMULA_ERRORS, Cell, Grid

_MISSING = frozenset(
    {".", "..", "...", ".....", "-", "--", "---", "\u2013", "\u2014", "\u2026", "na", "n/a", "n.a.", "n.a"}
    | {"#n/a", "#n/a n/a", "#na", "<na>", "#nv", "nan", "null", "none", "nd", "\\n", "nat"}
    # The agencies' marks for a figure that is suppressed, withheld or not applicable.
    | {"(na)", "(x)", "(s)", "(d)", "(z)", "(*)", "(-)"}
    # What Bloomberg's add-in and a spreadsheet's failed formulas leave in a cell.
    | {"#n/a invalid security", "#n/a field not applicable", "#n/a requesting data..."}
    | {error.lower() for error in FORMULA_ERRORS}
)
_LONGEST_NUMBER = 60
_PLAIN = re.compile(r"[-+]?(\d++\.?\d*+|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_DIGITS = re.compile(r"-?\d+(?:\.\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([, '])\d{3}(\1\d{3})*(\.\d*)?")
_DECORATED = re.compile(r"([-+]?) ?\$? ?(.*?) ?%? ?(?:\(?[pr]\)?|\*+)?", re.IGNORECASE | re.DOTALL)
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_SWAP_MARKS = str.maketrans(".,", ",.")


def cell_text(cell: Cell) -> str:
    """The cell as a person reads it, on one line."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return " ".join(str(cell).split())


def row_text(row: Iterable[Cell]) -> str:
    """A row's cells as one line of text."""
    return " ".join(cell_text(cell) for cell in row if cell is not None)


@lru_cache(maxsize=65_536)
def plain_words(cell: Cell) -> str:
    """A heading reduced for comparison: `Series ID` and `series_id` are both `series id`."""
    return " ".join(re.findall(r"[^\W_]+", cell_text(cell).lower()))


def is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.lower() in _MISSING)


def parse_number(cell: Cell, decimal: str = ".") -> float | None:
    """The finite number in a cell, NaN for a mark of a missing value, and None for anything else."""
    if isinstance(cell, str) and decimal == "." and len(cell) <= _LONGEST_NUMBER and _DIGITS.fullmatch(cell):
        return float(cell)
    if is_missing(cell):
        return math.nan
    number = _parse_number_text(cell, decimal) if isinstance(cell, str) else cell
    return number if isinstance(number, float) and math.isfinite(number) else None


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number under either decimal mark."""
    return not is_missing(cell) and (parse_number(cell) is not None or parse_number(cell, ",") is not None)


def _parse_number_text(text: str, decimal: str) -> float | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if decimal == ",":
        text = text.translate(_SWAP_MARKS)
    if _PLAIN.fullmatch(text):
        return float(text)
    text = text.translate(_TYPOGRAPHY).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if parts := _DECORATED.fullmatch(text):
        text = parts[1] + parts[2]
    if _GROUPED.fullmatch(text):
        text = re.sub("[, ']", "", text)
    return float(text) if _PLAIN.fullmatch(text) else None


def decimal_mark(grid: Grid, cells: Iterable[tuple[int, Cell]]) -> str:
    """The decimal mark of a table, from its value cells, each given with its row.

    One figure such as 1.5 or 1.234,5 settles it. When all are like 1,234 or 1.234, the separator decides:
    commas between columns go with a decimal point, and semicolons with a decimal comma.
    """
    certain: dict[str, tuple[int, str]] = {}
    ambiguous: dict[str, tuple[int, str]] = {}
    for row, cell in cells:
        if not isinstance(cell, str) or ("," not in cell and ("." not in cell or list(certain) == ["."])):
            continue
        marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
        if len(marks) == 1:
            certain.setdefault(marks[0], (row, cell))
        elif marks and not is_missing(cell):
            ambiguous.setdefault("," if "," in cell else ".", (row, cell))
    if len(certain) == 2:
        (first_row, first), (row, cell) = certain.values()
        raise grid.error(row, f"{cell!r} and {first!r} on line {first_row + 1} use different decimal marks. Use one.")
    if certain:
        return next(iter(certain))
    unclear = ambiguous.get(".") if grid.separator == ";" else None if grid.separator == "," else ambiguous.get(",")
    if unclear:
        row, cell = unclear
        raise grid.error(
            row,
            f"the mark in {cell!r} could be a decimal mark or could separate thousands. "
            "Save the file with commas between columns, a decimal point and no thousands separator.",
        )
    return "," if grid.separator == ";" else "."


def number_at(grid: Grid, row: int, column: int, decimal: str = ".") -> float:
    """The number in a cell that must hold one or be marked as missing (NaN)."""
    cell = grid.rows[row][column]
    number = parse_number(cell, decimal)
    if number is None:
        place = "" if grid.first_column is None else f" in column {grid.first_column + column}"
        raise grid.error(row, f"{cell_text(cell)!r}{place} is not a number. Correct it or leave it empty.")
    return number


def numbers_in(
    grid: Grid, rows: Iterable[int], columns: Iterable[int], *, from_agency: bool = False
) -> dict[int, list[float]]:
    """The numbers of a block of cells by column, all read with one decimal mark.

    An agency's workbook has a decimal point. A text file may have been saved from it with another mark.
    """
    rows, columns = list(rows), list(columns)
    cells = ((row, grid.rows[row][column]) for row in rows for column in columns)
    decimal = "." if from_agency and not grid.separator else decimal_mark(grid, cells)
    return {column: [number_at(grid, row, column, decimal) for row in rows] for column in columns}
