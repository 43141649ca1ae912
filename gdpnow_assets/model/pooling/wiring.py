"""How the top-down model's steps and the pool's join the bottom-up model's."""

import functools
from collections.abc import Iterator
from functools import partial

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.model.graph import Graph, Step
from gdpnow_assets.model.pooling import components, panel, top_down, weights
from gdpnow_assets.model.wiring import keys, model_graph

TARGET, RECORD = "given/target", "given/track_record"
PANEL, TOP_DOWN = "top_down/panel", "top_down_nowcast"
WEIGHTS, COMPONENT_ERRORS, POOLED = "pooled/weights", "pooled/component_errors", "pooled_nowcast"


@functools.cache
def top_down_graph() -> Graph:
    """It needs only raw series, so it runs where there are no national accounts."""
    return Graph(_top_down_steps())


@functools.cache
def pool_graph() -> Graph:
    return Graph(_pool_steps())


@functools.cache
def whole_graph() -> Graph:
    """Every step of a vintage."""
    return Graph(
        graph.steps[key] for graph in (model_graph(), top_down_graph(), pool_graph()) for key in graph.declared
    )


def _top_down_steps() -> Iterator[Step]:
    plan = load_pooling().top_down
    yield Step(
        PANEL,
        "top_down",
        "GDP and the headline series and surveys, made stationary",
        partial(panel.read_panel, load_catalog(), plan),
        {"data": {key: keys.raw(key) for key in plan.series}, "target": TARGET, "spec": keys.SPEC},
    )
    yield Step(
        TOP_DOWN,
        "top_down",
        "GDP growth by a dynamic factor model, with drifting long-run growth, leads and lags, and fat tails",
        partial(top_down.forecast_top_down, plan),
        {"panel": PANEL, "target": TARGET},
    )


def _pool_steps() -> Iterator[Step]:
    catalog, plan, steps = load_catalog(), load_pooling().pool, model_graph().steps
    blends = {name: keys.blend(name) for name in catalog.components}
    yield Step(
        WEIGHTS,
        "pooled",
        "The weight on the bottom-up nowcast, and the size of the pool's errors, from the real-time record",
        partial(weights.learn_weights, plan),
        {"record": RECORD},
    )
    yield Step(
        COMPONENT_ERRORS,
        "pooled",
        "How the components' errors go with GDP's, given the months that are still missing",
        partial(components.component_errors, catalog, plan),
        {
            "blends": blends,
            "monthly": {name: str(steps[key].inputs["monthly"]) for name, key in blends.items()},
            "bvar": keys.QUANTITY_BVAR,
            "accounts": keys.ACCOUNTS,
            "horizon": keys.HORIZON,
        },
    )
    headline = steps[keys.NOWCAST]
    members = {"bottom_up": keys.NOWCAST, "top_down": TOP_DOWN, "weights": WEIGHTS, "errors": COMPONENT_ERRORS}
    yield Step(
        POOLED,
        "pooled",
        "The pooled nowcast of the advance estimate, with its bands and components",
        partial(components.pool, plan, headline.function),
        {**headline.inputs, **members},
    )
