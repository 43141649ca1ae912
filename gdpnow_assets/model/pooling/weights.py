"""The pool's weight and its uncertainty, which the catalog fixes for each distance from the release."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gdpnow_assets.catalog.pooled import PoolPlan
from gdpnow_assets.model.accounts import Horizon

Bands = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Weights:
    """
    Attributes:
        bottom_up: The weight on the bottom-up nowcast; the rest is on the top-down forecast.
        variance: The variance of that weight as an estimate.
        scale: The scale of the pool's errors, as Student's t.
        days_before: The days until the advance estimate.
    """

    bottom_up: float
    variance: float
    scale: float
    days_before: int


@dataclass(frozen=True)
class Predictive:
    """Student's t for the advance estimate, with the weight on the bottom-up forecast that gave its centre."""

    gdp: float
    scale: float
    degrees: float
    weight: float

    @property
    def chance_below_zero(self) -> float:
        from scipy.special import stdtr

        return float(stdtr(self.degrees, -self.gdp / self.scale))

    def bands(self, percents: tuple[int, ...]) -> Bands:
        return {name: (self.gdp - width, self.gdp + width) for name, width in self.widths(percents).items()}

    def widths(self, percents: tuple[int, ...]) -> dict[str, float]:
        """From the centre to either end of each band."""
        from scipy.special import stdtrit

        return {str(percent): float(self.scale * stdtrit(self.degrees, 0.5 + percent / 200)) for percent in percents}


def weights_at(plan: PoolPlan, days_before: int) -> Weights:
    """Interpolate the catalog's weight and scale. An estimate that is overdue counts as due tomorrow."""
    days, default = max(days_before, 1), plan.default
    weight, scale = (float(np.interp(days, default.days_before, path)) for path in (default.weight, default.scale))
    return Weights(weight, plan.weight_variance, scale, days)


def weights_for(plan: PoolPlan, horizon: Horizon, days_to_advance: Mapping[int, int]) -> Weights:
    return weights_at(plan, days_to_advance.get(horizon.target.ordinal, 1))


def combine(plan: PoolPlan, bottom_up: float, top_down: float | None, weights: Weights) -> Predictive:
    """The weight is an estimate, so the further apart the two forecasts are, the wider the distribution."""
    if top_down is None:
        return Predictive(bottom_up, weights.scale, plan.degrees, 1.0)
    gap = bottom_up - top_down
    scale = float(np.sqrt(weights.scale**2 + weights.variance * gap**2 * (plan.degrees - 2) / plan.degrees))
    return Predictive(top_down + weights.bottom_up * gap, scale, plan.degrees, weights.bottom_up)
