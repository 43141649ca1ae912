"""How the top-down model's steps and the pool's join the bottom-up model's."""

from collections.abc import Iterator
from functools import partial

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.model.graph import Graph, Step
from gdpnow_assets.model.judgment.wiring import HOUSE_STEP
from gdpnow_assets.model.outlook.wiring import outlook_graph
from gdpnow_assets.model.pooling import components, naive, panel, top_down, weights
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import per_catalog

TARGET, DAYS_TO_ADVANCE = "given/target", keys.due("days_to_advance")
PANEL, TOP_DOWN = "top_down/panel", "top_down_nowcast"
NAIVE = "naive_nowcast"
WEIGHTS, COMPONENT_ERRORS, POOLED = "pooled/weights", "pooled/component_errors", "pooled_nowcast"


@per_catalog
def top_down_graph() -> Graph:
    """It needs only raw series, so it runs where there are no national accounts."""
    return Graph(_top_down_steps())


@per_catalog
def pool_graph() -> Graph:
    return Graph(_pool_steps())


@per_catalog
def whole_graph() -> Graph:
    """Every step of a vintage."""
    graphs = model_graph(), top_down_graph(), pool_graph(), outlook_graph()
    target = Step(TARGET, None, "The quarter to forecast", lambda horizon: horizon.target, {"horizon": keys.HORIZON})
    return Graph([target, *(graph.steps[key] for graph in graphs for key in graph.declared), HOUSE_STEP])


def _top_down_steps() -> Iterator[Step]:
    settings = load_pooling().top_down
    yield Step(
        PANEL,
        "top_down",
        "The top-down model's data",
        partial(panel.read_panel, load_catalog(), settings),
        {"data": {key: keys.raw(key) for key in settings.series}, "target": TARGET, "spec": keys.SPEC},
        "GDP and the headline series and surveys are made stationary.",
    )
    yield Step(
        TOP_DOWN,
        "top_down",
        "Real GDP growth by the top-down model",
        partial(top_down.forecast_top_down, settings),
        {"panel": PANEL, "target": TARGET},
        "A dynamic factor model, with drifting long-run growth, leads and lags, and fat tails.",
        units.GROWTH,
    )


def _pool_steps() -> Iterator[Step]:
    catalog, settings, steps = load_catalog(), load_pooling().pool, model_graph().steps
    blends = {name: keys.blend(name) for name in catalog.components}
    yield Step(
        NAIVE,
        "pooled",
        "Real GDP growth by the naive rule",
        partial(naive.forecast_naive, catalog, load_pooling()),
        {"data": {key: keys.raw(key) for key in load_pooling().naive_series}, "target": TARGET, "spec": keys.SPEC},
        f"The mean of BEA's last {load_pooling().naive.quarters} advance estimates.",
        units.GROWTH,
    )
    yield Step(
        WEIGHTS,
        "pooled",
        "The pool's weights",
        partial(weights.weights_for, settings),
        {"horizon": keys.HORIZON, "days_to_advance": DAYS_TO_ADVANCE},
        "The catalog fixes the weights for each distance from the release.",
        units.WEIGHT,
    )
    yield Step(
        COMPONENT_ERRORS,
        "pooled",
        "The components' past errors",
        partial(components.component_errors, catalog, settings),
        {
            "blends": blends,
            "monthly": {name: str(steps[key].inputs["monthly"]) for name, key in blends.items()},
            "bvar": keys.QUANTITY_BVAR,
            "accounts": keys.ACCOUNTS,
            "horizon": keys.HORIZON,
        },
        "They show how each component's error goes with GDP's, given the months that are still missing.",
        units.POINTS,
    )
    headline = steps[keys.NOWCAST]
    members = {"bottom_up": keys.NOWCAST, "top_down": TOP_DOWN, "naive": NAIVE}
    yield Step(
        POOLED,
        "pooled",
        "The pooled nowcast of real GDP growth",
        partial(components.pool, headline.function),
        {**headline.inputs, **members, "weights": WEIGHTS, "errors": COMPONENT_ERRORS},
        "A weighted mean of the bottom-up nowcast, the top-down forecast and the naive rule.",
        units.GROWTH,
    )
