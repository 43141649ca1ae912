"""Finds the series id of each column of values: in its heading, in the rows around it, or in the file's name."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id, likely_ids
from gdpnow_assets.sources.files.tables.cells import cell_text, plain_words, row_text
from gdpnow_assets.sources.files.tables.grid import Cell, Grid
from gdpnow_assets.sources.files.tables.headings import heading_key, role_of
from gdpnow_assets.sources.files.tables.labels import cells_around_heading, row_statements
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifiers_in, transforming_statement
from gdpnow_assets.sources.files.tables.units import scale_of, states_units

_ID_LINE = re.compile(r"(?:series(?: ?id| code)?|security|ticker|mnemonic|code)(?::| ) *(\S+(?: \S+)? index|\S+)", re.I)
_CODE = re.compile(r"[A-Z][A-Z\d_./-]{2,}|\w+@\w+|[A-Z\d %]+ (Index|Comdty|Curncy)")
_FIELD = re.compile(r"[A-Z]+(_[A-Z]+)+")
_DEFAULT_SHEET = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|table) ?\d*|worksheet|(bls )?data( series)?", re.I)
_FILLER = re.compile(r"\d+|v\d+|copy|data|download|export|final|fred|hist(ory|orical)?|latest|monthly|new|series|us")
# Over a table's only column of numbers, these headings name no series.
_GENERIC_HEADINGS = {"close", "data", "index", "indexvalue", "last", "level", "reading", "total"}
_HEADING = re.compile(r"(.+?)(?: ?[(\[](.+)[)\]]|(?:,|:| -) (.+))")
_MEASURE_WORDS = frozenset(
    """
    a adj adjusted an annual annualised annualized at average b base chg chained change chn constant current diff
    diffusion dollar dollars end from growth homes houses in index jobs k last level levels ln log logs m mm mom
    month monthly months n nominal non not nsa number of on over pc1 pca pch pct people per percent percentage
    period persons points price prices px q qoq quarter quarterly rate ratio real s sa saar seas seasonally u
    unadjusted unit units us usd value weekly y year yoy
    """.split()  # noqa: SIM905
)


class ColumnName(NamedTuple):
    """A column's series id, and the words beside it that state its units or qualifiers."""

    series_id: str
    statements: tuple[str, ...] = ()


def column_names(layout: Layout, columns: list[int], notes: list[str]) -> dict[int, ColumnName]:
    """The name of each column. If two would share an id, the transformed one gets its qualifier added to the id."""
    names = {column: _column_name(layout, column, columns, notes) for column in columns}
    counts = Counter(name.series_id for name in names.values())
    for column, name in names.items():
        if counts[name.series_id] > 1:
            around = cells_around_heading(layout, column, layout.heading_rows(columns))
            if mark := transforming_statement([*name.statements, *around]):
                names[column] = ColumnName(f"{name.series_id} ({mark})", name.statements)
    return names


def _column_name(layout: Layout, column: int, columns: list[int], notes: list[str]) -> ColumnName:
    heading, is_alone = cell_text(layout.headings[column]), len(columns) == 1
    own = _parse_heading(heading)
    if known_id(own.series_id):
        return own
    is_value = role_of(own.series_id) == "value"
    is_generic = (
        is_value or not heading or heading_key(own.series_id) in _GENERIC_HEADINGS or _is_only_qualifiers(heading)
    )
    statements = own.statements if is_value or heading_key(heading) in _GENERIC_HEADINGS else (heading,)
    others = list(_nearby_ids(layout, column, columns, spanning=is_generic))
    found = next((name for name in others if known_id(name.series_id)), None)
    if not found and (is_generic or not _is_code(own.series_id)):
        found = next((name for name in others if _is_code(name.series_id)), None)
    if found:
        return ColumnName(found.series_id, (*statements, *found.statements))
    if not heading:
        return ColumnName(
            " ".join(name.series_id for name in others if name.series_id) or name_of_file(layout.grid).series_id
        )
    if _FIELD.fullmatch(heading) and not is_value:
        tickers = (name.series_id for name in _nearby_ids(layout, column, columns, spanning=True))
        return ColumnName(" ".join([*filter(_is_code, tickers), heading][-2:]))
    if is_value or (is_alone and is_generic):
        named = name_of_file(layout.grid)
        if is_value or known_id(named.series_id):
            notes.append(f"{layout.grid.source} names no series: its own name, {named.series_id}, is taken as the id")
            return ColumnName(named.series_id, (*statements, *named.statements))
    elif is_alone:
        named = name_of_file(layout.grid)
        if known_id(named.series_id) in likely_ids(heading) and not qualifiers_in(heading) & TRANSFORMING:
            notes.append(f"{heading!r} is taken to be {named.series_id}, as {layout.grid.source} is named")
            return ColumnName(named.series_id, (heading, *named.statements))
    return ColumnName(own.series_id, (heading,))


def _parse_heading(text: str) -> ColumnName:
    series_id, statement = _split_heading(text)
    return ColumnName(series_id, (statement,) if statement else ())


def _is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text)) and role_of(text) is None and not _is_only_qualifiers(text)


