"""What the columns of a person's own table are called."""

from collections.abc import Sequence

from gdpnow_assets.sources.files.tables.cells import key_of
from gdpnow_assets.sources.files.tables.grid import Cell

# For each role, the likeliest name first. Names are compared without case, spaces or punctuation.
_NAMES = {
    "date": "date observationdate periodstartdate obsdate sasdate refdate referencedate dates period "
    "timeperiod referenceperiod datetime timestamp time yearmonth month quarter weekending week day year",
    "series": "seriesid seriescode ticker mnemonic series code id symbol variable indicator seriesname name",
    "value": "value values obsvalue datavalue val observation",
    "vintage": "realtimestart realtimestartdate knownon vintage vintagedate asof asofdate releasedate",
    "frequency": "frequency freq",
    "units": "units unit scale magnitude",
    "end": "realtimeend realtimeenddate",
}
_REMARKS = {"note", "notes", "comment", "comments", "source", "footnote", "footnotes", "status", "flag"}


def name_of(cell: Cell) -> str:
    return key_of(cell).replace(" ", "")


def roles_of(header: Sequence[Cell]) -> dict[str, int]:
    """The column of each role that the header names: date, series, value, vintage, frequency, units, end."""
    names = [name_of(cell) for cell in header]
    roles = {}
    for role, choices in _NAMES.items():
        if found := [names.index(choice) for choice in choices.split() if choice in names]:
            roles[role] = found[0]
    return roles


def role_of(cell: Cell) -> str | None:
    return next(iter(roles_of([cell])), None)


def is_remark(cell: Cell) -> bool:
    return name_of(cell) in _REMARKS
