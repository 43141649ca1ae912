"""A stored result as a pandas table, which is how an asset downstream receives it."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, fields
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.view import View
from gdpnow_assets.freshness import Freshness
from gdpnow_assets.store import Store


def step_tables(store: Store, key: str, days: Iterable[date]) -> dict[date, pd.DataFrame]:
    """A step's table in each day's own nowcast, for the days that have one.

    A table's `attrs` hold its `vintage` and `quarter`, whether it is `out_of_date`, and the step's scalars.
    """
    rows, tables = store.own_results(key, days), {}
    for row, is_current in zip(rows.itertuples(), Freshness(store).are_current(rows), strict=True):
        facts = json.loads(row.facts)
        if any(name.startswith("components.") for name in facts):
            table = _by_component(facts)
        elif len(row.fields):
            sql = "SELECT * FROM asset(?) WHERE vintage = ? AND quarter = ? AND spec = ?"
            values = store.query(sql, [key, row.vintage, row.quarter, row.spec])
            table = values.pivot(index="period", columns="field", values="value").rename_axis(columns=None)
        else:
            table = pd.DataFrame([facts])
        # A step that forecasts another quarter than the run's names it among its facts.
        table.attrs = {"quarter": row.quarter} | facts | {"vintage": str(row.vintage), "out_of_date": not is_current}
        tables[row.vintage] = table
    return tables


def views_table(store: Store) -> pd.DataFrame:
    """A row for each view that was ever added."""
    rows = [asdict(stored.view) | {"ends_on": stored.ends_on} for stored in store.views()]
    return pd.DataFrame(rows, columns=[*(field.name for field in fields(View)), "ends_on"])


def _by_component(facts: Mapping[str, Any]) -> pd.DataFrame:
    """The layout of `GDPNow.nowcast`: the `growth` and `contribution` of `gdp`, the components and the aggregates."""
    catalog, columns = load_catalog(), ["growth", "contribution"]
    rows = {"gdp": [facts["gdp"], facts["gdp"]]}
    for section, names in {"components": [*catalog.components], "aggregates": [*catalog.aggregates]}.items():
        rows |= {name: [facts.get(f"{section}.{name}.{column}") for column in columns] for name in names}
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns, dtype=float)
