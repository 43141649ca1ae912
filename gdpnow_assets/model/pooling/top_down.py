"""GDP itself from a dynamic factor model of the headline series."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.pooled import TopDownPlan
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, stack
from gdpnow_assets.econometrics.dynamic_factor import Design, Sample, fit_dynamic_factor
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.pooling.panel import Panel


@dataclass(frozen=True)
class TopDown:
    """
    Attributes:
        gdp: Annualized percent; None if the model `lacks` something.
        terms: The forecast of log growth, as long-run growth, the common cycle, the parts' own movements and
            residual seasonality.
        long_run_growth: By month.
    """

    gdp: float | None
    real_time_share: float = 0.0
    series_used: int = 0
    terms: Mapping[str, float] = field(default_factory=dict)
    factor: TimeSeries = NOTHING
    long_run_growth: TimeSeries = NOTHING
    lacks: str | None = None
    fallbacks: Fallbacks = ()

    def kind(self, simulated: bool) -> str:
        """Of its own inputs, whatever the bottom-up model's are."""
        if simulated:
            return "simulated"
        return "real-time" if self.real_time_share == 1 else "pseudo-real-time"


def forecast_top_down(plan: TopDownPlan, panel: Panel, target: pd.Period) -> TopDown:
    """Every parameter is estimated on this vintage."""
    if panel.lacks:
        return TopDown(None, lacks=panel.lacks)
    start, end = pd.Period(plan.start, "M").ordinal, target.asfreq("M").ordinal
    stop = max(end + 1, *(one.stop for one in panel.series.values()))
    members = [plan.panel[name] for name in panel.series]
    trending, parts = np.array([[one.trend, one.part] for one in members]).T

    months = np.arange(start, stop)
    growth = np.where(months % 3 == 2, panel.gdp.take(months // 3), np.nan)
    values = stack(list(panel.series.values()), start, stop)
    (mean, size), (means, sizes) = _moments(growth, plan), _moments(values, plan)
    settings: dict[str, Any] = plan.design | {"drift": plan.design["drift"] / size}
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            standard = (values - means) / sizes
            standard -= ~trending * _local_means(standard, plan)
            sample = Sample(standard, (growth - mean) / size, trending * size / sizes, parts)
            fit = fit_dynamic_factor(sample, Design(**settings))
    except (np.linalg.LinAlgError, FloatingPointError) as error:
        return TopDown(None, lacks=f"data on which it can be estimated ({error})", fallbacks=panel.fallbacks)

    trend = mean + size * fit.trend
    paths = {"long_run_growth": trend, "cycle": size * fit.cycle, "parts": size * fit.parts}
    terms = {name: float(path[end - start]) for name, path in paths.items()}
    errors = TimeSeries("Q", start // 3, (growth - sum(paths.values()))[months % 3 == 2])
    terms["season"] = residual_season(errors, target, plan)
    return TopDown(
        float(100 * np.expm1(sum(terms.values()) / 100)),
        panel.real_time_share,
        len(members),
        terms,
        TimeSeries("M", start, fit.factors[:, 0]),
        TimeSeries("M", start, trend),
        fallbacks=panel.fallbacks,
    )


def residual_season(errors: TimeSeries, target: pd.Period, plan: TopDownPlan) -> float:
    """How much the target's quarter of the year has lately been missed by, beyond the others."""
    limit, quarters = plan.local_mean_clip * _moments(errors.values, plan)[1], 4 * plan.seasonal_years
    recent = np.clip(errors.window(errors.stop - quarters, errors.stop), -limit, limit)
    same = np.arange(errors.stop - quarters, errors.stop) % 4 == target.ordinal % 4
    return float(np.nansum(recent[same] - np.nanmean(recent)) / (2 * plan.seasonal_years))


def _moments(values: Array, plan: TopDownPlan) -> tuple[Array, Array]:
    low, high = np.nanpercentile(values, [plan.clipped_percent, 100 - plan.clipped_percent], axis=0)
    clipped = np.clip(values, low, high)
    return np.nanmean(clipped, axis=0), np.nanstd(clipped, axis=0)


def _local_means(standard: Array, plan: TopDownPlan) -> Array:
    reach, limit = plan.local_mean_months, plan.local_mean_clip
    biweight = (1 - (np.arange(-reach, reach + 1) / reach) ** 2) ** 2
    sums, counts = (
        np.apply_along_axis(np.convolve, 0, one, biweight)[reach:-reach]
        for one in (np.nan_to_num(np.clip(standard, -limit, limit)), np.isfinite(standard) * 1.0)
    )
    return np.divide(sums, counts, out=np.zeros_like(sums), where=counts > 0)
