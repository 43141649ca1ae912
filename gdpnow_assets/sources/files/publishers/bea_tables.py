"""BEA's tables of the national accounts, a row for each line: section workbooks and iTable downloads."""

import math
import re
from collections.abc import Container
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.bea_lines import codes_of_lines
from gdpnow_assets.sources.files.publishers.headers import find_header, printed_day, title_lines
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number, numbers_in, plain_words, row_text
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import ParsedDate, month_number, parse_period, read_periods
from gdpnow_assets.sources.files.tables.units import scale_of

_TITLE = re.compile(r"table (\w+(?:\.\d\w*)*)\.?(?: |$)", re.IGNORECASE)
_CODE = re.compile(r"[A-Z][A-Z0-9]{3,11}")
_CODE_WITH_DIGIT = re.compile(r"([A-Z0-9]{5}[A-Z])\d")
_NO_CODE = "ZZZZZZ"
_QUARTERS = {"i": "Q1", "ii": "Q2", "iii": "Q3", "iv": "Q4"}
_OTHER_UNITS = re.compile(r"percent|per capita|\bratios?\b|population|\bindex", re.IGNORECASE)


def read_bea_table(grid: Grid, wanted: Container[str] | None = None) -> Delivery | None:
    """Read a sheet as the vintage of its "Data published" day. With `wanted`, read only the lines with those codes."""
    found = find_header(grid, "line")
    titles = title_lines(grid, found[0]) if found else []
    table = next(filter(None, map(_TITLE.match, titles)), None)
    if not found or not table:
        return None
    header, line_col = found[0], found[1].index("line")
    stamps = _periods(grid, header, line_col)
    rows = _numbered_rows(grid, header, line_col, stamps)
    notes: list[str] = []
    if min(stamps) > line_col + 2:
        codes = _printed_codes(grid, rows, line_col + 2, notes)
    else:
        codes = codes_of_lines(grid, table[1].upper(), rows, line_col, notes)
    chosen = [row for row, code in codes.items() if wanted is None or code in wanted]
    if wanted is not None and not chosen:
        return None
    day = _publication_day(grid, header, max(stamp.day for stamp in stamps.values()))
    figures = _figures(grid, {row: codes[row] for row in chosen}, stamps).assign(known_on=pd.Timestamp(day))
    units = next((line for line in titles if line.startswith("[") or scale_of(line)), "")
    if not units and min(stamps) == line_col + 2 and re.search(r"\.[56][A-Z]?$", table[1]):
        units = _unstated_dollars(figures["value"])
        notes.append(f"{grid.source} states no units: read as {units.lower()}, going by its decimals")
    return build_delivery(grid.source, figures, _line_units(grid, header, line_col, codes, units), notes)


def _figures(grid: Grid, codes: dict[int, str], stamps: dict[int, ParsedDate]) -> pd.DataFrame:
    """Build the table a column at a time, since the whole archive has millions of figures."""
    values = np.full((len(stamps), len(codes)), np.nan)
    with_text = {}
    for line, row in enumerate(codes):
        cells = [grid.rows[row][column] for column in stamps]
        if all(isinstance(cell, float) and math.isfinite(cell) for cell in cells):
            values[:, line] = cells
        else:
            with_text[line] = row
    values[:, list(with_text)] = list(numbers_in(grid, with_text.values(), stamps, from_agency=True).values())
    columns, lines = np.nonzero(~np.isnan(values))
    figures = {
        "series_id": pd.array(list(codes.values()), "str")[lines],
        "frequency": pd.array([stamp.frequency for stamp in stamps.values()], "str")[columns],
        "period": np.array([stamp.day for stamp in stamps.values()], DATE_DTYPE)[columns],
        "value": values[columns, lines],
        "line": np.array(list(codes), int)[lines] + 1,
    }
    return pd.DataFrame(figures)


