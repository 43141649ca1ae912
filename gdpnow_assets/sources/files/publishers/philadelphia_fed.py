"""The Philadelphia Fed's files: the Survey of Professional Forecasters and BEA's successive estimates."""

from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.runtime.settings import read_settings
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header, read_columns, title_lines
from gdpnow_assets.sources.files.tables.cells import cell_text, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile
from gdpnow_assets.sources.files.tables.periods import read_periods

_ESTIMATES = {"first": "GDP_GROWTH_ADVANCE", "second": "GDP_GROWTH_SECOND", "third": "GDP_GROWTH_THIRD"}
# For each of the survey's variables, the names of its forecasts for the survey's quarter and those that follow.
_SPF_MEASURES = {
    "rgdp": ("gdp", "gdp_quarter_ahead", "gdp_2_quarters_ahead", "gdp_3_quarters_ahead"),
    "ngdp": ("nominal_gdp",),
    "pgdp": ("gdp_prices",),
    "pce": ("pce_prices",),
    "corepce": ("core_pce_prices",),
}
_SPF_RATES = ("pce", "corepce")  # which even the workbook of levels gives as annualized inflation


def read_spf(grid: Grid) -> Delivery | None:
    """The mean or median forecasts of one variable.

    Column 1 is the quarter before the survey, and column 2 the survey's quarter. Growth has the prefix d.
    """
    found = find_header(grid, "year", "quarter")
    header, keys = found or (0, [])
    variable = next(
        (name for name in _SPF_MEASURES if f"d{name}2" in keys or {f"{name}1", f"{name}2"} <= {*keys}), None
    )
    if variable is None:
        return None
    if "id" in keys:
        raise UnrecognizedFile(f"{grid.source} holds individual forecasts. Import the survey's means or medians.")
    year, quarter = keys.index("year"), keys.index("quarter")
    rows = data_rows(grid, header, year)
    names = [(row, f"{cell_text(grid.rows[row][year])}Q{cell_text(grid.rows[row][quarter])}") for row in rows]
    quarters = [parsed.day for parsed in read_periods(grid, names)]
    forecasts = []
    for column, measure in enumerate(_SPF_MEASURES[variable], start=2):
        rate = f"{variable}{column}" if variable in _SPF_RATES else f"d{variable}{column}"
        levels = [f"{variable}{column - 1}", f"{variable}{column}"]
        if rate in keys:
            (growth,) = numbers_in(grid, rows, [keys.index(rate)]).values()
        elif {*levels} <= {*keys}:
            pairs = numbers_in(grid, rows, list(map(keys.index, levels))).values()
            growth = [_annualized(grid, *entry) for entry in zip(rows, *pairs, strict=True)]
        else:
            break
        forecasts += [
            ("spf", _published_on(start), _later(start, column - 2), measure, value)
            for start, value in zip(quarters, growth, strict=True)
        ]
    return Delivery(grid.source, forecasts=forecast_table(grid.source, forecasts))


def _published_on(start: date) -> date:
    """The day of the survey of the quarter that begins on `start`."""
    settings = read_settings("sources/files/publishers/philadelphia_fed")
    usual = start.replace(month=start.month + 1, day=settings["usual_day"])
    return settings["later"].get(f"{start.year}Q{start.month // 3 + 1}", usual)


def _later(start: date, quarters: int) -> date:
    years, month = divmod(start.month - 1 + 3 * quarters, 12)
    return date(start.year + years, month + 1, 1)


def _annualized(grid: Grid, row: int, before: float, after: float) -> float:
    if before <= 0 or after <= 0 or after > 2 * before:
        raise grid.error(row, f"{before:g} and {after:g} are not levels a quarter apart. Correct them.")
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
