"""A review's JSON as pandas tables, for notebooks and for assets downstream. The rest is in their `attrs`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

_FIGURES = ("nowcast", "actual", "miss")


def quarter_table(review: Mapping[str, Any]) -> pd.DataFrame:
    """A row for `gdp` and each component: contributions, `growth_miss` and so on, and each other forecast's miss."""
    ours = _rows(review)
    columns = {key: {name: row[key] for name, row in ours.items()} for key in (*_FIGURES, "typical_miss", "chance")}
    columns |= {f"growth_{key}": {name: row["growth"][key] for name, row in ours.items()} for key in _FIGURES}
    for forecaster, other in review["others"].items():
        theirs = _rows(other)
        columns[f"{forecaster}_miss"] = {name: row["miss"] for name, row in theirs.items()}
        columns[f"{forecaster}_growth_miss"] = {name: row["growth"]["miss"] for name, row in theirs.items()}
    return _with_attrs(pd.DataFrame(columns, index=list(ours), dtype=float), review)


def range_table(result: Mapping[str, Any]) -> pd.DataFrame:
    """A row for `gdp` and each component, with the statistics of its misses."""
    table = pd.DataFrame.from_dict({"gdp": result["gdp"], **result["components"]}, orient="index")
    figures = table.columns.difference(["quarters", "too_high", "habitual"])
    return _with_attrs(table.astype(dict.fromkeys(figures, float) | {"habitual": "boolean"}), result)


def _rows(forecast: Mapping[str, Any]) -> dict[str, Any]:
    return {"gdp": forecast["gdp"] | {"growth": forecast["gdp"]}, **forecast["components"]}


def _with_attrs(table: pd.DataFrame, result: Mapping[str, Any]) -> pd.DataFrame:
    table.attrs = {key: value for key, value in result.items() if key != "components"}
    return table
