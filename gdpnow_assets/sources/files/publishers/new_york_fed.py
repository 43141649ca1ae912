"""The New York Fed Staff Nowcast: a row for each week and a column for each quarter."""

from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header, title_lines
from gdpnow_assets.sources.files.tables.cells import numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile
from gdpnow_assets.sources.files.tables.periods import parse_period, periods_in

_FIRST_LIVE_QUARTER = date(2016, 1, 1)


def read_staff_nowcast(grid: Grid) -> Delivery | None:
    found = find_header(grid, "forecast date")
    if not found or "new york fed" not in plain_words(" ".join(title_lines(grid, found[0]))):
        return None
    header, dates = found[0], found[1].index("forecast date")
    parsed_dates = {column: parse_period(cell) for column, cell in enumerate(grid.rows[header])}
    quarters = {column: parsed.day for column, parsed in parsed_dates.items() if parsed and parsed.frequency == "Q"}
    if not quarters:
        raise UnrecognizedFile(f"{grid.source} is not read. Import the sheet 'Forecasts By Quarter'.")
    rows = data_rows(grid, header, dates)
    days = periods_in(grid, rows, dates)
    forecasts = [
        ("new_york_fed", day.day, quarters[column], "gdp", value)
        for column, values in numbers_in(grid, rows, quarters).items()
        for day, value in zip(days, values, strict=True)
    ]
    caveat = f"the forecasts in {grid.source} for quarters before 2016 are reconstructions, not live forecasts"
    notes = (caveat,) if min(quarters.values()) < _FIRST_LIVE_QUARTER else ()
    return Delivery(grid.source, forecasts=forecast_table(grid.source, forecasts), skipped=notes)
