"""The pool's weights, which the catalog fixes for each distance from the release."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog.pooled import PoolSettings
from gdpnow_assets.model.accounts import Horizon


@dataclass(frozen=True)
class Weights:
    """The weight on each of the three forecasts, `days_before` the advance estimate."""

    bottom_up: float
    top_down: float
    naive: float
    days_before: int


class OtherForecasts(NamedTuple):
    """The two forecasts that a bottom-up nowcast is pooled with. One that lacks its data is None."""

    top_down: float | None
    naive: float | None


def weights_at(settings: PoolSettings, days_before: int) -> Weights:
    """Interpolate the catalog's weights. An estimate that is overdue counts as due tomorrow."""
    days = max(days_before, 1)
    bottom_up = float(np.interp(days, settings.days_before, settings.bottom_up_weight))
    naive = (1 - bottom_up) * settings.naive_share
    return Weights(bottom_up, 1 - bottom_up - naive, naive, days)


def weights_for(settings: PoolSettings, horizon: Horizon, days_to_advance: Mapping[int, int]) -> Weights:
    return weights_at(settings, days_to_advance.get(horizon.target.ordinal, 1))


def weights_used(weights: Weights, others: OtherForecasts) -> Weights:
    """Unless both other forecasts are there, nothing is pooled."""
    return Weights(1.0, 0.0, 0.0, weights.days_before) if None in others else weights


def combine(bottom_up: float, others: OtherForecasts, weights: Weights) -> float:
    if others.top_down is None or others.naive is None:
        return bottom_up
    return weights.bottom_up * bottom_up + weights.top_down * others.top_down + weights.naive * others.naive
