"""A forecast beside BEA's figures, in the form of the review's JSON. A miss is the forecast less BEA's figure."""

from collections.abc import Mapping
from typing import Any

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.review.actuals import Actual

# Each component's or aggregate's `growth` and `contribution`, either of which may be absent or None.
Figures = Mapping[str, Mapping[str, Any]]


def compare(nowcast: float | None, actual: float | None) -> dict[str, Any]:
    miss = None if nowcast is None or actual is None else nowcast - actual
    return {"nowcast": nowcast, "actual": actual, "miss": miss}


def compare_forecast(gdp: float, figures: Figures, actual: Actual) -> dict[str, Any]:
    """The `gdp`, and those `components` and `aggregates` that were forecast: contributions, each with its `growth`."""

    def compare_part(name: str) -> dict[str, Any]:
        contribution = compare(figures[name].get("contribution"), actual.contributions.get(name))
        return contribution | {"growth": compare(figures[name].get("growth"), actual.growth.get(name))}

    catalog = load_catalog()
    return {
        "gdp": compare(gdp, actual.gdp),
        "components": {name: compare_part(name) for name in catalog.components if name in figures},
        "aggregates": {name: compare_part(name) for name in catalog.aggregates if name in figures},
    }


def compare_ours(forecast: Mapping[str, Any], actual: Actual) -> dict[str, Any]:
    """As `compare_forecast`, for a nowcast's JSON or for its `pooled` or `house`."""
    return compare_forecast(forecast["gdp"], forecast.get("components", {}) | forecast.get("aggregates", {}), actual)
