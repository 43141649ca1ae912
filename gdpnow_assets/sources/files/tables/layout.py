"""Where the table is in a sheet: its header, its dates and its rows, among titles and footnotes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from gdpnow_assets.catalog.names import known_id
from gdpnow_assets.datatypes.delivery import Qualifier
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number, row_text
from gdpnow_assets.sources.files.tables.grid import SEARCHED_ROWS, Cell, Grid, Row, UnrecognizedFile, filled_columns
from gdpnow_assets.sources.files.tables.headings import heading_key, is_release_heading, role_of, roles_of
from gdpnow_assets.sources.files.tables.periods import is_day_number, is_period
from gdpnow_assets.sources.files.tables.qualifiers import TRANSFORMING, qualifiers_in
from gdpnow_assets.sources.files.tables.reshaping import join_year_column, transpose
from gdpnow_assets.sources.files.tables.units import states_units

_LONGEST_HEADING = 30
# Labels of rows that describe the columns: Haver's (.DESC, .T1), FRED-MD's and people's own.
_METADATA_LABEL = re.compile(
    r"\.[a-z]\w*|(units?|freq(uency)?|desc(ription)?|title|source|transform|factors|seasonal adjustment|"
    r"descriptions|series description|multiplier|currency|unique identifier):?",
    re.IGNORECASE,
)
# Of Haver's rows only .DESC, .MAG and .DATA_TYPE describe the numbers. Others say what its software may do with them.
_BOOKKEEPING_LABEL = re.compile(r"\.(?!desc$|mag$|data_?type$)[a-z]\w*|diff(erence)?[ _]?type:?", re.IGNORECASE)
_HAVER_ID = re.compile(r"\w+@\w+")
_ONE_WORD = re.compile(r"(?!(usd|levels?)$)[a-z][\w.]+", re.IGNORECASE)
_NOTE = re.compile(
    r"[*#\u00a9]|(sources?|notes?|footnotes?|copyright|total|sum|average|mean|last updated|updated|"
    r"generated|exported|downloaded|retrieved)\b",
    re.IGNORECASE,
)


class MissingHeader(InputError):
    """A table that starts with its data."""


@dataclass(frozen=True)
class Layout:
    """Indexes into `grid.rows`, where `grid` is the sheet, rearranged if need be to one column of dates.

    Attributes:
        roles: The column of the dates, and of whatever else the header names (see `roles_of`).
        metadata_rows: Rows that say something about each column, such as its units.
        note_rows: Text and totals among or below the rows of data.
        unused_columns: Columns of dates that have no role.
    """

    grid: Grid
    header: int
    roles: dict[str, int]
    metadata_rows: list[int]
    body: list[int]
    note_rows: list[int]
    unused_columns: Sequence[int] = ()

    @property
    def headings(self) -> Row:
        return self.grid.rows[self.header]

    def heading_rows(self, columns: Sequence[int]) -> list[int]:
        """The rows besides the header that say something of each of these columns."""
        rows = self.grid.rows
        above = [line for line in range(self.header) if all(rows[line][column] is not None for column in columns)]
        lines = sorted({*self.metadata_rows, *(above if len(columns) > 1 else ())})
        return [line for line in lines if not _BOOKKEEPING_LABEL.fullmatch(_first_text(rows[line]))]


def locate_table(grid: Grid, notes: list[str]) -> Layout:
    found = _named_header(grid) or _header_above_dates(grid)
    if not found and (transposed := transpose(grid, notes)):
        grid, found = transposed, _named_header(transposed)
    if found:
        return layout_at(join_year_column(grid, *found, notes), *found)
    raise UnrecognizedFile(f"{grid.source} holds no table of series. {_why_no_table(grid)}")


def _why_no_table(grid: Grid) -> str:
    for line, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        first, *others = filled_columns(row) or [0]
        dates = [column for column in others if is_period(row[column]) and not is_number(row[column])]
        if line and dates and is_number(row[first]):
            return f"Column {dates[0] + 1} has dates on line {line + 1}: put it first, or head it `date`."
        if line and any(is_number(row[column]) for column in others) and not any(map(is_period, row)):
            return f"Line {line + 1} has numbers, but {cell_text(row[first])[:40]!r} is not a date such as 2024-01."
    return "A table needs a header, a column of dates and a column of numbers."


def _first_text(row: Row) -> str:
    return next((cell_text(cell) for cell in row if cell is not None), "")


def _named_header(grid: Grid) -> tuple[int, int] | None:
    """The last row above the data with a heading such as `date`, and that heading's column."""
    found = None
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        if found and (is_period(row[found[1]]) or is_day_number(row[found[1]])):
            break
        column = _date_column(grid, index)
        headings = [cell for cell in row if cell is not None]
        if found and all(states_units(cell_text(cell)) for cell in headings[1:]):
            continue
        if column is not None and len(headings) > 1 and not all(map(_is_datum, headings[1:])):
            found = index, column
    if not found:
        return None
    header, column = found
    # Without a date below it, a header counts only at the top, where it cannot be a sentence of a text.
    is_first = not any(len(filled_columns(row)) > 1 for row in grid.rows[:header])
    names = [heading_key(cell) for cell in grid.rows[header]]
    dates = names.index("year") if "year" in names else column
    below = (row[dates] for row in grid.rows[header + 1 : header + SEARCHED_ROWS])
    return found if is_first or any(is_period(cell) or is_day_number(cell) for cell in below) else None


