"""Which components of a nowcast rest on true vintages alone."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

from gdpnow_assets.model.accounts import Accounts
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.bridges import Bridge
from gdpnow_assets.model.graph import Step
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.readings import Reading
from gdpnow_assets.model.wiring import keys, model_graph

# These large models only help to forecast missing months. If they counted, one revised copy would mark every component.
_LARGE_MODELS = (keys.FACTOR, keys.MONTHLY_PRICE_BVAR, keys.INVENTORY_CORE)


def real_time_components(values: Mapping[str, Any]) -> dict[str, bool]:
    """For each component, whether the accounts and all the source data and prices that it used were true vintages."""
    steps = model_graph().steps

    @functools.cache
    def is_real_time(key: str) -> bool:
        if key not in steps or key in _LARGE_MODELS:
            return True
        result = values[key]
        if isinstance(result, Accounts):
            return result.real_time
        if isinstance(result, Reading):
            return result.real_time or not result.values
        return all(map(is_real_time, _inputs_used(steps[key], result)))

    return {name: is_real_time(keys.blend(name)) for name in values[keys.NOWCAST].components}


def share_of_forecast(growth: Growth, chosen: Mapping[str, bool]) -> float:
    """The chosen components' share of the absolute contributions to growth."""
    sizes = {name: abs(figure.contribution) for name, figure in growth.components.items()}
    return sum(size for name, size in sizes.items() if chosen[name]) / sum(sizes.values())


def _inputs_used(step: Step, result: object) -> Iterable[str]:
    """A step's inputs, without the alternatives that it did not use or the earlier releases of a series."""
    if isinstance(result, Indicator):
        return [step.keys_of("data")[reference] for reference in result.read if reference.scope != "earlier"]
    return () if isinstance(result, Bridge) and not result.fitted else step.sources
