"""BEA's workbooks on trade: goods by end use (IDS-0182) and the time series of goods and services."""

import re
from datetime import date

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import (
    data_rows,
    find_header,
    plain_label,
    read_columns,
    title_lines,
)
from gdpnow_assets.sources.files.tables.cells import cell_text, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import month_number, periods_in

_END_USE_TITLE = re.compile(r"\b(census|bo?p) based (n?sa)\b")
_TOTALS = {
    "balance": ("BOPGSTB", "BOPGTB", "BOPSTB"),
    "exports": ("BOPTEXP", "BOPGEXP", "BOPSEXP"),
    "imports": ("BOPTIMP", "BOPGIMP", "BOPSIMP"),
}
# How a heading begins, and the letters that FRED's id has for it, as in ITXTAEM133S.
_SERVICES = {
    "maintenance": "MAR",
    "transport": "TRA",
    "travel": "TAE",
    "insurance": "INS",
    "financial": "FIS",
    "charges for": "CIP",
    "telecom": "TCI",
    "other business": "OBS",
    "government": "GGS",
}


def read_end_use(grid: Grid) -> Delivery | None:
    """A row for each code and year, a column for each month. Ids are like `IDS0182_X21300_CENSUS_SA`."""
    found = find_header(grid, "enduse code", "year")
    if not found:
        return None
    header, keys = found
    title = " ".join(title_lines(grid, header))
    basis = _END_USE_TITLE.search(plain_words(f"{title} {grid.name}"))
    if not basis:
        raise grid.error(header, "the title does not say Census-based or BP-based, SA or NSA. Restore it.")
    months = {column: month for column, key in enumerate(keys) if (month := month_number(key))}
    if not months:
        return None
    suffix = f"{'CENSUS' if basis[1] == 'census' else 'BOP'}_{basis[2].upper()}"
    rows = data_rows(grid, header, keys.index("year"))
    ids = [f"IDS0182_{cell_text(grid.rows[row][keys.index('enduse code')])}_{suffix}" for row in rows]
    years = periods_in(grid, rows, keys.index("year"))
    figures = [
        Observation(series_id, "M", date(year.day.year, months[column], 1), value, row + 1)
        for column, values in numbers_in(grid, rows, months, from_agency=True).items()
        for series_id, year, value, row in zip(ids, years, values, rows, strict=True)
    ]
    return build_delivery(grid.source, figures, title.rpartition(" in ")[2])


def read_trade_time_series(grid: Grid) -> Delivery | None:
    found = find_header(grid, "period")
    if not found:
        return None
    header, keys = found
    title = plain_words(" ".join(title_lines(grid, header)))
    by_category = re.search(r"international trade in services by major category (ex|im)ports", title)
    if by_category:
        flow = by_category[1].upper()
        ids = {c: _service_id(flow, plain_label(key)) for c, key in enumerate(keys) if key not in ("", "period")}
    elif "international trade in goods and services exports imports and balances" in title:
        ids = _total_ids(grid, header, keys)
    else:
        return None
    return read_columns(grid, header, keys.index("period"), ids)


def _total_ids(grid: Grid, header: int, keys: list[str]) -> dict[int, str]:
    """Each of Balance, Exports and Imports stands somewhere above its Total, Goods and Services."""
    below = [plain_label(cell) for row in grid.rows[header + 1 : header + 2] for cell in row]
    groups = [key for key in keys if key in _TOTALS]
    if len(groups) != 3 or list(filter(None, below)) != ["total", "goods", "services"] * 3:
        raise grid.error(header, "the columns are not Total, Goods and Services three times. Download it again.")
    columns = [column for column, label in enumerate(below) if label]
    return dict(zip(columns, (series_id for group in groups for series_id in _TOTALS[group]), strict=True))


def _service_id(flow: str, label: str) -> str:
    if label == "total":
        return f"BOPS{flow}P"
    prefix = "ITX" if flow == "EX" else "ITM"
    letters = next((code for start, code in _SERVICES.items() if label.startswith(start)), None)
    return f"{prefix}{letters}M133S" if letters else f"{prefix}_{label.upper().replace(' ', '_')}"
