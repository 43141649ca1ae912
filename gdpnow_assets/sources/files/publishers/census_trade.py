"""Census workbooks on goods trade by principal end use: the FT-900's history and the advance report."""

import math
import re
from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.headers import find_header, plain_label, title_lines, units_line
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number, number_at, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid, Row
from gdpnow_assets.sources.files.tables.periods import month_number, parse_period

_CATEGORIES = {
    "total census": "TOTAL",
    "foods": "FOODS",
    "industrial supplies": "INDSUP",
    "capital goods": "CAPITAL",
    "automotive": "AUTO",
    "consumer goods": "CONSUMER",
    "other goods": "OTHER",
}
_FLOWS = {"exports": "EXP", "imports": "IMP"}
_HISTORY_TITLE = re.compile(r"(?<!and )(exports|imports) of goods by principal end use")
_ADVANCE_MONTHS = 3
# Six figures and their total, each rounded to a million.
_ROUNDING = 4


def _category(label: str) -> str | None:
    return next((code for start, code in _CATEGORIES.items() if label.startswith(start)), None)


def read_end_use_history(grid: Grid) -> Delivery | None:
    """NSAEXP.xlsx and its kin: a row for each year, followed by a row for each of its months."""
    found = find_header(grid, "period")
    title = plain_words(" ".join(title_lines(grid, found[0]))) if found else ""
    flow = _HISTORY_TITLE.search(title)
    if not found or not flow:
        return None
    header, periods = found[0], found[1].index("period")
    base_year = re.search(r"chained (\d{4})|(\d{4}) chain", title)
    real = f"REAL{base_year[1] or base_year[2]}_" if base_year else ""
    if "seasonally adjusted" not in title:
        raise grid.error(header, "the title does not say whether it is seasonally adjusted. Restore it.")
    suffix = real + ("NSA" if "not seasonally adjusted" in title else "SA")
    ids = {
        column: f"FT900_{_FLOWS[flow[1]]}_{category}_{suffix}"
        for row in grid.rows[header : header + 3]
        for column, cell in enumerate(row)
        if (category := _category(plain_label(cell)))
    }
    if len(ids) != len(_CATEGORIES):
        raise grid.error(header, "the columns are not a total and six categories. Download the file again.")
    months = _months_under_years(grid, header, periods)
    figures = [
        Observation(ids[column], "M", months[row], value, row + 1)
        for column, values in numbers_in(grid, months, ids, from_agency=True).items()
        for row, value in zip(months, values, strict=True)
    ]
    return build_delivery(grid.source, figures, units_line(grid, header))


def _months_under_years(grid: Grid, header: int, column: int) -> dict[int, date]:
    months, year = {}, None
    for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
        parsed, month = parse_period(cells[column]), month_number(cells[column])
        if parsed and parsed.frequency == "A":
            year = parsed.day.year
        elif month and year:
            months[row] = date(year, month, 1)
        elif any(map(is_number, cells)) and not re.fullmatch(r"jan\w* \w+( r)?", plain_words(cells[column])):
            raise grid.error(row, f"{cell_text(cells[column])!r} is not a year, or a month under one. Correct it.")
    return months


def read_advance_trade(grid: Grid) -> Delivery | None:
    """Table 1 of the advance report: the three latest months, seasonally adjusted, in millions of dollars."""
    if len(grid.rows) > 200:
        return None
    labels = [plain_label(next((cell for cell in row if cell is not None), None)) for row in grid.rows]
    if not {"seasonally adjusted", "exports", "imports", "capital goods"} <= set(labels):
        return None
    start = labels.index("seasonally adjusted")
    months = _advance_months(grid, labels.index("exports"))
    table: dict[tuple[str, str], list[Observation]] = {}
    flow = None
    for row in range(start + 1, len(labels)):
        if labels[row] == "not seasonally adjusted":
            break
        flow = _FLOWS.get(labels[row], flow)
        category = "TOTAL" if labels[row] in _FLOWS else _category(labels[row])
        columns = [column for column, cell in enumerate(grid.rows[row]) if cell is not None][1:]
        if flow and category and len(columns) >= len(months):
            table[flow, category] = [
                Observation(f"ADV_{flow}_{category}_SA", "M", month, number_at(grid, row, column), row + 1)
                for month, column in zip(months, columns, strict=False)
            ]
    _check_totals(grid, table)
    figures = [figure for row_figures in table.values() for figure in row_figures]
    return build_delivery(grid.source, figures, units_line(grid, start) or "Millions of dollars")


def _advance_months(grid: Grid, first_data_row: int) -> list[date]:
    for row in range(first_data_row):
        months = [month for month in _months_across(grid.rows[row], grid.rows[row + 1]) if month]
        if len(set(months[:_ADVANCE_MONTHS])) == _ADVANCE_MONTHS:
            return months[:_ADVANCE_MONTHS]
    raise InputError(f"{grid.source} has no header of three months and their years. Download it again.")


def _months_across(top: Row, below: Row) -> list[date | None]:
    """The month of each column, from `August` above `2025` or both in one cell."""
    months: list[date | None] = []
    for upper, lower in zip(top, below, strict=True):
        words = re.match(r"([a-z]+) (?:[a-z] )?(\d{4})", f"{plain_words(upper)} {plain_words(lower)}")
        parsed = parse_period(f"{words[1]} {words[2]}" if words else upper if isinstance(upper, date) else None)
        months.append(parsed.day if parsed else None)
    return months


def _check_totals(grid: Grid, table: dict[tuple[str, str], list[Observation]]) -> None:
    """Check that the categories add up to their totals, which shows that no column has slipped."""
    if len(table) != len(_FLOWS) * len(_CATEGORIES):
        raise InputError(f"{grid.source} lacks a total or category of exports or imports. Download it again.")
    for flow in _FLOWS.values():
        for total, *parts in zip(*(table[flow, category] for category in _CATEGORIES.values()), strict=True):
            if not math.isclose(total.value, added := sum(part.value for part in parts), abs_tol=_ROUNDING):
                raise grid.error(
                    total.line - 1,
                    f"the total for {total.period:%Y-%m} is {total.value:,.0f}, but its categories add up to "
                    f"{added:,.0f}. The layout may have changed: save the figures as a plain table.",
                )
