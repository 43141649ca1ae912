"""The units and qualifiers that a table states for each series: in headings, rows and columns of text, and titles."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from gdpnow_assets.catalog.names import is_unadjusted_id
from gdpnow_assets.datatypes.delivery import Qualifier
from gdpnow_assets.sources.files.tables.cells import cell_text, row_text
from gdpnow_assets.sources.files.tables.grid import Cell, Row, filled_columns
from gdpnow_assets.sources.files.tables.headings import heading_key, role_of
from gdpnow_assets.sources.files.tables.layout import Layout
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifier_statements, qualifiers_in
from gdpnow_assets.sources.files.tables.units import SCALE_NAMES, scale_of, scales_in, states_units

_PROSE = re.compile(r"\W*(notes?|sources?|footnotes?|link|help)\b", re.IGNORECASE)
_APPLIES_TO_ALL = re.compile(
    r"\W*(notes?\W+)?(units?\b|(all )?(data|figures|values|series) are\b|not seas|nsa\b)", re.I
)
_TITLE_OF_CHANGES = re.compile(r"^(growth|changes?) (in|of)\b|\b(growth|changes?)\W*$", re.IGNORECASE)
_UNITS_NOTE = re.compile(r"^units?\b|\bin (thousands|millions|billions|trillions)\b", re.IGNORECASE)
_LONGEST_TITLE = 200
_NO = {"no", "n", "false", "0", "u", "none"}


def stated_qualifiers(
    layout: Layout, ids: Mapping[int, list[str]], heading_texts: Mapping[int, Sequence[str]]
) -> dict[str, dict[Qualifier, str]]:
    """The qualifiers of each series id. Those in a title apply to all, unless some series state them themselves."""
    heading_rows = layout.heading_rows(list(ids))
    statements: dict[str, list[str]] = {}
    on_rows = row_statements(layout)
    for column, series_ids in ids.items():
        shared = [*heading_texts[column], *cells_around_heading(layout, column, heading_rows)]
        if "series" not in layout.roles:
            shared += _percent_signs(layout, column)
        statements |= {series_id: [*shared, *_id_statements(series_id)] for series_id in set(series_ids)}
        for series_id, texts in dict.fromkeys(zip(series_ids, on_rows, strict=True)):
            statements[series_id] += texts
    titles = []
    for line in _title_lines(layout, heading_rows):
        first, *rest = (cell_text(cell) for cell in layout.grid.rows[line] if cell is not None)
        if first in statements and len(statements) > 1:
            statements[first] += rest
        else:
            titles.append(" ".join([first, *rest]))
    own = {series_id: qualifier_statements(texts) for series_id, texts in statements.items()}
    common = qualifier_statements(titles, is_title=True)
    if len(own) == 1:
        common = qualifier_statements(filter(_TITLE_OF_CHANGES.search, titles)) | common
    if Qualifier.UNADJUSTED in qualifiers_in(layout.grid.name):
        common.setdefault(Qualifier.UNADJUSTED, layout.grid.name)
    taken = {kind for found in own.values() for kind in found}
    common = {kind: text for kind, text in common.items() if kind not in taken}
    return {series_id: _combine(common, found) for series_id, found in own.items()}


def _id_statements(series_id: str) -> list[str]:
    return [f"{series_id}, an id of unadjusted figures"] if is_unadjusted_id(series_id) else []


def _combine(common: dict[Qualifier, str], own: dict[Qualifier, str]) -> dict[Qualifier, str]:
    """The title's qualifiers and the series' own, which win where they disagree on seasonal adjustment."""
    seasonal = {Qualifier.UNADJUSTED, Qualifier.ADJUSTED}
    overruled = seasonal if own.keys() & seasonal else set()
    return {kind: text for kind, text in common.items() if kind not in overruled} | own


def cells_around_heading(layout: Layout, column: int, heading_rows: list[int]) -> Iterator[str]:
    """The cells above and below a heading. One that is merged over several columns is stored in the first."""
    rows, dates = layout.grid.rows, layout.roles["date"]
    for line in heading_rows:
        if not _PROSE.match(cell_text(rows[line][dates])):
            yield _with_label(rows[line][dates], cell_text(rows[line][column]))
    for line in _spanning_lines(layout, heading_rows):
        yield from [cell_text(cell) for cell in rows[line][dates + 1 : column + 1] if cell is not None][-1:]


def _percent_signs(layout: Layout, column: int) -> list[str]:
    ends = (cell_text(layout.grid.rows[row][column]) for row in (layout.body[0], layout.body[-1]))
    return [text for text in ends if text.endswith("%")]


def _spanning_lines(layout: Layout, heading_rows: list[int]) -> list[int]:
    """The line just above the header, if it has words over the values and none over the dates."""
    line, dates = layout.header - 1, layout.roles["date"]
    columns = filled_columns(layout.grid.rows[line]) if line >= 0 and line not in heading_rows else []
    return [line] if columns and columns[0] > dates else []


def row_statements(layout: Layout) -> list[tuple[str, ...]]:
    """What the columns of units and descriptions say on each row of the body."""
    columns = [at for at, heading in enumerate(layout.headings) if role_of(heading) in ("units", "description")]
    labels = [layout.headings[column] for column in columns]
    rows = [tuple(layout.grid.rows[row][column] for column in columns) for row in layout.body]
    statements = {cells: tuple(map(_with_label, labels, map(cell_text, cells))) for cells in set(rows)}
    return [statements[cells] for cells in rows]


def _with_label(label: Cell, text: str) -> str:
    """A cell's statement. `no` under or beside `Seasonally adjusted` becomes `not seasonally adjusted`."""
    is_denial = heading_key(label).startswith("seasonal") and text.lower() in _NO
    return str(Qualifier.UNADJUSTED) if is_denial else text


