"""Ids for the series of the Census Bureau's bulk files and API: FRED's where it has one that is in use."""

from collections.abc import Collection

# Seasonally adjusted national series: program, then "category data-type".
_ADJUSTED = {
    "M3": {"MDM NO": "DGORDER", "NXA NO": "NEWORDER"},
    "MARTS": {
        "44X72 SM": "RSAFS",
        "44Y72 SM": "RSFSXMV",
        "44000 SM": "RSXFS",
        "441 SM": "RSMVPD",
        "442 SM": "RSFHFS",
        "443 SM": "RSEAS",
        "444 SM": "RSBMGESD",
        "445 SM": "RSDBS",
        "446 SM": "RSHPCS",
        "447 SM": "RSGASS",
        "448 SM": "RSCCAS",
        "451 SM": "RSSGHBMS",
        "452 SM": "RSGMS",
        "453 SM": "RSMSR",
        "454 SM": "RSNSR",
        "722 SM": "RSFSDP",
    },
    "MRTS": {
        "44000 IM": "RETAILIMSA",
        "44000 IR": "RETAILIRSA",
        "4423X IM": "MRTS_INV_442_443_SA",
        "4423X SM": "MRTS_SALES_442_443_SA",
        "441X SM": "MRTS_SALES_4411_4412_SA",
    },
    "MWTS": {"42 IM": "WHLSLRIMSA", "42 IR": "WHLSLRIRSA", "42 SM": "WHLSLRSMSA"},
    "MTIS": {"TOTBUS IM": "BUSINV", "TOTBUS IR": "ISRATIO"},
    "RESCONST": {
        "ASTARTS TOTAL": "HOUST",
        "ASTARTS SINGLE": "HOUST1F",
        "ASTARTS MULTI": "HOUST5F",
        "APERMITS TOTAL": "PERMIT",
        "APERMITS SINGLE": "PERMIT1",
        "APERMITS MULTI": "PERMIT5",
        "ACOMPLETIONS TOTAL": "COMPUTSA",
        "ACOMPLETIONS SINGLE": "COMPU1USA",
        "ACOMPLETIONS MULTI": "COMPU5MUSA",
        "UNDERCONST TOTAL": "UNDCONTSA",
        "UNDERCONST SINGLE": "UNDCON1USA",
        "UNDERCONST MULTI": "UNDCON5MUSA",
    },
    "RESSALES": {"ASOLD TOTAL": "HSN1F", "FORSALE TOTAL": "HNFSEPUSSA", "FORSALE MONSUP": "MSACSR"},
    "VIP": {
        "AXXXX T": "TTLCONS",
        "AXXXX V": "TLPRVCONS",
        "AXXXX P": "TLPBLCONS",
        "A00XX T": "TLRESCONS",
        "A00XX V": "PRRESCONS",
        "A00XX P": "PBRESCONS",
        "ANRXX T": "TLNRESCONS",
        "ANRXX V": "PNRESCONS",
        "ANRXX P": "PBNRESCONS",
    },
    "FTD": {
        "BOPGS BAL": "BOPGSTB",
        "BOPGS EXP": "BOPTEXP",
        "BOPGS IMP": "BOPTIMP",
        "BOPG BAL": "BOPGTB",
        "BOPG EXP": "BOPGEXP",
        "BOPG IMP": "BOPGIMP",
    },
}
_UNADJUSTED = {
    "RESCONST": {"STARTS TOTAL": "HOUSTNSA", "STARTS SINGLE": "HOUST1FNSA", "PERMITS TOTAL": "PERMITNSA"},
    "RESSALES": {"SOLD TOTAL": "HSN1FNSA", "SOLD MEDIAN": "MSPNHSUS", "SOLD AVERAG": "ASPNHSUS"},
}
PROGRAMS = {*_ADJUSTED, "M3ADV", "MRTSADV", "MWTSADV", "FTDADV"}
# A letter in place of a value: suppressed, withheld, not applicable, or less than half a unit.
FLAGS = {"S", "D", "X", "Z"}
_REGIONS = {"NORTHEAST": "NE", "MIDWEST": "MW", "SOUTH": "S", "WEST": "W"}
_BY_REGION = {"HOUST", "PERMIT", "HSN1F"}
_M3_LEVELS = {"VS", "NO", "UO", "TI", "MI", "WI", "FI", "IS", "US"}
_RETAIL_DETAIL = {
    "IM": "4400A 441 444 445 448 452 4522",
    "SM": "4400A 44W72 44Z72 4413 4441 4451 4453 44611 4481 44811 44812 4482 44831 4522 4523 452311 452319 4541 45431",
}


def census_id(program: str, category: str, data_type: str, region: str, is_adjusted: bool) -> str:
    """The id in common use, or else `<PROGRAM>_<category>_<data type>[_<region>]_<SA|NSA>`."""
    listed = (_ADJUSTED if is_adjusted else _UNADJUSTED).get(program, {}).get(f"{category} {data_type}")
    if region == "US" and (known := listed or (is_adjusted and _by_pattern(program, category, data_type))):
        return known
    if listed in _BY_REGION and region in _REGIONS:
        return f"{listed}{_REGIONS[region]}"
    place = [] if region == "US" else [region]
    return "_".join([program, category, data_type, *place, "SA" if is_adjusted else "NSA"])


def listed_id(program: str, category: str, data_type: str) -> str | None:
    """FRED's id for a seasonally adjusted national series, if it is one of the main ones."""
    return _ADJUSTED[program].get(f"{category} {data_type}")


def programs_with(codes: Collection[str]) -> set[str]:
    """The programs that have a main series with one of these codes, each written as `category data-type`."""
    return {program for program, listed in _ADJUSTED.items() if listed.keys() & codes}


def _by_pattern(program: str, category: str, data_type: str) -> str | None:
    if program == "M3" and data_type in _M3_LEVELS:
        return f"A{category}{data_type}"
    if program == "MWTS" and data_type in ("SM", "IM", "IR"):
        return f"MWTS_{category}_{data_type}"
    if program == "MRTS" and category in _RETAIL_DETAIL.get(data_type, "").split():
        return f"MRTS{data_type}{category}USS"
    return None
