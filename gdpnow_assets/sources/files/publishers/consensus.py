"""The market's consensus before each advance estimate of GDP: a table of `quarter`, `release_date`, `consensus`."""

from datetime import timedelta

import pandas as pd

from gdpnow_assets.datatypes.delivery import MONTHS_IN_PERIOD, Delivery
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header
from gdpnow_assets.sources.files.tables.cells import numbers_in
from gdpnow_assets.sources.files.tables.deliveries import forecast_table, release_date_table
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import periods_in

_HEADINGS = ("quarter", "release date", "consensus")


def read_consensus(grid: Grid) -> Delivery | None:
    """Each forecast is dated the eve of its release, the last day on which the quarter can be forecast."""
    if not (found := find_header(grid, *_HEADINGS)):
        return None
    header, keys = found
    quarter_column, day_column, value_column = map(keys.index, _HEADINGS)
    rows = data_rows(grid, header, quarter_column)
    quarters = [pd.Period(parsed.day, "Q") for parsed in periods_in(grid, rows, quarter_column)]
    parsed_dates = periods_in(grid, rows, day_column)
    values = numbers_in(grid, rows, [value_column])[value_column]

    forecasts, releases = [], {}
    for row, quarter, parsed, value in zip(rows, quarters, parsed_dates, values, strict=True):
        day = parsed.day
        if parsed.frequency in MONTHS_IN_PERIOD:
            raise grid.error(row, f"the release date {grid.rows[row][day_column]!r} is not a day.")
        if pd.Period(day, "Q") != quarter + 1:
            raise grid.error(row, f"{day} cannot be the day of {quarter}'s advance estimate, due in {quarter + 1}.")
        if quarter in releases:
            raise grid.error(row, f"{quarter} is listed twice. Keep only the consensus before its advance estimate.")
        releases[quarter] = ("gdp", day, quarter.start_time.date())
        forecasts.append(("consensus", day - timedelta(1), quarter.start_time.date(), "gdp", value))
    blank = [str(quarter) for quarter, value in zip(quarters, values, strict=True) if pd.isna(value)]
    return Delivery(
        grid.source,
        forecasts=forecast_table(grid.source, forecasts),
        release_dates=release_date_table(releases.values()),
        skipped=(f"{grid.source} has no consensus for {', '.join(blank)}",) if blank else (),
    )
