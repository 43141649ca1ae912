"""The monthly files of FRED-MD and FRED-QD (McCracken and Ng). Each is a vintage, whose month is in its name."""

import re
from dataclasses import replace

import pandas as pd

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.publishers.headers import find_header
from gdpnow_assets.sources.files.tables.deliveries import DATE_DTYPE
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.table import read_table

_MONTH_IN_NAME = re.compile(r"(?<!\d)(19\d\d|20\d\d)[-_m](0?[1-9]|1[0-2])(?!\d)", re.IGNORECASE)


def read_fred_md(grid: Grid) -> Delivery | None:
    """Read a file as the vintage of its month's last day. Return None for `current.csv`, which is a revised copy."""
    if not (find_header(grid, "sasdate") and (named := _MONTH_IN_NAME.search(grid.name))):
        return None
    month, delivery = pd.Period(year=int(named[1]), month=int(named[2]), freq="M"), read_table(grid)
    rows, day = delivery.observations, month.end_time.normalize()
    if (newest := rows["period"].max()) > day:
        raise InputError(
            f"{grid.source} is named as FRED-MD's vintage of {month}, but has figures for {newest:%Y-%m}. "
            "Give it the name that it was published under."
        )
    note = f"{grid.source} is read as the vintage of {day:%Y-%m-%d}, the end of the month in its name"
    dated = rows.assign(known_on=day).astype({"known_on": DATE_DTYPE})
    return replace(delivery, observations=dated, skipped=(*delivery.skipped, note))
