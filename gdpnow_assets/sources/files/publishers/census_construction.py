"""Census workbooks on construction: spending (privsatime, pubsatime) and house prices (price_uc_cust)."""

import re

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.headers import find_header, plain_label, read_columns, title_lines
from gdpnow_assets.sources.files.tables.cells import plain_words
from gdpnow_assets.sources.files.tables.grid import Grid, UnrecognizedFile

_SPENDING_TITLE = re.compile(r"value of (.*?) ?construction put in place")
_SECTORS = {"private": "PRIV", "public": "PUB"}
_FRED_IDS = {
    "VIP_PRIV_TOTAL_PRIVATE_CONSTRUCTION": "TLPRVCONS",
    "VIP_PRIV_RESIDENTIAL_INC_IMPROVEMENTS": "PRRESCONS",
    "VIP_PRIV_NONRESIDENTIAL": "PNRESCONS",
    "VIP_PRIV_OFFICE": "PROFCONS",
    "VIP_PUB_TOTAL_CONSTRUCTION": "TLPBLCONS",
    "VIP_PUB_RESIDENTIAL": "PBRESCONS",
    "VIP_PUB_NONRESIDENTIAL": "PBNRESCONS",
}
_PRICES = {"laspeyres fixed": "CENSUS_PRICE_UC_LASPEYRES", "fisher deflator": "CENSUS_PRICE_UC_FISHER"}


def read_construction_spending(grid: Grid) -> Delivery | None:
    found = find_header(grid, "date")
    title = plain_words(" ".join(title_lines(grid, found[0]))) if found else ""
    sector = _SPENDING_TITLE.search(title)
    if not found or not sector:
        return None
    if sector[1] not in _SECTORS or "seasonally adjusted annual rate" not in title:
        raise UnrecognizedFile(
            f"{grid.source} is a table of construction spending that is not read. "
            "Import privsatime.xlsx and pubsatime.xlsx."
        )
    header, keys = found
    ids = {}
    for column, key in enumerate(keys):
        if key not in ("", "date"):
            words = [word.upper() for word in plain_label(key).split() if word != "public"]
            series_id = "_".join(["VIP", _SECTORS[sector[1]], *words])
            ids[column] = _FRED_IDS.get(series_id, series_id)
    return read_columns(grid, header, keys.index("date"), ids, "M")


def read_house_prices(grid: Grid) -> Delivery | None:
    found = find_header(grid, "month", *_PRICES)
    if not found:
        return None
    header, keys = found
    ids = {keys.index(heading): series_id for heading, series_id in _PRICES.items()}
    return read_columns(grid, header, keys.index("month"), ids, "M")
