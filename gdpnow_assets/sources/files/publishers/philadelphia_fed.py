"""The Philadelphia Fed's files: the Survey of Professional Forecasters and BEA's successive estimates."""

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header, read_columns, title_lines
from gdpnow_assets.sources.files.tables.cells import cell_text, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile
from gdpnow_assets.sources.files.tables.periods import read_periods

_ESTIMATES = {"first": "GDP_GROWTH_ADVANCE", "second": "GDP_GROWTH_SECOND", "third": "GDP_GROWTH_THIRD"}
_PUBLICATION_DAY = 15


def read_spf(grid: Grid) -> Delivery | None:
    """The mean or median forecast of real GDP growth in the survey's own quarter.

    Column 1 of the levels is the quarter before the survey, and column 2 the survey's quarter.
    """
    found = find_header(grid, "year", "quarter", "drgdp2") or find_header(grid, "year", "quarter", "rgdp1", "rgdp2")
    if not found:
        return None
    header, keys = found
    if "id" in keys:
        raise UnrecognizedFile(f"{grid.source} holds individual forecasts. Import the survey's means or medians.")
    year, quarter = keys.index("year"), keys.index("quarter")
    rows = data_rows(grid, header, year)
    names = [(row, f"{cell_text(grid.rows[row][year])}Q{cell_text(grid.rows[row][quarter])}") for row in rows]
    if "drgdp2" in keys:
        (growth,) = numbers_in(grid, rows, [keys.index("drgdp2")]).values()
    else:
        levels = numbers_in(grid, rows, [keys.index("rgdp1"), keys.index("rgdp2")]).values()
        growth = [_annualized(grid, *entry) for entry in zip(rows, *levels, strict=True)]
    forecasts = [
        ("spf", parsed.day.replace(month=parsed.day.month + 1, day=_PUBLICATION_DAY), parsed.day, "gdp", value)
        for parsed, value in zip(read_periods(grid, names), growth, strict=True)
    ]
    return Delivery(grid.source, forecasts=forecast_table(grid.source, forecasts))


def _annualized(grid: Grid, row: int, before: float, after: float) -> float:
    if before <= 0 or after <= 0 or after > 2 * before:
        raise grid.error(row, f"{before:g} and {after:g} are not levels of GDP a quarter apart. Correct them.")
    return 100 * ((after / before) ** 4 - 1)


def read_successive_estimates(grid: Grid) -> Delivery | None:
    found = find_header(grid, "date", *_ESTIMATES)
    if not found:
        return None
    header, keys = found
    if "routput" not in plain_words(" ".join([grid.source, *title_lines(grid, header)])):
        raise UnrecognizedFile(f"{grid.source} holds successive estimates, but not of real GDP (ROUTPUT).")
    ids = {keys.index(heading): series_id for heading, series_id in _ESTIMATES.items()}
    return read_columns(grid, header, keys.index("date"), ids, "Q")
