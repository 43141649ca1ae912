"""The Atlanta Fed's archive of GDPNow's contributions: the ContribArchives sheet of its workbook."""

import numpy as np

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header
from gdpnow_assets.sources.files.tables.cells import numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import period_start, periods_in

# The parts that FRED also gives for the current nowcast. Together they make up GDP.
_PARTS = {
    "pce": "pce",
    "equipment": "equipment",
    "intellectual property products": "ipp",
    "structures": "structures",
    "residential": "residential",
    "government": "government",
    "change in net exports": "net_exports",
    "change in inventory investment": "inventories",
}
_ROUNDING = 0.05  # percentage points: eight parts and their total, each printed to two decimals


def read_gdpnow_contributions(grid: Grid) -> Delivery | None:
    """Read the rows whose parts add up to their nowcast, which shows that they are contributions."""
    found = find_header(grid, "forecast date", "quarter being forecasted", "gdp nowcast")
    if not found or "contribarchives" not in plain_words(grid.name):
        return None
    header, keys = found[0], [key.partition(" bil ")[0] for key in found[1]]  # some headings go on to name a unit
    if not _PARTS.keys() <= set(keys):
        return None
    rows = data_rows(grid, header, keys.index("forecast date"))
    days = periods_in(grid, rows, keys.index("forecast date"))
    quarters = periods_in(grid, rows, keys.index("quarter being forecasted"))
    *parts, gdp = numbers_in(grid, rows, map(keys.index, [*_PARTS, "gdp nowcast"])).values()
    adds_up = np.abs(np.sum(parts, axis=0) - gdp) <= _ROUNDING
    forecasts = [
        ("atlanta_fed", days[row].day, period_start(quarters[row].day, "Q"), f"contribution.{name}", values[row])
        for name, values in zip(_PARTS.values(), parts, strict=True)
        for row in np.flatnonzero(adds_up)
    ]
    left_out = f"{(~adds_up).sum()} rows of {grid.source} are left out, since their parts do not add up to the nowcast"
    notes = () if adds_up.all() else (left_out,)
    return Delivery(grid.source, forecasts=forecast_table(grid.source, forecasts), skipped=notes)
