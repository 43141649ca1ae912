"""Where the table is in a sheet: its header, its dates and its rows, among titles and footnotes."""

import re
from dataclasses import dataclass, replace

from gdpnow_assets.sources.files.tables.cells import is_missing, is_number, text_of
from gdpnow_assets.sources.files.tables.grid import Cell, Grid, Row, UnrecognizedFile
from gdpnow_assets.sources.files.tables.headings import name_of, role_of, roles_of
from gdpnow_assets.sources.files.tables.periods import is_period, is_serial, month_number, parse_period
from gdpnow_assets.sources.files.tables.units import states_units

SEARCHED_ROWS = 200
# Labels of rows that describe the columns: Haver's (.DESC, .T1), FRED-MD's and people's own.
_DESCRIPTION = re.compile(
    r"\.[a-z]\w*|(units?|freq(uency)?|desc(ription)?|title|source|transform|factors|seasonal adjustment):?",
    re.IGNORECASE,
)
_ASIDE = re.compile(
    r"[*#\u00a9]|(sources?|notes?|footnotes?|copyright|total|sum|average|mean|last updated|updated|"
    r"generated|exported|downloaded|retrieved)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """Indexes into `grid.rows`, where `grid` is the sheet, rearranged if need be to one column of dates.

    Attributes:
        roles: The column of the dates, and of whatever else the header names (see `roles_of`).
        descriptions: Rows that say something about each column, such as its units.
        asides: Text and totals among or below the rows of data.
    """

    grid: Grid
    header: int
    roles: dict[str, int]
    descriptions: list[int]
    body: list[int]
    asides: list[int]


def locate_table(grid: Grid) -> Layout:
    found = _named_header(grid) or _header_above_dates(grid)
    if not found and (turned := _turned(grid)):
        grid, found = turned, _named_header(turned)
    if found:
        return _classify_rows(_with_year_joined(grid, *found), *found)
    raise UnrecognizedFile(
        f"{grid.source} holds no table of series. A table needs a header, a column of dates and a column of numbers."
    )


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell is not None]


def _label(row: Row) -> str:
    return next((text_of(cell) for cell in row if cell is not None), "")


def _named_header(grid: Grid) -> tuple[int, int] | None:
    """The last row before the data that calls a column `date` or the like."""
    found = None
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        if found and (is_period(row[found[1]]) or is_serial(row[found[1]])):
            break
        roles = roles_of(row)
        headings = [cell for cell in row if cell is not None]
        if found and all(states_units(text_of(cell)) for cell in headings[1:]):
            continue
        if "date" in roles and len(headings) > 1 and not all(map(_is_datum, headings[1:])):
            found = index, roles["date"]
    if not found:
        return None
    header, column = found
    # Without a date below it, a header counts only at the top, where it cannot be a sentence of a text.
    is_first = not any(len(_filled(row)) > 1 for row in grid.rows[:header])
    below = (row[column] for row in grid.rows[header + 1 : header + SEARCHED_ROWS])
    return found if is_first or any(is_period(cell) or is_serial(cell) for cell in below) else None


def _is_datum(cell: Cell) -> bool:
    return is_period(cell) or is_number(cell)


def _header_above_dates(grid: Grid) -> tuple[int, int] | None:
    """For dates under any other heading, or none: the row of names above the first date."""
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        column, *others = _filled(row) or [0]
        if not others or not is_period(row[column]):
            continue
        if not any(is_number(later[other]) for later in grid.rows[index:] for other in others):
            return None
        above = [
            line
            for line in range(index)
            if any(grid.rows[line][column + 1 :]) and not _DESCRIPTION.fullmatch(_label(grid.rows[line]))
        ]
        # Of several rows of headings, the one with the codes; failing that, the nearest that is not units.
        header = max(above, key=lambda line: (*_naming_power(grid.rows[line], column), line), default=None)
        if header is not None and not any(map(is_number, grid.rows[header][column + 1 :])):
            return header, column
        if is_number(row[column]) or all(is_period(row[other]) for other in others):
            return None
        raise grid.error(index, "there is no header above this row. Add one, such as `date,PAYEMS`.")
    return None


def _naming_power(row: Row, date_column: int) -> tuple[bool, bool]:
    headings = [text_of(cell) for cell in row[date_column + 1 :] if cell is not None]
    has_codes = role_of(row[date_column]) == "series" or any(re.fullmatch(r"\w+@\w+", h) for h in headings)
    return has_codes, row[date_column] is not None or not all(map(states_units, headings))


def _turned(grid: Grid) -> Grid | None:
    """A table with its dates across the top, turned so that they run down."""
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        dates = [column for column in _filled(row) if is_period(row[column])]
        if len(dates) > 1 and dates[0] > 0 and dates == [c for c in _filled(row) if c >= dates[0]]:
            names = roles_of(row).get("series", min(_filled(row)[0], dates[0] - 1))
            units = [column for column in range(dates[0]) if role_of(row[column]) == "units"]
            series = [line for line in grid.rows[index + 1 :] if any(is_number(line[c]) for c in dates)]
            if not series or is_number(row[names]):
                return None
            rows: list[Row] = [[None] * (len(series) + 1) for _ in row]
            for column in (names, *units, *dates):
                rows[column] = ["date" if column == names else row[column], *(s[column] for s in series)]
            title = " ".join(_label(line) for line in grid.rows[:index]).strip()
            if title:
                rows.append([f"Units: {title}", *[None] * len(series)])
            return Grid(grid.name, rows, f"{grid.source} (columns counted as lines)", grid.separator)
    return None


def _with_year_joined(grid: Grid, header: int, column: int) -> Grid:
    """Fold a `year` column into the `month` or `quarter` column beside it."""
    names = [name_of(cell) for cell in grid.rows[header]]
    if "year" not in names or names[column] not in ("month", "quarter", "period"):
        return grid
    year, rows = names.index("year"), [list(row) for row in grid.rows]
    for row in rows[header + 1 :]:
        part = text_of(row[column])
        if part and not is_period(part):
            prefix = "" if not part.isdigit() else {"month": "M", "quarter": "Q"}.get(names[column], "?")
            joined = f"{text_of(row[year])} {prefix}{part}"
            row[column] = joined if prefix or month_number(part) or parse_period(joined) else part
    return replace(grid, rows=rows)


def _classify_rows(grid: Grid, header: int, column: int) -> Layout:
    headings = grid.rows[header]
    roles = {role: at for role, at in roles_of(headings).items() if at != column} | {"date": column}
    descriptions = [line for line in range(header) if _DESCRIPTION.fullmatch(_label(grid.rows[line]))]
    body: list[int] = []
    asides = []
    for line in range(header + 1, len(grid.rows)):
        row = grid.rows[line]
        if is_period(row[column]) and not (isinstance(row[0], str) and row[0].startswith("#")):
            body.append(line)
        elif all(map(is_missing, row)) or row == headings:
            continue
        elif body and _heads_another_table(grid, line, column):
            raise grid.error(line, "a second table with other headings starts here. Give it a sheet of its own.")
        elif not body and _describes_columns(row, column):
            descriptions.append(line)
        elif _is_aside(row, column):
            asides.append(line)
        else:
            body.append(line)
    return Layout(grid, header, roles, descriptions, body, asides)


def _heads_another_table(grid: Grid, line: int, date_column: int) -> bool:
    row = grid.rows[line]
    if all(cell is None for cell in row[date_column + 1 :]) or any(map(is_number, row)):
        return False
    is_heading = role_of(row[date_column]) == "date" or not any(grid.rows[line - 1])
    return is_heading and any(is_period(later[date_column]) for later in grid.rows[line + 1 : line + 4])


def _describes_columns(row: Row, date_column: int) -> bool:
    if _DESCRIPTION.fullmatch(text_of(row[date_column])):
        return True
    others = [text_of(cell) for column, cell in enumerate(row) if column != date_column]
    return not any(map(is_number, row)) and (row[date_column] is None or any(map(states_units, others)))


def _is_aside(row: Row, date_column: int) -> bool:
    """Anything else that holds a number is data, so that a mistyped date is refused and not passed over."""
    if is_serial(row[date_column]) and not _ASIDE.match(_label(row)):
        return False
    return bool(_ASIDE.match(_label(row))) or not any(map(is_number, row))
