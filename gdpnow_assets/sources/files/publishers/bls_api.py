"""Saved replies of BLS's API."""

from typing import Any

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.grid import Grid
from gdpnow_assets.sources.files.tables.replies import record_grid, records_in
from gdpnow_assets.sources.files.tables.table import read_table

_FIELDS = ("seriesID", "year", "period", "value")


def read_bls_reply(name: str, reply: dict[str, Any]) -> Delivery | None:
    if not str(reply.get("status")).startswith("REQUEST_"):
        return None
    results = reply.get("Results")
    if reply["status"] != "REQUEST_SUCCEEDED" or not isinstance(results, dict):
        raise InputError(f"{name} is an error from BLS, not data: {reply.get('message')}. Download it again.")
    records = [
        {"seriesID": series.get("seriesID")} | record
        for series in records_in(name, results.get("series"))
        for record in records_in(f"{name}, series {series.get('seriesID')},", series.get("data"))
    ]
    grid = record_grid(name, records, *_FIELDS)
    return read_table(Grid(name, [list(_FIELDS), *grid.rows], grid.source, ",", lines=range(len(records) + 1)))
