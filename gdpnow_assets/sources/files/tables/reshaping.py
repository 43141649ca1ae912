"""Tables in other shapes, rearranged so that each has one column of dates running down."""

import re
from collections.abc import Iterator
from dataclasses import replace

from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number, plain_words, row_text
from gdpnow_assets.sources.files.tables.grid import SEARCHED_ROWS, Cell, Grid, Row, filled_columns
from gdpnow_assets.sources.files.tables.headings import heading_key, role_of, roles_of
from gdpnow_assets.sources.files.tables.periods import is_period, month_number
from gdpnow_assets.sources.files.tables.qualifiers import qualifiers_in
from gdpnow_assets.sources.files.tables.text import SPACES
from gdpnow_assets.sources.files.tables.units import scale_of

_QUARTER = re.compile(r"(?:q|qtr|quarter)0?([1-4])|([1-4])(?:st|nd|rd|th)?(?:q|qtr|quarter)")
_NUMBERED_MONTH = re.compile(r"m?(0?[1-9]|1[0-2])")
_YEAR = re.compile(r"(\d{4})(\.0)? ?\(?[pr*]?\)?", re.IGNORECASE)
_SUMMARY = re.compile(r"(annual|half ?[12]) \d{4}")
# BLS's periods for half years and for the average of a year.
_AVERAGE = re.compile(r"M13|Q05|S0[123]")
_PLAIN_BLOCK = re.compile(r"\b(adjusted|levels?)\b", re.IGNORECASE)
_ID_LINE = re.compile(r"series id\b", re.IGNORECASE)


def transpose(grid: Grid, notes: list[str]) -> Grid | None:
    """Transpose a table that has its dates across the top. Return None if it has not."""
    for index, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        columns = [column for column in filled_columns(row) if not _SUMMARY.fullmatch(plain_words(row[column]))]
        dates = [column for column in columns if is_period(row[column])]
        if len(dates) < 2 or dates[0] == 0 or dates != columns[columns.index(dates[0]) :][: len(dates)]:
            continue
        totals = [row[column] for column in columns if column > dates[-1]]
        if any(map(is_number, totals)):
            continue
        names = roles_of(row).get("series", min(columns[0], dates[0] - 1))
        text_columns = [column for column in range(dates[0]) if role_of(row[column]) in ("units", "description")]
        series = list(_rows_in_blocks(grid.rows[index + 1 :], dates))
        if not series or is_number(row[names]):
            return None
        if totals:
            notes.append(f"columns of {grid.source} that are not dates: {', '.join(map(cell_text, totals))}")
        titles = filter(None, map(row_text, grid.rows[:index]))
        lines: list[tuple[int, Row]] = [(0, [title, *[None] * len(series)]) for title in titles]
        lines.append((names, ["date", *(line[names] for line, _ in series)]))
        lines.append((names, ["description", *(block for _, block in series)]))
        lines += [(column, [row[column], *(line[column] for line, _ in series)]) for column in (*text_columns, *dates)]
        source = f"{grid.source} (columns counted as lines)"
        rows, numbers = [cells for _, cells in lines], [column + 1 for column, _ in lines]
        return replace(grid, rows=rows, source=source, widths=(), lines=numbers)
    return None


def _rows_in_blocks(rows: list[Row], dates: list[int]) -> Iterator[tuple[Row, str | None]]:
    """Each row of numbers, with the last subheading above it that says how it is measured, such as `NOT ADJUSTED`."""
    block = None
    for row in rows:
        if any(is_number(row[column]) for column in dates):
            yield row, block
        elif not any(row[column] for column in dates):
            text = row_text(row)
            if qualifiers_in(text, is_title=True) or _PLAIN_BLOCK.search(text) or scale_of(text):
                block = text


def join_year_column(grid: Grid, header: int, column: int, notes: list[str]) -> Grid:
    """Fold a `year` column into the `month`, `quarter` or `period` column beside it."""
    names = [heading_key(cell) for cell in grid.rows[header]]
    if "year" not in names or names[column] not in ("month", "quarter", "period"):
        return grid
    year, rows, averages = names.index("year"), [list(row) for row in grid.rows], 0
    for row in rows[header + 1 :]:
        part = cell_text(row[column]).removesuffix(".0")
        if _AVERAGE.fullmatch(part):
            row[:], averages = [None] * len(row), averages + 1
        elif part and not is_period(part):
            row[column] = _join_period(cell_text(row[year]).removesuffix(".0"), part, names[column])
    if averages:
        notes.append(f"{averages:,} rows of {grid.source} are averages of years or half years (M13, S01): left out")
    return replace(grid, rows=rows)


def _join_period(year: str, part: str, heading: str) -> str:
    if part == "A01":
        return year
    if part.isdigit():
        return f"{year} { {'month': 'M', 'quarter': 'Q'}.get(heading, 'period ') }{part}"
    joined = f"{year} {part.replace('Q0', 'Q')}"
    return joined if is_period(joined) else part


def stack_years(grid: Grid, notes: list[str]) -> list[Grid]:
    """Turn each table of years by months or quarters (either way round) into a column of dates and one of values."""
    if not any(map(_parts_of_year, grid.rows[:SEARCHED_ROWS])):
        grid = _with_years_down(grid)
        if not any(map(_parts_of_year, grid.rows[:SEARCHED_ROWS])):
            return []
    headers = [line for line, row in enumerate(grid.rows) if _parts_of_year(row)]
    tables: list[Grid] = []
    top = 0
    for header, stop in zip(headers, [*headers[1:], len(grid.rows)], strict=True):
        year = _year_column(grid, header)
        years = [line for line in range(header + 1, stop) if _YEAR.fullmatch(cell_text(grid.rows[line][year]))]
        if not years:
            continue
        titles = [row_text(row) for row in grid.rows[top:header] if any(row)]
        end = stop if stop == len(grid.rows) else years[-1] + 1
        if tables and titles and not any(map(_ID_LINE.match, titles)):
            notes.append(f"the table under {titles[-1][:60]!r} in {grid.source} names no series: left out")
        else:
            # A header that is merely repeated continues the table, under its titles.
            above = range(top, header) if titles or not tables else range(headers[0])
            tables.append(_stack_table(grid, above, range(header, end), notes))
        top = end
    return tables


