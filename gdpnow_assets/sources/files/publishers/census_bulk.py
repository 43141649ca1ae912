"""The Census Bureau's bulk files, such as `M3-mf.csv`: tables of codes, then rows that refer to them."""

import re
from functools import cache

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.census_ids import FLAGS, census_id
from gdpnow_assets.sources.files.publishers.headers import find_header
from gdpnow_assets.sources.files.tables.cells import cell_text, number_at, plain_words
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import read_periods

_PROGRAM = re.compile(r"([a-z0-9]+)-mf|^([a-z0-9]+)$", re.IGNORECASE)
_INDEXES = ("per_idx", "cat_idx", "dt_idx", "geo_idx")
_UNITS = {"MLN$": "Millions of dollars", "BLN$": "Billions of dollars", "K": "Thousands", "DOL": "Dollars"}


def read_census_bulk(grid: Grid) -> Delivery | None:
    if not find_header(grid, "cat idx", "cat code"):
        return None
    named = _PROGRAM.search(grid.name)
    if not named:
        raise InputError(f"{grid.source} does not name its program. Give it the name it had, like M3-mf.csv.")
    program = (named[1] or named[2]).upper()
    codes, header = _code_tables(grid)
    at = {cell_text(cell).lower(): column for column, cell in enumerate(grid.rows[header])}
    names = [(row, grid.rows[row][1]) for row in codes["per_idx"].values()]
    periods = dict(zip(codes["per_idx"].values(), read_periods(grid, names), strict=True))
    units = {}

    @cache
    def series_of(category: int, data_type: int, place: int, is_adjusted: bool) -> str:
        code, _, unit = map(cell_text, grid.rows[data_type][1:4])
        region, description = grid.rows[place][1:3]
        region = cell_text(region) if region == "US" else plain_words(description).upper().replace(" ", "_")
        series_id = census_id(program, cell_text(grid.rows[category][1]), code, region, is_adjusted)
        units[series_id] = _UNITS.get(unit, unit)
        return series_id

    figures = []
    for row, cells in enumerate(grid.rows[header + 1 :], header + 1):
        is_sampling_error = "et_idx" in at and cell_text(cells[at["et_idx"]]) not in ("0", "")
        if not any(cells) or is_sampling_error or cells[at["val"]] in FLAGS:
            continue
        adjusted = cell_text(cells[at["is_adj"]])
        try:
            period, *series = (codes[index][cell_text(cells[at[index]])] for index in _INDEXES)
            series_id = series_of(*series, {"0": False, "1": True}[adjusted])
        except KeyError as error:
            raise grid.error(row, f"the index {error} is not in the file's tables. Download it again.") from None
        parsed = periods[period]
        figures.append(Observation(series_id, parsed.frequency, parsed.day, number_at(grid, row, at["val"]), row + 1))
    if not figures:
        raise grid.error(header, "no values follow this header. Download the file again.")
    return build_delivery(grid.source, figures, units)


def _code_tables(grid: Grid) -> tuple[dict[str, dict[str, int]], int]:
    """For each kind of index the row that defines each number, and the row of the data's header."""
    codes: dict[str, dict[str, int]] = {index: {} for index in _INDEXES}
    section = ""
    for row, cells in enumerate(grid.rows):
        first = cell_text(cells[0]).lower()
        if first == "per_idx" and {*_INDEXES, "is_adj", "val"} <= {cell_text(cell).lower() for cell in cells}:
            return codes, row
        if first.isdecimal() and section in codes:
            codes[section][first] = row
        elif first:
            section = first
    raise InputError(f"{grid.source} has no DATA section: it was cut off. Download it again.")
