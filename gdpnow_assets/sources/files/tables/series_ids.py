"""The id of each column of values, from wherever people put it."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gdpnow_assets.catalog.names import known_id, likely_ids
from gdpnow_assets.sources.files.tables.cells import cell_text, row_text
from gdpnow_assets.sources.files.tables.grid import Cell, Grid
from gdpnow_assets.sources.files.tables.headings import heading_key, role_of
from gdpnow_assets.sources.files.tables.labels import is_only_qualifiers, split_heading
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifiers_in

_ID_LINE = re.compile(r"(?:series(?: ?id| code)?|security|ticker|mnemonic|code)(?::| ) *(\S+(?: \S+)? index|\S+)", re.I)
_CODE = re.compile(r"[A-Z][A-Z\d_./-]{2,}|\w+@\w+|[A-Z\d %]+ (Index|Comdty|Curncy)")
_FIELD = re.compile(r"[A-Z]+(_[A-Z]+)+")
_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|table) ?\d*|worksheet|(bls )?data( series)?", re.I)
_FILLER = re.compile(r"\d+|v\d+|copy|data|download|export|final|fred|hist(ory|orical)?|latest|monthly|new|series|us")
# Headings that say only that here are the numbers, if no other column has any.
_VAGUE = {"close", "data", "index", "indexvalue", "last", "level", "reading", "total"}


class Name(NamedTuple):
    """An id, and the words around it that say more of the series."""

    series_id: str
    statements: tuple[str, ...] = ()


def column_names(layout: Layout, columns: list[int], notes: list[str]) -> dict[int, Name]:
    """Where two columns would get one id, the one that is not the plain series keeps its qualifier in its id."""
    names = {column: _name(layout, column, columns, notes) for column in columns}
    counts = Counter(name.series_id for name in names.values())
    for column, name in names.items():
        stacked = [cell_text(layout.grid.rows[line][column]) for line in layout.heading_rows(columns)]
        marks = [text for text in (*name.statements, *stacked) if qualifiers_in(text) & TRANSFORMING]
        if counts[name.series_id] > 1 and marks:
            names[column] = Name(f"{name.series_id} ({marks[0]})", name.statements)
    return names


def _name(layout: Layout, column: int, columns: list[int], notes: list[str]) -> Name:
    heading, is_alone = cell_text(layout.headings[column]), len(columns) == 1
    own = Name(*_split(heading))
    if known_id(own.series_id):
        return own
    is_value = role_of(own.series_id) == "value"
    is_vague = is_value or not heading or heading_key(own.series_id) in _VAGUE or is_only_qualifiers(heading)
    said = own.statements if is_value or heading_key(heading) in _VAGUE else (heading,)
    others = list(_around(layout, column, columns, spanning=is_vague))
    found = next((name for name in others if known_id(name.series_id)), None)
    if not found and (is_vague or not _is_code(own.series_id)):
        found = next((name for name in others if _is_code(name.series_id)), None)
    if found:
        return Name(found.series_id, (*said, *found.statements))
    if not heading:
        return Name(
            " ".join(name.series_id for name in others if name.series_id) or name_of_file(layout.grid).series_id
        )
    if _FIELD.fullmatch(heading) and not is_value:
        tickers = (name.series_id for name in _around(layout, column, columns, spanning=True))
        return Name(" ".join([*filter(_is_code, tickers), heading][-2:]))
    if is_value or (is_alone and is_vague):
        named = name_of_file(layout.grid)
        if is_value or known_id(named.series_id):
            notes.append(f"{layout.grid.source} names no series: its own name, {named.series_id}, is taken as the id")
            return Name(named.series_id, (*said, *named.statements))
    elif is_alone:
        named = name_of_file(layout.grid)
        if known_id(named.series_id) in likely_ids(heading) and not qualifiers_in(heading) & TRANSFORMING:
            notes.append(f"{heading!r} is taken to be {named.series_id}, as {layout.grid.source} is named")
            return Name(named.series_id, (heading, *named.statements))
    return Name(own.series_id, (heading,))


def _split(text: str) -> tuple[str, tuple[str, ...]]:
    series_id, statement = split_heading(text)
    return series_id, (statement,) if statement else ()


def _is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text)) and role_of(text) is None and not is_only_qualifiers(text)


def _around(layout: Layout, column: int, columns: list[int], *, spanning: bool) -> Iterator[Name]:
    """What could be the column's id in the other rows of headings, and for a lone column in the titles.

    With `spanning`, a cell also heads the columns to its right, as one that is merged does.
    """
    rows, dates = layout.grid.rows, layout.roles["date"]
    above = range(layout.header - 1, -1, -1)
    if len(columns) == 1 or role_of(layout.headings[column]) == "value":
        lines = (_ID_LINE.match(row_text(rows[line])) for line in above if line not in layout.heading_rows(columns))
        yield from (Name(line[1]) for line in lines if line)
    stack = layout.heading_rows(columns)
    for line in [*stack, *(above if spanning or len(columns) == 1 else ())]:
        label: Cell = rows[line][dates]
        cells = [cell for cell in rows[line][dates + 1 if spanning else column : column + 1] if cell is not None]
        if cells and (label is None or role_of(label) in ("series", "date")):
            yield Name(*_split(cell_text(cells[-1])))
    if layout.headings[column] is None:
        yield from [Name(*_split(cell_text(cell))) for cell in layout.headings[dates + 1 : column] if cell][-1:]
    if len(columns) == 1:
        corners = (Name(*_split(cell_text(row[dates]))) for row in rows[: layout.header] if row[dates] is not None)
        for place, name in enumerate(corners):
            if known_id(name.series_id) or (spanning and not place):
                yield name


def name_of_file(grid: Grid) -> Name:
    """The id in the name of the sheet or of the file, as in `PAYEMS (2).csv`; else that name as it is."""
    for text in (grid.name, grid.file):
        words = [word for word in re.split(r"[ _()\[\]-]+", text) if word]
        rest = " ".join(word for word in words if not known_id(word) and not _FILLER.fullmatch(word.lower()))
        ids = [word for word in words if known_id(word)]
        if known_id(bare := re.sub(r" ?\(\d+\)$", "", text)):
            found = Name(bare)
        elif len(ids) == 1 and (not rest or is_only_qualifiers(rest)):
            found = Name(ids[0], (rest,))
        else:
            continue
        is_sheet_qualified = text != grid.name and is_only_qualifiers(grid.name)
        return Name(found.series_id, (*found.statements, *[grid.name] * is_sheet_qualified))
    return Name(grid.file if grid.file and _DEFAULT_SHEET.fullmatch(grid.name) else grid.name)


def row_ids(layout: Layout) -> list[str]:
    """The id on each row of a long table. Ids that differ only in case take their first spelling."""
    grid, column = layout.grid, layout.roles["series"]
    spellings: dict[str, str] = {}
    ids: dict[Cell, str] = {}
    for row in layout.body:
        if (cell := grid.rows[row][column]) not in ids:
            if not (text := cell_text(cell).rstrip(".,;")):
                raise grid.error(row, "the series id is empty. Give one on every row.")
            ids[cell] = spellings.setdefault(text.lower(), text)
    return [ids[grid.rows[row][column]] for row in layout.body]