def _title_lines(layout: Layout, heading_rows: list[int]) -> Iterator[int]:
    """The lines that describe the whole table. Notes and sources are left out, since they may mention anything."""
    rows, spanning = layout.grid.rows, _spanning_lines(layout, heading_rows)
    for line in range(layout.header):
        text = row_text(rows[line])
        is_banner = len(filled_columns(rows[line])) == 2 and cell_text(rows[line][0]).endswith(":")
        if text.lower().startswith("notes:"):
            break
        is_title = (
            text and (is_banner or line not in heading_rows) and line not in spanning and len(text) <= _LONGEST_TITLE
        )
        if is_title and (_APPLIES_TO_ALL.match(text) or not _PROSE.match(text)):
            yield line
    yield from (
        line for line in layout.note_rows if line < layout.body[0] or _APPLIES_TO_ALL.match(row_text(rows[line]))
    )


def listed_units(rows: Iterable[Row]) -> dict[str, str]:
    """Units from a key whose rows hold an id and its description, as at the head of FRED's workbooks."""
    entries = ([cell_text(cell) for cell in row if cell is not None] for row in rows)
    return {entry[0]: entry[1] for entry in entries if len(entry) > 1 and states_units(entry[1])}


def stated_units(
    layout: Layout, ids: Mapping[int, list[str]], heading_texts: Mapping[int, Sequence[str]]
) -> dict[str, str]:
    """The units of each series id. Where several are stated, the statement nearest the value wins."""
    rows = layout.grid.rows
    every_id = {series_id for column in ids.values() for series_id in column}
    # `Units: | Billions` above the header of several series is a line of the title, not a row of units.
    lines = [line for line in layout.metadata_rows if sum(cell is not None for cell in rows[line]) == 2]
    banners = [line for line in lines if line < layout.header and cell_text(rows[line][0]).endswith(":")]
    heading_rows = layout.heading_rows(list(ids))
    titles = [rows[line] for line in range(layout.header) if line in banners or line not in heading_rows]
    listed = {key: text for key, text in listed_units(titles).items() if key in every_id}
    units: dict[str, str] = {}
    for column, series_ids in ids.items():
        if text := _column_units(layout, column, heading_rows, heading_texts.get(column, ())):
            units |= dict.fromkeys(series_ids, text)
        if "units" in layout.roles:
            units |= _row_units(layout, series_ids)
    unstated = every_id - units.keys() - listed.keys()
    shared = _table_units(layout, titles) if unstated and not listed else ""
    return dict.fromkeys(unstated, shared) | listed | units


def _table_units(layout: Layout, titles: list[Row]) -> str:
    note_rows = {line: row_text(layout.grid.rows[line]) for line in layout.note_rows}
    statements = list(map(row_text, titles))
    statements += [text for line, text in note_rows.items() if line < layout.body[0] or _UNITS_NOTE.search(text)]
    scaled = {scale: text for text in statements for scale in scales_in(text)}
    if len(scaled) > 1:
        raise layout.grid.error(
            layout.header,
            f"the table is said to be in several units ({'; '.join(dict.fromkeys(scaled.values()))}). "
            "State each series' units in a `units` row or column, and not in the title.",
        )
    return next(iter(scaled.values()), "")


def _column_units(layout: Layout, column: int, heading_rows: list[int], heading_texts: Sequence[str]) -> str:
    rows = layout.grid.rows
    statements = list(filter(states_units, heading_texts))
    for line in heading_rows:
        label, text = heading_key(rows[line][layout.roles["date"]]), cell_text(rows[line][column])
        if label in ("units", "unit"):
            statements.insert(0, text)
        elif label == "mag":
            statements.append(SCALE_NAMES.get(text, ""))
        elif label == "multiplier":
            statements.append(SCALE_NAMES.get(str(text.count("0")), "") if re.fullmatch("10+", text) else "")
        elif states_units(text):
            statements.append(text)
    return next(filter(scale_of, statements), next(filter(None, statements), ""))


def _row_units(layout: Layout, series_ids: list[str]) -> dict[str, str]:
    units: dict[str, str] = {}
    for row, series_id in zip(layout.body, series_ids, strict=True):
        text = cell_text(layout.grid.rows[row][layout.roles["units"]])
        if (
            text
            and text != (first := units.setdefault(series_id, text))
            and _scale_and_qualifiers(text) != _scale_and_qualifiers(first)
        ):
            raise layout.grid.error(
                row, f"{series_id} is in {text!r} here but in {first!r} above. Use one unit for a series."
            )
    return units


def _scale_and_qualifiers(units: str) -> tuple[object, ...]:
    return scale_of(units), qualifiers_in(units) & TRANSFORMING