def _date_column(grid: Grid, header: int) -> int | None:
    """The column that a row heads as dates. In a calendar of releases that is `Release Date`, and not `Time`."""
    row = grid.rows[header]
    column = roles_of(row).get("date")
    below = grid.rows[header + 1 : header + SEARCHED_ROWS]
    if column is not None and ("year" in map(heading_key, row) or any(is_period(line[column]) for line in below)):
        return column
    releases = (
        at for at in filled_columns(row) if is_release_heading(row[at]) and len(cell_text(row[at])) < _LONGEST_HEADING
    )
    figures = (line for line in below if any(map(is_number, line)))
    first = next(figures, [None] * len(row))
    return next((at for at in releases if is_period(first[at]) or is_day_number(first[at])), column)


def _is_datum(cell: Cell) -> bool:
    """Whether a cell is a date or a number, other than the 0 with which pandas heads an unnamed column."""
    return (is_period(cell) or is_number(cell)) and cell_text(cell) != "0"


def _header_above_dates(grid: Grid) -> tuple[int, int] | None:
    """The header and the column of dates, where no heading says `date`: the row of names above the first date."""
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        column, *others = filled_columns(row) or [0]
        if others and cell_text(row[column]) in ("0", "1") and is_period(row[others[0]]):
            column, *others = others  # past the row numbers that pandas and R write
        if not others or not is_period(row[column]):
            continue
        if not any(is_number(cell) for later in grid.rows[index:] for cell in later[column + 1 :]):
            return None
        above = [
            line
            for line in range(index)
            if filled_columns(grid.rows[line][column + 1 :])
            and not _METADATA_LABEL.fullmatch(_first_text(grid.rows[line]))
        ]
        header = max(above, key=lambda line: (*_header_rank(grid.rows[line], column), line), default=None)
        if header is not None and not any(
            is_number(cell) and _is_datum(cell) for cell in grid.rows[header][column + 1 :]
        ):
            return header, column
        is_header = is_period(row[others[0]]) and all(is_period(row[at]) or not is_number(row[at]) for at in others)
        if is_number(row[column]) or is_header:
            return None
        problem = "there is no header above this row. Add one, such as `date,PAYEMS`."
        raise MissingHeader(str(grid.error(index, problem)))
    return None


def _header_rank(row: Row, date_column: int) -> tuple[bool, bool, bool]:
    """Of several rows of headings, prefer vendors' or the catalog's ids, then single words, then anything but units."""
    headings = [cell_text(cell) for cell in row[date_column + 1 :] if not is_missing(cell)]
    has_ids = role_of(row[date_column]) == "series" or any(
        _HAVER_ID.fullmatch(text) or known_id(text) for text in headings
    )
    names = {text for text in headings if not (states_units(text) or qualifiers_in(text, is_title=True))}
    words = [text for text in names if _ONE_WORD.fullmatch(text) and (len(headings) > 1 or text.isupper())]
    are_words = bool(words) and len(words) == len(headings) and not _NOTE.match(cell_text(row[date_column]))
    return has_ids, are_words, bool(headings) and (row[date_column] is not None or not all(map(states_units, headings)))