def _parts_of_year(row: Row) -> dict[int, str]:
    """The columns of a header that are months or quarters, each as it is written after a year."""
    if len(row) < 3 or not any(isinstance(cell, str) and cell[0].isalpha() for cell in row):
        return {}
    parts = {column: part for column, cell in enumerate(row) if (part := _part_of_year(cell))}
    if not parts and heading_key(row[0]) == "year":
        numbers = {column: _NUMBERED_MONTH.fullmatch(heading_key(cell)) for column, cell in enumerate(row)}
        parts = {column: f"M{number[1]}" for column, number in numbers.items() if number}
        return parts if len(parts) == 12 else {}
    is_header = 1 < len(parts) == len(set(parts.values())) and not any(map(is_number, row))
    return parts if is_header and (min(parts) > 0 or "year" in map(heading_key, row)) else {}


def _part_of_year(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    if month := month_number(cell):
        return f"M{month}"
    quarter = _QUARTER.fullmatch(heading_key(cell))
    return f"Q{quarter[1] or quarter[2]}" if quarter else None


def _year_column(grid: Grid, header: int) -> int:
    names = [heading_key(cell) for cell in grid.rows[header]]
    return names.index("year") if "year" in names else min(_parts_of_year(grid.rows[header])) - 1


def _with_years_down(grid: Grid) -> Grid:
    """Transpose a table that has months down the side and years across the top. Leave any other as it is."""
    for header, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        years = [cell for cell in row[1:] if cell is not None]
        if not years or not all(_YEAR.fullmatch(cell_text(cell)) for cell in years) or _part_of_year(row[0]):
            continue
        below = grid.rows[header + 1 : header + SEARCHED_ROWS]
        months = [line for line in below if _part_of_year(line[0])]
        if len(months) > 1 and not any(is_period(line[0]) for line in below):
            rows = [*grid.rows[:header], *map(list, zip(["Year", *row[1:]], *months, strict=True))]
            width = max(map(len, rows))
            rows = [line + [None] * (width - len(line)) for line in rows]
            return replace(grid, rows=rows, source=f"{grid.source} (columns counted as lines)", widths=())
    return grid


def _stack_table(grid: Grid, titles: range, table: range, notes: list[str]) -> Grid:
    headings = grid.rows[table[0]]
    parts, year = _parts_of_year(headings), _year_column(grid, table[0])
    kept = [
        column for column in filled_columns(headings) if role_of(headings[column]) in ("series", "units", "description")
    ]
    if others := [
        cell_text(headings[column]) for column in filled_columns(headings) if column not in (*parts, *kept, year)
    ]:
        notes.append(f"columns of {grid.source} that are not months or quarters: {', '.join(others)}")
    lines: list[tuple[int, Row]] = [(line, grid.rows[line]) for line in titles]
    lines.append((table[0], ["date", "value", *(headings[column] for column in kept)]))
    lines += _stacked_rows(grid, table[1:], year, parts, kept)
    width = len(headings)
    rows = [row + [None] * (width - len(row)) for _, row in lines]
    return replace(grid, rows=rows, widths=(), lines=[line + 1 for line, _ in lines], first_column=None)


def _stacked_rows(
    grid: Grid, lines: range, year: int, parts: dict[int, str], kept: list[int]
) -> Iterator[tuple[int, Row]]:
    years = {line: found[1] for line in lines if (found := _YEAR.fullmatch(cell_text(grid.rows[line][year])))}
    for line in lines:
        row = grid.rows[line]
        if line not in years:
            # A row of numbers without a year is passed on, to be refused unless it is a total.
            number = next((row[column] for column in parts if is_number(row[column])), None)
            yield line, [row_text(row) or None] if number is None else [row[year], number]
            continue
        if grid.separator == SPACES and grid.widths[line] <= max(parts) and years[line] != max(years.values()):
            raise grid.error(line, "this year has fewer figures than the header. Mark missing values with a dot.")
        if stray := [cell for cell in row[filled_columns(grid.rows[lines[0] - 1])[-1] + 1 :] if is_number(cell)]:
            raise grid.error(line, f"{cell_text(stray[0])!r} has no heading. Put quotes around numbers with commas.")
        for column, part in parts.items():
            if not is_missing(row[column]):
                yield line, [f"{years[line]}{part}", row[column], *(row[other] for other in kept)]


def split_columns(grid: Grid, header: int, starts: list[int], note_rows: list[int]) -> list[Grid]:
    """Split tables that stand side by side at these columns. Each gets the first one's titles and notes."""
    tables = []
    for start, stop in zip(starts, [*starts[1:], len(grid.rows[header])], strict=True):
        rows = [row[start:stop] for row in grid.rows]
        titles = [line for line, row in enumerate(grid.rows[:header]) if filled_columns(row) == [0]]
        for line in (*titles, *note_rows):
            rows[line][0] = rows[line][0] or grid.rows[line][0]
        tables.append(replace(grid, rows=rows, widths=(), first_column=start + 1))
    return tables
