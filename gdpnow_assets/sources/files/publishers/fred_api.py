"""Replies of FRED's API: observations, release dates, descriptions and errors."""

from dataclasses import replace
from datetime import date
from pathlib import PurePosixPath
from typing import Any

from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.cells import cell_text, number_at, plain_words
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery, release_date_table
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.periods import parse_period, periods_in
from gdpnow_assets.sources.files.tables.replies import record_grid, records_in
from gdpnow_assets.sources.files.tables.table import read_table

_BEGINNING_OF_TIME = date(1776, 7, 4)
# FRED's release 95 mixes the advance and the full report on manufacturers' orders, so it has no name here.
RELEASE_NAMES = {
    "9": "retail_sales",
    "10": "cpi",
    "13": "industrial_production",
    "25": "business_inventories",
    "27": "housing_starts",
    "46": "ppi",
    "50": "employment",
    "51": "trade",
    "53": "gdp",
    "54": "personal_income",
    "97": "new_home_sales",
    "180": "claims",
    "188": "import_prices",
    "229": "construction",
    "290": "wholesale_trade",
    "291": "existing_home_sales",
    "363": "treasury_statement",
    "435": "advance_goods_trade",
}


def read_fred_reply(name: str, reply: dict[str, Any]) -> Delivery | None:
    if "error_message" in reply:
        raise InputError(
            f"{name} is an error from FRED, not data ({reply.get('error_code')}): "
            f'"{reply["error_message"]}" Correct the request and download it again.'
        )
    if "observations" in reply and "realtime_start" in reply:
        return _saved_observations(name, reply)
    if "release_dates" in reply:
        return _release_dates(name, reply)
    if "seriess" in reply:
        rows = record_grid(name, reply["seriess"], "id", "frequency_short", "units").rows
        units = {SeriesKey(cell_text(row[0]), cell_text(row[1])): cell_text(row[2]) for row in rows}
        ids = ", ".join(key.series_id for key in units)
        return Delivery(name, units=units, skipped=(f"{name} describes {ids} but holds no values",))
    if "vintage_dates" in reply:
        return Delivery(name, skipped=(f"{name} lists a series' vintage dates but holds no values",))
    return None


def _saved_observations(name: str, reply: dict[str, Any]) -> Delivery:
    records = records_in(name, reply["observations"])
    notes = []
    if isinstance(reply.get("count"), int) and reply["count"] > len(records):
        notes.append(f"{name} is one page, {len(records):,} of {reply['count']:,} rows: import the others too")
    if reply.get("output_type") in (2, 3):
        # These have a field for each vintage, named like the columns of ALFRED's downloads.
        fields = list(dict.fromkeys(field for record in records for field in record))
        rows = record_grid(name, [dict.fromkeys(fields) | record for record in records], *fields).rows
        delivery = read_table(Grid(name, [list(fields), *rows], name, ","))
    else:
        series_id = PurePosixPath(name).stem
        notes.append(f"{name} names no series: its own name, {series_id}, is taken as the id")
        if (transformation := plain_words(str(reply.get("units", "lin")))) != "lin":
            series_id += f"_{transformation.upper()}"
            notes.append(f"{name} holds a transformation ({transformation}), stored as {series_id}")
        delivery = _observations(name, reply, series_id)
    return replace(delivery, skipped=(*notes, *delivery.skipped))


def _observations(name: str, reply: dict[str, Any], series_id: str) -> Delivery:
    """Read one series. FRED dates every value older than the reply's real-time window on the window's first day."""
    grid = record_grid(name, reply.get("observations"), "date", "value", "realtime_start")
    rows = range(len(grid.rows))
    window = parse_period(str(reply.get("realtime_start")))
    opens = window.day if window else _BEGINNING_OF_TIME
    figures = [
        Observation(series_id, None, period.day, number_at(grid, row, 1), row + 1, vintage.day)
        for row, period, vintage in zip(rows, periods_in(grid, rows, 0), periods_in(grid, rows, 2), strict=True)
    ]
    notes = []
    if window and reply["realtime_start"] == reply.get("realtime_end"):
        figures = [figure._replace(known_on=None) for figure in figures]
        notes.append(f"{name} shows one day, {opens}, and no dates of publication: it is a revised copy")
    elif any(figure.known_on == opens for figure in figures):
        notes.append(f"{name} has no vintages before {opens}: older values are dated on that day")
    return replace(build_delivery(grid.source, figures, skipped=notes), origin=name)


def _release_dates(name: str, reply: dict[str, Any]) -> Delivery:
    grid = record_grid(name, reply["release_dates"], "release_id", "date")
    numbers = [cell_text(row[0]) for row in grid.rows]
    days = periods_in(grid, range(len(numbers)), 1)
    dates = [(RELEASE_NAMES[n], day.day, None) for n, day in zip(numbers, days, strict=True) if n in RELEASE_NAMES]
    unknown = ", ".join(sorted(set(numbers) - RELEASE_NAMES.keys()))
    notes = (f"dates of FRED's releases {unknown} in {name}: not in the model's calendar",) if unknown else ()
    return Delivery(name, release_dates=release_date_table(dates), skipped=notes)
