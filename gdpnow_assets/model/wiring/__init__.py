"""The one declaration of how the steps connect. Dagster's assets and the backtest are both made from it."""

import functools

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.graph import Graph
from gdpnow_assets.model.wiring import components, data


@functools.cache
def model_graph() -> Graph:
    catalog = load_catalog()
    return Graph([*components.steps(catalog), *data.steps(catalog)])