def _publication_day(grid: Grid, header: int, newest: date) -> date | None:
    for row, cells in enumerate(grid.rows[:header]):
        if (line := row_text(cells)).lower().startswith("data published"):
            if not (day := printed_day(line)) or day < newest:
                raise grid.error(row, f"{line!r} is not the day of a table that runs to {newest:%Y-%m}. Correct it.")
            return day
    return None


def _periods(grid: Grid, header: int, line_col: int) -> dict[int, ParsedDate]:
    """Read the period of each column, from one row (2024Q1) or two (2024 above Q1, I, 1 or JAN)."""
    top = grid.rows[header]
    below = next((row for row in grid.rows[header + 1 :] if any(row)), top)
    first = next((column for column in range(line_col + 2, len(top)) if top[column] is not None), None)
    if first is None:
        raise grid.error(header, "the header names no periods. Download the table again.")
    if plain_words(below[line_col]) not in ("", "line") or plain_words(below[line_col + 1]) not in ("", "line"):
        columns = [column for column in range(first, len(top)) if top[column] is not None]
        return dict(zip(columns, read_periods(grid, [(header, top[c]) for c in columns]), strict=True))
    is_monthly = any("monthly data" in line.lower() for line in title_lines(grid, header))
    stamps, year = {}, ""
    for column in range(first, len(top)):
        year, part = cell_text(top[column]) or year, cell_text(below[column])
        if not part and top[column] is None:
            continue
        if part.isdigit():
            part = ("M" if is_monthly else "Q") + part
        elif month := month_number(part):
            part = f"M{month}"
        if not (stamp := parse_period(year + _QUARTERS.get(part.lower(), part))):
            raise grid.error(header, f"{year!r} above {part!r} is not a period. Download the table again.")
        stamps[column] = stamp
    return stamps


def _numbered_rows(grid: Grid, header: int, line_col: int, stamps: dict[int, ParsedDate]) -> list[int]:
    rows = []
    for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
        if cell_text(cells[line_col]).isdecimal():
            if any(is_number(cell) for cell in cells[max(stamps) + 1 :]) or (
                grid.widths and 2 < grid.widths[row] <= max(stamps)
            ):
                raise grid.error(row, "the line does not have one value for each period. Download it again.")
            rows.append(row)
        elif (
            plain_words(cells[line_col]) != "line" and cells[line_col + 1] and any(is_number(cells[c]) for c in stamps)
        ):
            raise grid.error(row, f"{cell_text(cells[line_col])!r} is not a line number. Download it again.")
    if not rows:
        raise grid.error(header, "no numbered lines follow this header. Download the table again.")
    return rows


def _printed_codes(grid: Grid, rows: list[int], column: int, notes: list[str]) -> dict[int, str]:
    codes = {}
    for row in rows:
        code = cell_text(grid.rows[row][column]).upper()
        if _CODE.fullmatch(code) and not code.startswith(_NO_CODE):
            # Workbooks before 2018 add a digit to the code: A191RC1.
            codes[row] = short[1] if (short := _CODE_WITH_DIGIT.fullmatch(code)) else code
        elif any(map(is_number, grid.rows[row][column + 1 :])):
            notes.append(f"line {row + 1} of {grid.source}: no series code")
    return codes


def _unstated_dollars(values: pd.Series) -> str:
    """iTable prints billions with a decimal and millions without."""
    has_decimals = (values % 1 != 0).any()
    return "Billions of dollars" if has_decimals else "Millions of dollars"


def _line_units(grid: Grid, header: int, line_col: int, codes: dict[int, str], units: str) -> dict[str, str]:
    """A table in dollars may hold lines that are not: a saving rate, a ratio, income per capita."""
    stated, heading = {}, ""
    for row in range(header + 1, len(grid.rows)):
        label = cell_text(grid.rows[row][line_col + 1])
        if row not in codes:
            heading = label or heading
        elif own := next(filter(scale_of, (label, heading)), None):
            stated[codes[row]] = own
        elif not (scale_of(units) and _OTHER_UNITS.search(f"{heading} {label}")):
            stated[codes[row]] = units
    return stated