def _nearby_ids(layout: Layout, column: int, columns: list[int], *, spanning: bool) -> Iterator[ColumnName]:
    """Candidates for a column's id in the other rows of headings and, for a lone column, in the titles.

    With `spanning`, a cell also heads the columns to its right, as a merged cell does.
    """
    rows, dates = layout.grid.rows, layout.roles["date"]
    above = range(layout.header - 1, -1, -1)
    if len(columns) == 1 or role_of(layout.headings[column]) == "value":
        lines = (_ID_LINE.match(row_text(rows[line])) for line in above if line not in layout.heading_rows(columns))
        yield from (ColumnName(line[1]) for line in lines if line)
    heading_rows = layout.heading_rows(columns)
    for line in [*heading_rows, *(above if spanning or len(columns) == 1 else ())]:
        label: Cell = rows[line][dates]
        cells = [cell for cell in rows[line][dates + 1 if spanning else column : column + 1] if cell is not None]
        if cells and (label is None or role_of(label) in ("series", "date")):
            yield _parse_heading(cell_text(cells[-1]))
    if layout.headings[column] is None:
        yield from [_parse_heading(cell_text(cell)) for cell in layout.headings[dates + 1 : column] if cell][-1:]
    if len(columns) == 1:
        corners = (_parse_heading(cell_text(row[dates])) for row in rows[: layout.header] if row[dates] is not None)
        for place, name in enumerate(corners):
            if known_id(name.series_id) or (spanning and not place):
                yield name


def name_of_file(grid: Grid) -> ColumnName:
    """The id in the name of the sheet or of the file, as in `PAYEMS (2).csv`; else that name as it is."""
    for text in (grid.name, grid.file):
        words = [word for word in re.split(r"[ _()\[\]-]+", text) if word]
        rest = " ".join(word for word in words if not known_id(word) and not _FILLER.fullmatch(word.lower()))
        ids = [word for word in words if known_id(word)]
        if known_id(bare := re.sub(r" ?\(\d+\)$", "", text)):
            found = ColumnName(bare)
        elif len(ids) == 1 and (not rest or _is_only_qualifiers(rest)):
            found = ColumnName(ids[0], (rest,))
        else:
            continue
        is_sheet_qualified = text != grid.name and _is_only_qualifiers(grid.name)
        return ColumnName(found.series_id, (*found.statements, *[grid.name] * is_sheet_qualified))
    return ColumnName(grid.file if grid.file and _DEFAULT_SHEET.fullmatch(grid.name) else grid.name)


def row_ids(layout: Layout) -> list[str]:
    """The id on each row of a long table. Ids that differ only in case take their first spelling.

    If only some rows of an id are said to be unadjusted or transformed, those get the statement added to their id.
    """
    grid, column = layout.grid, layout.roles["series"]
    spellings: dict[str, str] = {}
    ids: dict[Cell, str] = {}
    for row in layout.body:
        if (cell := grid.rows[row][column]) not in ids:
            if not (text := cell_text(cell).rstrip(".,;")):
                raise grid.error(row, "the series id is empty. Give one on every row.")
            ids[cell] = spellings.setdefault(text.lower(), text)
    rows = list(zip((ids[grid.rows[row][column]] for row in layout.body), row_statements(layout), strict=True))
    marks = {row: transforming_statement(row[1]) for row in set(rows)}
    # An empty cell does not show that a row is plain, since people often fill in only a series' first row.
    plain = {series_id for (series_id, texts), mark in marks.items() if all(texts) and not mark}
    return [f"{row[0]} ({marks[row]})" if marks[row] and row[0] in plain else row[0] for row in rows]


def _split_heading(text: str) -> tuple[str, str]:
    """Split a heading such as `GDP (billions of dollars)` or `Retail sales (RSAFS)` into its id and the rest.

    A heading stays whole if part of it may make it another series, as in `HOUST (West, thousands)`.
    """
    parts = _HEADING.fullmatch(text)
    if known_id(text):
        return text, ""
    if not parts:
        first, _, rest = text.partition(" ")
        return (first, rest) if known_id(first) and _is_only_qualifiers(rest) else (text, "")
    name, statement = parts[1], parts[2] or parts[3]
    if series_id := known_id(name):
        titles = (series.title for key, series in load_catalog().series.items() if key.series_id == series_id)
        others = _subject_words(statement) - set(plain_words(" ".join(titles)).split())
        return (name, statement) if not others or qualifiers_in(statement) & TRANSFORMING else (text, "")
    if known_id(statement) and statement.isupper():
        return statement, name
    return (name, statement) if states_units(statement) and not qualifiers_in(statement) & TRANSFORMING else (text, "")


def _is_only_qualifiers(text: str) -> bool:
    """Whether the text says only how something is measured (`SA, millions`), and not what is measured."""
    says_something = states_units(text) or bool(qualifiers_in(text)) or plain_words(text) in ("usd", "level")
    return says_something and not _subject_words(text)


def _subject_words(text: str) -> set[str]:
    words = set(plain_words(text).split()) - _MEASURE_WORDS
    return {word for word in words if not word[0].isdigit() and not scale_of(word) and not scale_of(f"{word}.")}
