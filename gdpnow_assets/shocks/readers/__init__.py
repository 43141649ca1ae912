"""Reads survey files, and recognizes each layout by its headings."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.economy import Cfnai
from gdpnow_assets.shocks.panel import SurveyPanel
from gdpnow_assets.shocks.readers.cfnai import is_cfnai, read_cfnai
from gdpnow_assets.shocks.readers.philadelphia import is_livingston, is_spf, read_livingston, read_spf
from gdpnow_assets.shocks.readers.sheet import Sheet
from gdpnow_assets.shocks.readers.table import is_table, read_table
from gdpnow_assets.sources.files.tables.grid import read_grids

_HEADINGS = {"SPF": is_spf, "Livingston": is_livingston, "CFNAI": is_cfnai, "a table of forecasts": is_table}
_PANELS = {"SPF": read_spf, "Livingston": read_livingston, "a table of forecasts": read_table}


def read_surveys(files: Iterable[str | Path]) -> tuple[SurveyPanel, Cfnai | None]:
    """Read the one panel that the files must hold between them, and the CFNAI if it is among them."""
    sheets = defaultdict(list)
    for path in dict.fromkeys(map(Path, files)):
        for kind, sheet in _recognize(path):
            sheets[kind].append(sheet)
    cfnai = read_cfnai(sheets.pop("CFNAI")) if "CFNAI" in sheets else None
    if not sheets:
        raise InputError("none of the files is a survey of forecasts")
    if len(sheets) > 1:
        raise InputError(f"the files mix {' and '.join(sheets)}. Give one survey at a time.")
    [(kind, found)] = sheets.items()
    panel = _PANELS[kind](found)
    if not panel.surveys:
        raise InputError(f"{found[0].grid.source} has no forecasts of real GDP made at the start of a half-year")
    return panel, cfnai


def _recognize(path: Path) -> list[tuple[str, Sheet]]:
    found = []
    for grid in read_grids(path):
        for kind, is_header in _HEADINGS.items():
            if sheet := Sheet.find(grid, is_header):
                found.append((kind, sheet))
                break
    if not found:
        raise InputError(
            f"{path.name} has no forecasts of real GDP. Expected the Philadelphia Fed's SPF or Livingston "
            "workbook, the Chicago Fed's CFNAI, or a table with the columns survey, target and growth."
        )
    return found
