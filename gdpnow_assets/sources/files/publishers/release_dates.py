"""A calendar of releases: `release,date` and, if known, the `period` that each covered."""

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import find_header
from gdpnow_assets.sources.files.tables.cells import cell_text, is_missing, is_number, plain_words
from gdpnow_assets.sources.files.tables.deliveries import release_date_table
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.headings import roles_of
from gdpnow_assets.sources.files.tables.periods import is_period, periods_in

_MAX_LAG_DAYS = 366


def read_release_dates(grid: Grid) -> Delivery | None:
    found = find_header(grid, "release", "date")
    if not found or {"series", "value"} & roles_of(found[1]).keys():
        return None
    header, keys = found
    release, day = keys.index("release"), keys.index("date")
    others = [column for column, key in enumerate(keys) if key not in ("", "release", "date", "period")]
    if any(is_number(cells[column]) for cells in grid.rows[header + 1 :] for column in others):
        return None
    rows, notes = [], []
    for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
        name = cell_text(cells[release])
        if cells == grid.rows[header] or all(map(is_missing, cells)):
            continue
        if is_period(cells[day]) and not (name and name.isascii()):
            raise grid.error(row, f"{name!r} is not a release's name. Give one such as gdp or retail_sales.")
        if is_period(cells[day]) or name.isidentifier():
            rows.append(row)
        else:
            notes.append(f"line {row + 1} of {grid.source} is skipped, since it is not a release date")
    if not rows:
        raise grid.error(header, "no release dates follow this header. Add rows such as `gdp,2024-01-25`.")
    periods = {}
    if "period" in keys:
        dated = [row for row in rows if not is_missing(grid.rows[row][keys.index("period")])]
        parsed_dates = periods_in(grid, dated, keys.index("period"))
        periods = {row: parsed.day for row, parsed in zip(dated, parsed_dates, strict=True)}
    dates = []
    for row, parsed in zip(rows, periods_in(grid, rows, day), strict=True):
        if parsed.frequency:
            raise grid.error(row, f"{cell_text(grid.rows[row][day])!r} is not a day. Write it as YYYY-MM-DD.")
        # A mistyped year would hold back every later period, or show this one before it was out.
        if row in periods and not 0 <= (parsed.day - periods[row].replace(day=1)).days <= _MAX_LAG_DAYS:
            period = cell_text(grid.rows[row][keys.index("period")])
            raise grid.error(
                row, f"{parsed.day} is before the period {period!r}, or over a year after its start. Correct one."
            )
        dates.append((plain_words(grid.rows[row][release]).replace(" ", "_"), parsed.day, periods.get(row)))
    return Delivery(grid.source, release_dates=release_date_table(dates), skipped=tuple(notes))
