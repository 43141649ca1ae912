"""The Chicago Fed's National Activity Index: its workbook, and its table of vintages."""

import re
from collections.abc import Collection, Sequence

import pandas as pd

from gdpnow_assets.shocks.economy import Cfnai
from gdpnow_assets.shocks.readers.sheet import Sheet

_AVERAGE = "cfnaima3"
# CF{month}{year} is the index and CF3{month}{year} its average, named for the last month of data.
_VINTAGE = re.compile(r"cf3([1-9]|1[0-2])(\d{4})")


def is_cfnai(keys: Collection[str]) -> bool:
    dated = any(key in ("date", "observationdate") for key in keys)
    return (dated and _AVERAGE in keys) or any(map(_VINTAGE.fullmatch, keys))


def read_cfnai(sheets: Sequence[Sheet]) -> Cfnai:
    """Read the three-month average. The history that ends last is taken as the latest revision."""
    histories, vintages = [], {}
    for sheet in sheets:
        names = [name for name in sheet.columns if name == _AVERAGE or _VINTAGE.fullmatch(name)]
        months = pd.Series(sheet.months(min(sheet.columns.values())), sheet.rows)
        if (repeated := months[months.duplicated()]).size:
            raise sheet.grid.error(repeated.index[0], f"{repeated.iloc[0]} is on an earlier line too.")
        table = sheet.numbers(names).set_axis(pd.PeriodIndex(months)).sort_index().dropna(axis=1, how="all")
        if table.empty:
            raise sheet.grid.error(sheet.header, "the CFNAI's three-month average has no values.")
        for name, column in table.items():
            histories.append(column.dropna())
            if match := _VINTAGE.fullmatch(name):
                vintages[pd.Period(year=int(match[2]), month=int(match[1]), freq="M")] = column.dropna()
    return Cfnai(max(histories, key=lambda history: history.index[-1]), vintages)