def layout_at(grid: Grid, header: int, column: int) -> Layout:
    """Sort the rows below a given header into data, metadata and notes."""
    headings = grid.rows[header]
    roles = {role: at for role, at in roles_of(headings).items() if at != column} | {"date": column}
    if "series" in roles and not _holds_ids(grid, header, roles):
        del roles["series"]
    elif "value" in roles and "series" not in roles:
        roles |= _stacked_ids(grid, header, column)
    metadata_rows = [line for line in range(header) if _METADATA_LABEL.fullmatch(_first_text(grid.rows[line]))]
    body: list[int] = []
    note_rows = []
    for line in range(header + 1, len(grid.rows)):
        row = grid.rows[line]
        if is_period(row[column]) and not (isinstance(row[0], str) and row[0].startswith("#")):
            body.append(line)
        elif all(map(is_missing, row)) or row == headings:
            continue
        elif body and _heads_another_table(grid, line, column):
            raise grid.error(line, "a second table with other headings starts here. Give it a sheet of its own.")
        elif not body and _describes_columns(row, column):
            metadata_rows.append(line)
        elif _is_note(row, column):
            note_rows.append(line)
        else:
            body.append(line)
    _refuse_other_blocks(grid, header, [line for line in note_rows if body and body[0] < line < body[-1]])
    return Layout(grid, header, roles, metadata_rows, body, note_rows)


def _refuse_other_blocks(grid: Grid, header: int, lines: list[int]) -> None:
    """Refuse a subheading among the data, such as `Percent change`, that makes the rows below it another series."""
    titles = set(map(row_text, grid.rows[:header]))
    for line in lines:
        text = row_text(grid.rows[line])
        is_other = qualifiers_in(text, is_title=True) & {*TRANSFORMING, Qualifier.ADJUSTED}
        if is_other and text not in titles and not _NOTE.match(text):
            raise grid.error(
                line,
                f"a block of other figures ({text[:60]!r}) starts here under the same headings. "
                "Keep only the block of adjusted levels, or give each block a sheet named for what it holds.",
            )


def _holds_ids(grid: Grid, header: int, roles: dict[str, int]) -> bool:
    """Whether a column headed `id` or `name` holds series ids. It does not if the headings are the ids."""
    rows = grid.rows[header + 1 : header + SEARCHED_ROWS]
    cells = [cell_text(row[roles["series"]]) for row in rows if is_period(row[roles["date"]])]
    if len(cells) > 2 and cells == [str(int(cells[0] != "0") + step) for step in range(len(cells))]:
        return False  # row numbers
    is_wide = "value" not in roles and any(known_id(cell_text(heading)) for heading in grid.rows[header])
    return not is_wide or any(map(known_id, cells))


def _stacked_ids(grid: Grid, header: int, date_column: int) -> dict[str, int]:
    """The column of ids in a table that pandas stacked, which has no heading or one like `level_1`."""
    for row in grid.rows[header + 1 : header + 2]:
        for column, (heading, cell) in enumerate(zip(grid.rows[header], row, strict=True)):
            is_unnamed = (
                heading_key(heading) in ("", "level0", "level1") and column < roles_of(grid.rows[header])["value"]
            )
            if is_unnamed and is_period(row[date_column]) and isinstance(cell, str) and cell[0].isalpha():
                return {} if is_period(cell) else {"series": column}
    return {}


def _heads_another_table(grid: Grid, line: int, date_column: int) -> bool:
    row = grid.rows[line]
    if all(cell is None for cell in row[date_column + 1 :]) or any(map(is_number, row)):
        return False
    is_heading = role_of(row[date_column]) == "date" or not any(grid.rows[line - 1])
    return is_heading and any(is_period(later[date_column]) for later in grid.rows[line + 1 : line + 4])


def _describes_columns(row: Row, date_column: int) -> bool:
    if _METADATA_LABEL.fullmatch(cell_text(row[date_column])):
        return True
    return not any(map(is_number, row)) and filled_columns(row) != [date_column]


def _is_note(row: Row, date_column: int) -> bool:
    """Whether a row without a date is a note or a total. Any other row of numbers is data with a mistyped date."""
    if is_day_number(row[date_column]) and not _NOTE.match(_first_text(row)):
        return False
    return bool(_NOTE.match(_first_text(row))) or not any(map(is_number, row))
