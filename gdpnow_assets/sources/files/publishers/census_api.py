"""Replies of the Census Bureau's API for economic indicators, saved as JSON or as a table."""

from collections.abc import Collection

from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.sources.files.publishers.census_ids import FLAGS, PROGRAMS, census_id, programs_with
from gdpnow_assets.sources.files.publishers.headers import data_rows, find_header
from gdpnow_assets.sources.files.tables.cells import cell_text, number_at, plain_words
from gdpnow_assets.sources.files.tables.deliveries import Observation, build_delivery
from gdpnow_assets.sources.files.tables.grid import Cell, Grid
from gdpnow_assets.sources.files.tables.periods import periods_in

_CODE_FIELDS = ("category code", "data type code", "seasonally adj")
_TIME_FIELDS = ("time", "time slot date", "time slot name")
_IS_ADJUSTED = {"YES": True, "TRUE": True, "NO": False, "FALSE": False}


def read_census_api(grid: Grid) -> Delivery | None:
    """Read the estimates under the ids that the bulk files give them. Sampling errors are left out."""
    if not (
        found := find_header(grid, "cell value", "data type code") or find_header(grid, "cell value", "category code")
    ):
        return None
    header, keys = found
    time = next((field for field in _TIME_FIELDS if field in keys), _TIME_FIELDS[0])
    if absent := [field.replace(" ", "_") for field in (*_CODE_FIELDS, time) if field not in keys]:
        raise grid.error(header, f"this reply of Census's API lacks {', '.join(absent)}. Ask for it with that field.")
    rows = data_rows(grid, header, keys.index(time))
    records = [dict(zip(keys, map(_code, grid.rows[row]), strict=True)) for row in rows]
    notes, program = [], ""
    if "program code" not in keys:
        program = _program(
            grid, header, {f"{record['category code']} {record['data type code']}" for record in records}
        )
        notes.append(f"{grid.source} does not name its Census program, and is read as {program}")
    observations = []
    for row, record, period in zip(rows, records, periods_in(grid, rows, keys.index(time)), strict=True):
        if record.get("error data") == "YES" or record["cell value"] in FLAGS:
            continue
        category, data_type, adjusted = (record[field] for field in _CODE_FIELDS)
        if adjusted not in _IS_ADJUSTED:
            raise grid.error(row, f"seasonally_adj is {adjusted!r}, and should be yes or no.")
        region = record.get("geo level code", "US")
        series_id = census_id(record.get("program code", program), category, data_type, region, _IS_ADJUSTED[adjusted])
        value = number_at(grid, row, keys.index("cell value"))
        observations.append(Observation(series_id, period.frequency, period.day, value, row + 1))
    if not observations:
        raise grid.error(header, "this reply of Census's API holds no estimates.")
    return build_delivery(grid.source, observations, skipped=notes)


def _code(cell: Cell) -> str:
    return cell_text(cell).upper().rstrip(".")


def _program(grid: Grid, header: int, codes: Collection[str]) -> str:
    """The program that the file's name gives, or else the only one whose main series have these codes."""
    named = set(plain_words(grid.file or grid.name).upper().split()) & PROGRAMS
    programs = named or programs_with(codes)
    if len(programs) != 1:
        raise grid.error(
            header,
            "these are the codes of Census's API, but they do not show which program they are from. "
            "Ask for the field program_code too, or name the file after the program, as in marts.json.",
        )
    return programs.pop()
