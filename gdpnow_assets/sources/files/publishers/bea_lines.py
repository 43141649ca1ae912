"""Series codes for the lines of an iTable download, which prints none."""

import re

from gdpnow_assets.errors import InputError
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.files.tables.cells import cell_text, plain_words
from gdpnow_assets.sources.files.tables.grid import Grid

_TABLE_NUMBER = re.compile(r"(\d+\.\d+)\.(\d)([A-Z]?)")
_INSTEAD = "Import BEA's section workbook or flat file instead, which print the series codes."


def known_lines(table: str) -> list[tuple[str | None, str]]:
    """List each line of a table such as `1.1.5`: its code, if it has one here, and how its label begins."""
    register, number = read_settings("sources/files/publishers/bea_lines"), _TABLE_NUMBER.fullmatch(table)
    if not number:
        return []
    family = register["tables"].get(number[1] + number[3], {})
    if number[2] not in family.get("measures", ""):
        return []
    measure = register["measures"][number[2]]
    irregular = {code[1:]: code for code in measure["irregular"].split()}
    lines: list[tuple[str | None, str]] = []
    for entry in family["lines"].replace("\n", ";").split(";"):
        if entry.strip():
            stem, label = entry.split(maxsplit=1)
            code = (irregular.get(stem[1:], stem) if stem[0] in "ABC" else stem) + measure["suffix"]
            lines.append((None if stem == "-" else code, label.strip()))
    return lines


def codes_of_lines(grid: Grid, table: str, rows: list[int], line_column: int, notes: list[str]) -> dict[int, str]:
    """Find the code of each row. BEA renumbers lines now and then, so every label must be the expected one."""
    lines = known_lines(table)
    if not lines:
        raise InputError(f"{grid.source} is BEA's table {table}, whose lines' codes are not known. {_INSTEAD}")
    codes, left_out, residuals = {}, [], 0
    for row in rows:
        number, label = int(cell_text(grid.rows[row][line_column])), plain_words(grid.rows[row][line_column + 1])
        # Tables in chained dollars insert a residual, which moves the later lines down.
        residuals += label == "residual"
        if label == "residual" or not 1 <= number - residuals <= len(lines):
            left_out.append(str(number))
            continue
        code, expected = lines[number - residuals - 1]
        if not label.removeprefix("less ").startswith(expected):
            raise grid.error(
                row,
                f"line {number} of table {table} is {cell_text(grid.rows[row][line_column + 1])!r}, where "
                f"{expected!r} was expected: the table has another layout. {_INSTEAD}",
            )
        if code:
            codes[row] = code
        else:
            left_out.append(str(number))
    if left_out:
        notes.append(f"lines {', '.join(left_out)} of table {table} in {grid.source}: no known series code")
    return codes
