"""The Atlanta Fed's archive of GDPNow: the TrackingArchives sheet of its workbook, or a CSV of it."""

import math
from dataclasses import replace
from datetime import timedelta

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header
from gdpnow_assets.sources.files.tables.cells import is_missing, numbers_in, plain_words
from gdpnow_assets.sources.files.tables.deliveries import (
    Observation,
    build_delivery,
    forecast_table,
    release_date_table,
)
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import period_start, periods_in

_GROWTH_RATES = {
    "gdp nowcast": "gdp",
    "final sales": "final_sales",
    "pce": "pce",
    "pce goods": "pce_goods",
    "pce services": "pce_services",
    "equipment": "equipment",
    "intellectual property products": "ipp",
    "structures": "structures",
    "residential": "residential",
    "federal govt": "federal",
    "s l": "state_local",
    "goods exports": "goods_exports",
    "services exports": "services_exports",
    "goods imports": "goods_imports",
    "services imports": "services_imports",
}
# In billions of chained dollars; the headings go on to name a base year.
_CHANGES = {
    "change in inventory investment": "inventories_change",
    "change in net exports": "net_exports_change",
}
_ESTIMATE, _PUBLISHED = "advance estimate from bea", "publication date of advance estimate"


def read_gdpnow_archive(grid: Grid) -> Delivery | None:
    found = find_header(grid, "forecast date", "quarter being forecasted", "gdp nowcast")
    # The workbook has the same header over contributions, and over forecasts that were never published.
    if not found or any(word in plain_words(grid.name) for word in ("contrib", "deeparchives")):
        return None
    header, keys = found
    if "specification" in keys:
        raise grid.error(header, "these are gdpnow's own nowcasts, from `gdpnow export`, and not the Atlanta Fed's.")
    measures = {column: measure for column, key in enumerate(keys) if (measure := _measure(key))}
    rows = data_rows(grid, header, keys.index("forecast date"))
    days = [parsed.day for parsed in periods_in(grid, rows, keys.index("forecast date"))]
    quarters = [period_start(end.day, "Q") for end in periods_in(grid, rows, keys.index("quarter being forecasted"))]
    numbers = numbers_in(grid, rows, [*measures, *([keys.index(_ESTIMATE)] if _ESTIMATE in keys else [])])
    _refuse_contributions(grid, header, {measure: numbers[column] for column, measure in measures.items()})
    forecasts = [
        ("atlanta_fed", day, quarter, measure, value)
        for column, measure in measures.items()
        for day, quarter, value in zip(days, quarters, numbers[column], strict=True)
    ]
    estimates = []
    if _ESTIMATE in keys:
        entries = zip(quarters, numbers[keys.index(_ESTIMATE)], rows, strict=True)
        estimates = [Observation("GDP_GROWTH_ADVANCE", "Q", quarter, value, row + 1) for quarter, value, row in entries]
    releases = []
    if _PUBLISHED in keys:
        column = keys.index(_PUBLISHED)
        dated = {row: q for row, q in zip(rows, quarters, strict=True) if not is_missing(grid.rows[row][column])}
        published = zip(periods_in(grid, dated, column), dated.values(), strict=True)
        # An estimate follows the quarter's last nowcast, but the archive dates that of 2016Q2 a day early.
        earliest = {quarter: day + timedelta(1) for day, quarter in sorted(zip(days, quarters, strict=True))}
        releases = [("gdp", max(parsed.day, earliest[quarter]), quarter) for parsed, quarter in published]
    return replace(
        build_delivery(grid.source, estimates),
        forecasts=forecast_table(grid.source, forecasts),
        release_dates=release_date_table(releases),
    )


def _measure(key: str) -> str | None:
    return _GROWTH_RATES.get(key) or next((name for start, name in _CHANGES.items() if key.startswith(start)), None)


def _refuse_contributions(grid: Grid, header: int, values: dict[str, list[float]]) -> None:
    """Refuse a table in which goods and services add up to PCE: contributions do so, and growth rates do not."""
    parts = zip(*(values.get(measure, []) for measure in ("pce", "pce_goods", "pce_services")), strict=False)
    add_up = [math.isclose(total, goods + services, abs_tol=0.02) for total, goods, services in parts]
    if add_up and all(add_up):
        raise grid.error(header, "these are contributions, not growth rates. Import the TrackingArchives sheet.")
