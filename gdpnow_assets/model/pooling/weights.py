"""The pool's weight and its uncertainty, from real-time errors against the advance estimate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.pooled import PoolPlan
from gdpnow_assets.datatypes.timeseries import Array
from gdpnow_assets.econometrics.student import fit_scale

Bands = Mapping[str, tuple[float, float]]


class Trial(NamedTuple):
    """Both forecasts of a past quarter on one day, and its advance estimate."""

    quarter: str
    days_before: int
    bottom_up: float
    top_down: float
    advance: float


@dataclass(frozen=True)
class TrackRecord:
    """What is known on a day that is `days_before` the release.

    Attributes:
        source: Whose bottom-up forecasts the trials hold.
    """

    days_before: int
    trials: tuple[Trial, ...] = field(default=(), repr=False)
    source: str | None = None


@dataclass(frozen=True)
class Weights:
    """
    Attributes:
        bottom_up: Its weight; the rest is on the top-down forecast.
        variance: Of that weight as an estimate.
        scale: Of the pool's errors, as Student's t.
        quarters: How many quarters' errors they rest on, besides the default.
    """

    bottom_up: float
    variance: float
    scale: float
    days_before: int
    quarters: int = 0
    source: str | None = None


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

        return {str(one): float(self.scale * stdtrit(self.degrees, 0.5 + one / 200)) for one in percents}


def learn_weights(plan: PoolPlan, record: TrackRecord) -> Weights:
    """The default at today's distance, moved toward what would have been best at about that distance."""
    days, default = record.days_before, plan.default
    weight, scale = (float(np.interp(days, default.days_before, one)) for one in (default.weight, default.scale))
    trials = [one for one in record.trials if abs(one.days_before - days) < plan.kernel_days]
    if not trials:
        return Weights(weight, 1 / plan.weight_prior_quarters, scale, days)

    quarters, distances, bottom_up, top_down, advance = map(np.array, zip(*trials, strict=True))
    counts = _once_a_quarter(1 - np.abs(distances - days) / plan.kernel_days, quarters)
    evidence = counts.sum() + plan.weight_prior_quarters
    gaps, misses = bottom_up - top_down, advance - top_down
    if counts @ gaps**2 > 0:
        weight += float(counts.sum() / evidence * (best_weight(gaps, misses, counts) - weight))
    scale = fit_scale(misses - weight * gaps, counts, plan.degrees, scale, plan.scale_prior_quarters)
    return Weights(weight, float(1 / evidence), scale, days, len(set(quarters)), record.source)


def best_weight(gaps: Array, misses: Array, counts: Array) -> float:
    """Least squares of the top-down forecast's error on the gap between the two, kept between 0 and 1."""
    return float(np.clip(counts @ (gaps * misses) / (counts @ gaps**2), 0, 1))


def combine(plan: PoolPlan, bottom_up: float, top_down: float | None, weights: Weights) -> Predictive:
    """The weight is an estimate, so the further apart the two forecasts are, the wider the distribution."""
    if top_down is None:
        return Predictive(bottom_up, weights.scale, plan.degrees, 1.0)
    gap = bottom_up - top_down
    scale = float(np.sqrt(weights.scale**2 + weights.variance * gap**2 * (plan.degrees - 2) / plan.degrees))
    return Predictive(top_down + weights.bottom_up * gap, scale, plan.degrees, weights.bottom_up)


def _once_a_quarter(closeness: Array, quarters: np.ndarray) -> Array:
    """Forecasts of one quarter share their outcome, so together they count for one at most."""
    codes = pd.factorize(quarters)[0]
    return closeness / np.maximum(np.bincount(codes, closeness), 1)[codes]
