"""The pooled nowcast, with its difference from the bottom-up one spread over the 13 components."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.pooled import PoolPlan
from gdpnow_assets.datatypes.timeseries import NOTHING, Array
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.aggregation import Figure, Growth, annualize
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.pooling.top_down import TopDown
from gdpnow_assets.model.pooling.weights import Bands, Weights, combine
from gdpnow_assets.model.quarterly import QuantityForecast

_MOST_ROUNDS, _TOLERANCE = 50, 1e-11


@dataclass(frozen=True)
class ComponentErrors:
    """The errors that the blends would have made in past quarters with today's missing months, in points of GDP.

    Attributes:
        rmse: Of each component.
        shares: Each one's covariance with the total error, over that total's variance. They add up to one.
        points: What a unit of each blend is worth.
    """

    rmse: Mapping[str, float]
    shares: Mapping[str, float]
    points: Mapping[str, float] = field(repr=False)
    total_variance: float = field(repr=False)


@dataclass(frozen=True)
class PooledFigure(Figure):
    """`bands` are of the contribution."""

    bands: Bands
    growth_bands: Bands | None


@dataclass(frozen=True)
class Pooled:
    gdp: float
    scale: float
    chance_below_zero: float
    bands: Bands
    weights: Mapping[str, float]
    components: Mapping[str, PooledFigure]
    aggregates: Mapping[str, Figure]


def component_errors(
    catalog: Catalog,
    plan: PoolPlan,
    blends: Mapping[str, Blend],
    monthly: Mapping[str, Any],
    bvar: QuantityForecast,
    accounts: Accounts,
    horizon: Horizon,
) -> ComponentErrors:
    last = horizon.published.ordinal
    quarters = np.arange(max(last + 1 - plan.component_quarters, horizon.first.ordinal), last + 1)
    quarters = quarters[~np.isin(pd.PeriodIndex.from_ordinals(quarters, freq="Q").year, plan.excluded_years)]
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
    plan: PoolPlan,
    aggregate: Callable[..., Growth],
    bottom_up: Growth,
    top_down: TopDown,
    weights: Weights,
    errors: ComponentErrors,
    blends: Mapping[str, Blend],
    **published: Any,
) -> Pooled:
    """Each component moves by its expected error, given that GDP's is the difference, and they are chained anew.

    Args:
        aggregate: What made `bottom_up` from the `blends` and the `published` inputs.
    """
    predictive = combine(plan, bottom_up.gdp, top_down.gdp, weights)

    def moved(difference: float) -> Growth:
        shifts = {name: difference * errors.shares[name] / errors.points[name] for name in blends}
        shifted = {name: replace(one, blended=one.blended + shifts[name]) for name, one in blends.items()}
        return aggregate(blends=shifted, **published)

    # Chaining is all but linear in points of log growth, so each round leaves a small part of the gap.
    growth, difference = bottom_up, 0.0
    for _ in range(_MOST_ROUNDS):
        if abs(gap := 100 * np.log((100 + predictive.gdp) / (100 + growth.gdp))) < _TOLERANCE:
            break
        growth = moved(difference := difference + gap)
    variance = predictive.scale**2 * plan.degrees / (plan.degrees - 2)

    def with_bands(name: str, figure: Figure) -> PooledFigure:
        """What a component's error shares with GDP's takes the pool's variance; the rest is as it was."""
        own = errors.rmse[name] ** 2 + errors.shares[name] ** 2 * (variance - errors.total_variance)
        widths = {key: one * float(np.sqrt(own / variance)) for key, one in predictive.widths(plan.percents).items()}
        bands = {key: (figure.contribution - one, figure.contribution + one) for key, one in widths.items()}
        rates = None if figure.growth is None else _growth_bands(figure.growth, widths, errors.points[name])
        return PooledFigure(figure.growth, figure.contribution, bands, rates)

    return Pooled(
        predictive.gdp,
        predictive.scale,
        predictive.chance_below_zero,
        predictive.bands(plan.percents),
        {"gdpnow": predictive.weight, "top_down": 1 - predictive.weight},
        {name: with_bands(name, figure) for name, figure in growth.components.items()},
        growth.aggregates,
    )


def _growth_bands(growth: float, widths: Mapping[str, float], points: float) -> Bands:
    ratio = (1 + growth / 100) ** 0.25
    factors = {key: np.exp(width / abs(points)) for key, width in widths.items()}
    return {key: (annualize(ratio / one), annualize(ratio * one)) for key, one in factors.items()}
