"""Runs the study of shocks, stores it, and reads it back."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gdpnow_assets import shocks
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.nowcast import one_thread
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import SHOCKS, Store


def run_study(home: Home, files: Sequence[Path], options: shocks.Options) -> "shocks.ShockStudy":
    """Study the given files, or else the downloaded SPF. The result replaces the stored study."""
    if not files:
        from gdpnow_assets.sources.web.surveys import SPF_WORKBOOKS  # loads the downloaders

        files = [home.surveys / workbook.name for workbook in SPF_WORKBOOKS]
        if not all(path.exists() for path in files):
            raise MissingDataError("there is no survey to study: name its files, or run `gdpnow fetch surveys`")
    store = Store(home.database)
    with one_thread():
        study = shocks.study_shocks(files, shocks.stored_economy(store), options)
    cells = [_cells(table).assign(asset=asset_key(name)) for name, table in study.tables().items()]
    store.save_shocks(pd.concat(cells), json.dumps(study.to_dict()))
    return study


def stored_study(store: Store) -> dict[str, Any] | None:
    """The last study, as `gdpnow shocks --json` printed it."""
    return json.loads(store.note(SHOCKS) or "null")


def asset_key(table: str) -> str:
    return f"shocks/{table}"


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    cells = table.rename_axis("row").melt(var_name="field", value_name="cell", ignore_index=False).dropna()
    is_text = cells["cell"].map(lambda cell: isinstance(cell, str)).astype(bool)
    number, text = cells["cell"].mask(is_text).astype(float), cells["cell"].where(is_text).astype("string")
    return cells.assign(field=cells["field"].astype(str), number=number, text=text).drop(columns="cell").reset_index()
