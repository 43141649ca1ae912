"""How the model's steps connect. Dagster's assets, the backtest and `explain` all use this one graph."""

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.graph import Graph
from gdpnow_assets.model.wiring import components, data
from gdpnow_assets.runtime.additions import per_catalog


@per_catalog
def model_graph() -> Graph:
    catalog = load_catalog()
    return Graph([*components.steps(catalog), *data.steps(catalog)])
