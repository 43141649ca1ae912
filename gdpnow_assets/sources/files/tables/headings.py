"""The headings that give a column its role in a table: date, series, value and so on."""

import re
from collections.abc import Sequence
from functools import lru_cache

from gdpnow_assets.sources.files.tables.cells import plain_words
from gdpnow_assets.sources.files.tables.grid import Cell

# For each role, the likeliest name first. Names are compared without case, spaces or punctuation.
_NAMES = {
    "date": "date observationdate periodstartdate obsdate sasdate refdate referencedate dates period "
    "timeperiod referenceperiod referencemonth referencequarter refperiod refmonth datamonth surveymonth "
    "datetime timestamp time yearmonth month quarter weekending week day year",
    "series": "seriesid seriescode ticker mnemonic security series code id symbol variable indicator seriesname name",
    "value": "value values obsvalue datavalue cellvalue val observation observationvalue actual actualrelease "
    "pxlast lastprice 0 unnamed1",
    "vintage": "realtimestart realtimestartdate knownon vintage vintagedate asof asofdate releasedate ecoreleasedt",
    "frequency": "frequency freq",
    "units": "units unit scale magnitude",
    "description": "description descriptions seriesdescription title seriestitle measure transformation datatype "
    "seasonaladjustment seasonallyadjusted seasonallyadj seasonality seasonal adjustment",
    "end": "realtimeend realtimeenddate",
}
_REMARKS = {"note", "notes", "comment", "comments", "source", "footnote", "footnotes", "status", "flag"}
_REMARKS |= {"footnotecodes", "updated", "lastupdated", "lastupdate", "retrieved", "downloaded"}
_RELEASE_DAY = re.compile(r"releas|publi(sh|cat)|^pubdate|announc")


def heading_key(cell: Cell) -> str:
    return plain_words(cell).replace(" ", "")


def roles_of(header: Sequence[Cell]) -> dict[str, int]:
    """The column of each role that the header names: date, series, value, vintage, frequency, units and so on."""
    names = [heading_key(cell) for cell in header]
    roles = {}
    for role, choices in _NAMES.items():
        if found := [names.index(choice) for choice in choices.split() if choice in names]:
            roles[role] = found[0]
    return roles


@lru_cache(maxsize=4096)
def role_of(cell: Cell) -> str | None:
    return next(iter(roles_of([cell])), None)


def is_release_heading(cell: Cell) -> bool:
    return bool(_RELEASE_DAY.search(heading_key(cell)))


def is_remark_heading(cell: Cell) -> bool:
    return heading_key(cell) in _REMARKS
