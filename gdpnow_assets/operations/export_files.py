"""Writing the history as CSV, Parquet or an Excel workbook. No text is left for a spreadsheet to run."""

import io
from collections.abc import Callable
from datetime import date
from pathlib import Path

import pandas as pd
import xlsxwriter

from gdpnow_assets.datatypes.vintage import DATA_KINDS
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.export import BASE_YEAR, CONTRIBUTION, GDP, MODEL, QUARTER, VINTAGE
from gdpnow_assets.runtime.writing import write_whole

_STARTS_A_FORMULA = ("=", "+", "-", "@")
_README = (
    "Nowcasts of real GDP growth by gdpnow, an open implementation of GDPNow. They are not the Atlanta Fed's.",
    "TrackingArchives has growth, in percent at an annual rate. ContribArchives has percentage points of GDP growth.",
    "Forecast Error is BEA's advance estimate less the nowcast.",
    f"Levels are billions of chained dollars at an annual rate. “{BASE_YEAR}” overrules a heading's year.",
    "Pooled Nowcast weights it with a top-down factor model, and is the better forecast of the advance estimate.",
    "House Nowcast is the nowcast with the views that stood on the day, and is blank if there were none.",
    "Model says whether a row is the standard model's, or has additions from the home's own catalog.",
    "Prices, nominal GDP and the next quarter are percent at an annual rate. The year is that of the row's quarter.",
    "Grade says how far to trust a row's data, and Concerns what could matter most, in points of GDP growth.",
    "Data says what each row was made from. "
    + " ".join(f"{kind.capitalize()}: {meaning}." for kind, meaning in DATA_KINDS.items()),
)


def format_of(path: Path | None, stated: str | None = None) -> str:
    """The format stated, else the file's ending, else CSV."""
    ending = path.suffix.lower().removeprefix(".") if path else ""
    chosen = {"excel": "xlsx"}.get(name := (stated or ending or "csv").lower(), name)
    if chosen not in _WRITERS:
        raise InputError(f"cannot write the format {chosen!r}; the formats are {', '.join(_WRITERS)}")
    if ending in _WRITERS and ending != chosen:
        raise InputError(f"{path} does not have the ending of the format {chosen}")
    return chosen


def write_history(table: pd.DataFrame, path: Path, stated: str | None = None) -> None:
    write_whole(path, _WRITERS[format_of(path, stated)](table))


def _csv(table: pd.DataFrame) -> bytes:
    def defused(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_STARTS_A_FORMULA) else cell

    return table.map(defused).astype({BASE_YEAR: "Int64"}).to_csv(index=False, lineterminator="\n").encode()


def _parquet(table: pd.DataFrame) -> bytes:
    return table.to_parquet(index=False)


def _workbook(table: pd.DataFrame) -> bytes:
    points = [name for name in table if name.startswith(CONTRIBUTION)]
    contributions = table[[VINTAGE, QUARTER, *points, GDP, "Data releases", "Data", "Specification", MODEL]]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _sheet(book, "TrackingArchives", table.drop(columns=points))
        _sheet(book, "ContribArchives", contributions.rename(columns=lambda name: name.removeprefix(CONTRIBUTION)))
        book.add_worksheet("ReadMe").write_column(0, 0, _README)
    return content.getvalue()


def _sheet(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    days, decimals = book.add_format({"num_format": "yyyy-mm-dd"}), book.add_format({"num_format": "0.00"})
    for column, (title, cells) in enumerate(table.items()):
        sheet.write_string(0, column, title, heading)
        sheet.set_column(column, column, {"Data releases": 60, "Data": 16}.get(title, 13))
        for row, cell in enumerate(cells, start=1):
            if isinstance(cell, str):
                sheet.write_string(row, column, cell)
            elif isinstance(cell, date):
                sheet.write_datetime(row, column, cell, days)
            elif pd.notna(cell):
                sheet.write_number(row, column, cell, decimals if isinstance(cell, float) else None)
    sheet.freeze_panes(1, 2)


_WRITERS: dict[str, Callable[[pd.DataFrame], bytes]] = {"csv": _csv, "parquet": _parquet, "xlsx": _workbook}
