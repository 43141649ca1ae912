"""The pooled nowcast, with its difference from the bottom-up one spread over the 13 components."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.pooled import PoolSettings
from gdpnow_assets.datatypes.timeseries import NOTHING, Array
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.aggregation import Figure, Growth, annualize
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.pooling.naive import Naive
from gdpnow_assets.model.pooling.top_down import TopDown
from gdpnow_assets.model.pooling.weights import OtherForecasts, Weights, combine, weights_used
from gdpnow_assets.model.quarterly import QuantityForecast

_MOST_ROUNDS, _TOLERANCE = 50, 1e-11


@dataclass(frozen=True)
class ComponentErrors:
    """The errors that the blends would have made in past quarters with today's missing months, in points of GDP.

    Attributes:
        rmse: Of each component.
        shares: Each component's covariance with the total error, over that total's variance. They add up to one.
        points: The points of GDP growth for one unit of each blend.
    """

    rmse: Mapping[str, float]
    shares: Mapping[str, float]
    points: Mapping[str, float] = field(repr=False)
    total_variance: float = field(repr=False)


@dataclass(frozen=True)
class Pooled:
    gdp: float
    weights: Mapping[str, float]
    components: Mapping[str, Figure]
    aggregates: Mapping[str, Figure]


def component_errors(
    catalog: Catalog,
    settings: PoolSettings,
    blends: Mapping[str, Blend],
    monthly: Mapping[str, Any],
    bvar: QuantityForecast,
    accounts: Accounts,
    horizon: Horizon,
) -> ComponentErrors:
    last = horizon.published.ordinal
    quarters = np.arange(max(last + 1 - settings.component_quarters, horizon.first.ordinal), last + 1)
    quarters = quarters[~np.isin(pd.PeriodIndex.from_ordinals(quarters, freq="Q").year, settings.excluded_years)]
    points, columns = {}, []
    for name, blend in blends.items():
        fitted = monthly[name].fitted
        own = (fitted.get(name, NOTHING) if isinstance(fitted, Mapping) else fitted).take(quarters)
        quarterly = bvar.forecasts[name].take(quarters)
        forecasts = np.where(np.isnan(own), quarterly, blend.weight * own + (1 - blend.weight) * quarterly)
        if name == INVENTORIES:
            worth = 400 * accounts.prices[name] / accounts.nominal_gdp
            columns.append((accounts.quantities[name].take(quarters) - forecasts) * worth.take(quarters))
            points[name] = worth.at(last)
        else:
            points[name] = 400 * catalog.components[name].sign * accounts.share_of_gdp(name).at(last)
            columns.append((accounts.quantities[name].growth().take(quarters) - forecasts) * points[name])
    errors = np.column_stack(columns)
    errors = errors[np.isfinite(errors).all(axis=1)]
    covariance = errors.T @ errors / len(errors)

    def named(values: Array) -> dict[str, float]:
        return dict(zip(blends, values.tolist(), strict=True))

    total = float(covariance.sum())
    return ComponentErrors(named(np.sqrt(covariance.diagonal())), named(covariance.sum(axis=1) / total), points, total)


def pool(
    aggregate: Callable[..., Growth],
    bottom_up: Growth,
    top_down: TopDown,
    naive: Naive,
    weights: Weights,
    errors: ComponentErrors,
    blends: Mapping[str, Blend],
    **published: Any,
) -> Pooled:
    """Each component moves by its expected error, given that GDP's is the difference, and they are chained anew.

    Args:
        aggregate: What made `bottom_up` from the `blends` and the `published` inputs.
    """
    others = OtherForecasts(top_down.gdp, naive.gdp)
    gdp, used = combine(bottom_up.gdp, others, weights), weights_used(weights, others)

    def moved(difference: float) -> Growth:
        shifts = {name: difference * errors.shares[name] / errors.points[name] for name in blends}
        shifted = {name: replace(blend, blended=blend.blended + shifts[name]) for name, blend in blends.items()}
        return aggregate(blends=shifted, **published)

    # Chaining is all but linear in points of log growth, so each round leaves a small part of the gap.
    growth, difference = bottom_up, 0.0
    for _ in range(_MOST_ROUNDS):
        if abs(gap := 100 * np.log((100 + gdp) / (100 + growth.gdp))) < _TOLERANCE:
            break
        growth = moved(difference := difference + gap)
    by_member = {"gdpnow": used.bottom_up, "top_down": used.top_down, "naive": used.naive}
    return Pooled(gdp, by_member, growth.components, growth.aggregates)


def component_bands(
    name: str,
    growth: float | None,
    contribution: float,
    errors: ComponentErrors,
    gdp_variance: float,
    gdp_half_widths: Mapping[str, float],
) -> dict[str, Any]:
    """The `bands` of a component's contribution, and its `growth_bands`.

    The part of its error that it shares with GDP's is resized to `gdp_variance`, and the rest stays as it was.
    """
    variance = errors.rmse[name] ** 2 + errors.shares[name] ** 2 * (gdp_variance - errors.total_variance)
    widths = {percent: width * float(np.sqrt(variance / gdp_variance)) for percent, width in gdp_half_widths.items()}
    bands = {percent: [contribution - width, contribution + width] for percent, width in widths.items()}
    if growth is None:
        return {"bands": bands, "growth_bands": None}
    ratio = (1 + growth / 100) ** 0.25
    factors = {percent: float(np.exp(width / abs(errors.points[name]))) for percent, width in widths.items()}
    rates = {percent: [annualize(ratio / factor), annualize(ratio * factor)] for percent, factor in factors.items()}
    return {"bands": bands, "growth_bands": rates}
