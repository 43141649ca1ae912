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
    tables = study.tables()
    cells = [_cells(table).assign(asset=asset_key(name)) for name, table in tables.items()]
    # A cell holds only a number or text, so the columns' order and types are kept beside the cells.
    column_types = {name: table.dtypes.astype(str).to_dict() for name, table in tables.items()}
    store.save_shocks(pd.concat(cells), json.dumps(study.to_dict() | {"column_types": column_types}))
    return study


def stored_study(store: Store) -> dict[str, Any] | None:
    """The last study, with every field that `gdpnow shocks --json` printed."""
    return json.loads(store.note(SHOCKS) or "null")


def stored_table(store: Store, asset_key: str) -> pd.DataFrame:
    """One table of the last study, such as `shocks/responses`, as `ShockStudy.tables()` gave it."""
    study, name = stored_study(store), asset_key.removeprefix("shocks/")
    if not study:
        raise MissingDataError(f"{asset_key} has not been made: run `gdpnow shocks`, or the job `shocks`")
    if name not in study:
        reasons = "; ".join(f"{stage} {reason}" for stage, reason in study["left_out"].items())
        raise MissingDataError(f"the last study of shocks has no table {asset_key}. It left out: {reasons}")
    cells = store.query('SELECT "row", field, number, text FROM shock_results WHERE asset = ?', [asset_key])
    cells["value"] = cells["number"].astype(object).where(cells["text"].isna(), cells["text"])
    table = cells.pivot(index="row", columns="field", values="value")
    # A study stored by an earlier release has no column types, so they are inferred from its JSON.
    types = study.get("column_types", {}).get(name) or pd.DataFrame(study[name]).dtypes.to_dict()
    return pd.DataFrame(table.reset_index(drop=True), columns=list(types)).astype(types)


def asset_key(table: str) -> str:
    return f"shocks/{table}"


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    cells = table.rename_axis("row").melt(var_name="field", value_name="cell", ignore_index=False).dropna()
    is_text = cells["cell"].map(lambda cell: isinstance(cell, str)).astype(bool)
    number, text = cells["cell"].mask(is_text).astype(float), cells["cell"].where(is_text).astype("string")
    return cells.assign(field=cells["field"].astype(str), number=number, text=text).drop(columns="cell").reset_index()
