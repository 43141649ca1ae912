"""The Census Bureau's advance release of retail sales (`rs1606.xls`): three months, as they stood on its day."""

import math
import re
from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.census_ids import listed_id
from gdpnow_assets.sources.files.publishers.headers import find_header, plain_label, printed_day, title_lines
from gdpnow_assets.sources.files.tables.cells import cell_text, is_number, number_at, plain_words, row_text
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import month_number

# The totals have no NAICS code in the table. These are their labels, and the codes of the bulk files.
_TOTALS = {"total": "44X72", "total excl motor vehicle parts": "44Y72", "retail": "44000"}
_LATEST_MONTHS = 3  # the two others are of a year before
_FLAG = re.compile(r"\((\*|NA|S)\)")


def read_advance_retail(grid: Grid) -> Delivery | None:
    """The seasonally adjusted sales of the totals and the main kinds of business."""
    found = find_header(grid, "kind of business")
    title = plain_words(" ".join(title_lines(grid, found[0]))) if found else ""
    if not found or "estimated monthly sales for retail" not in title:
        return None
    header, labels = found[0], found[1].index("kind of business")
    months, day = _months(grid, header), _release_day(grid, header)
    figures, code = [], ""
    for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
        code = cell_text(cells[labels - 1]) or code  # a long label puts its figures a line below its code
        if not any(cells[column] for column in months):
            continue
        label = plain_words(cells[labels]).replace("& ", "")
        series_id, code = listed_id("MARTS", code or _TOTALS.get(label, ""), "SM"), ""
        for column, month in months.items():
            if series_id and not _FLAG.fullmatch(cell_text(cells[column])):
                figures.append(Observation(series_id, "M", month, number_at(grid, row, column), row + 1, day))
    if not (figures := [figure for figure in figures if not math.isnan(figure.value)]):
        raise grid.error(header, "no sales follow this header. Download the file again.")
    notes = [] if day else [f"{grid.source} does not print its day: give it with --known-on"]
    return build_delivery(grid.source, figures, "Millions of dollars", notes)


def _months(grid: Grid, header: int) -> dict[int, date]:
    """The month of each adjusted column. `Adjusted` and each year stand above only the first of their columns."""
    above, years, names = grid.rows[header - 1], grid.rows[header], grid.rows[min(header + 1, len(grid.rows) - 1)]
    first = next((column for column, cell in enumerate(above) if plain_label(cell) == "adjusted"), len(above))
    months, year = {}, ""
    for column in range(first, min(first + _LATEST_MONTHS, len(above))):
        year = cell_text(years[column]) if is_number(years[column]) else year
        if re.fullmatch(r"\d{4}", year) and (month := month_number(plain_label(names[column]))):
            months[column] = date(int(year), month, 1)
    if len(months) != _LATEST_MONTHS:
        raise grid.error(header, "the three latest months do not stand under `Adjusted`. Download the file again.")
    return months


def _release_day(grid: Grid, header: int) -> date | None:
    """The day of the release, which is printed at the end of the footnote that names the source."""
    lines = [row_text(row) for row in grid.rows[header:]]
    source = next((at for at, line in enumerate(lines) if line.startswith("Source")), len(lines))
    return next(filter(None, map(printed_day, lines[source:])), None)
