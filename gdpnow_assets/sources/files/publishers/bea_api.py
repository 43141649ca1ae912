"""Replies of BEA's API to `GetData`, for the data sets NIPA and NIUnderlyingDetail."""

from typing import Any

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.errors import InputError
from gdpnow_assets.sources.files.tables.cells import cell_text, number_at
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import UnrecognizedFile
from gdpnow_assets.sources.files.tables.periods import periods_in
from gdpnow_assets.sources.files.tables.replies import record_grid, records_in
from gdpnow_assets.sources.files.tables.units import SCALE_NAMES


def read_bea_reply(name: str, reply: dict[str, Any]) -> Delivery | None:
    body = reply.get("BEAAPI")
    if not isinstance(body, dict):
        return None
    results = body.get("Results")
    results = results if isinstance(results, dict) else {}
    if error := body.get("Error") or results.get("Error"):
        message = error.get("APIErrorDescription", error) if isinstance(error, dict) else error
        raise InputError(
            f'{name} is an error from BEA, not data: "{message}" Correct the request and download it again.'
        )
    if "Data" not in results or "SeriesCode" not in records_in(name, results["Data"])[0]:
        raise UnrecognizedFile(f"{name} is a reply from BEA, but holds no table of the national accounts.")
    grid = record_grid(
        name, results["Data"], "SeriesCode", "TimePeriod", "DataValue", "UNIT_MULT", "METRIC_NAME", "CL_UNIT"
    )
    figures, units = [], {}
    for row, stamp in enumerate(periods_in(grid, range(len(grid.rows)), 1)):
        code, _, _, power, metric, unit = map(cell_text, grid.rows[row])
        if not code or power not in {"0", *SCALE_NAMES}:
            raise grid.error(row, f"the code {code!r} or UNIT_MULT {power!r} is not BEA's. Download it again.")
        figures.append(Observation(code, stamp.frequency, stamp.day, number_at(grid, row, 2), row + 1))
        units[code] = f"{SCALE_NAMES[power]} of {metric.lower()}" if power != "0" else f"{metric}, {unit}"
    return build_delivery(grid.source, figures, units)
