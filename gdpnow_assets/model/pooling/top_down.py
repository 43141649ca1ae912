"""The top-down forecast of GDP, from a dynamic factor model of the headline series."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.pooled import TopDownSettings
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, stack
from gdpnow_assets.datatypes.vintage import DataKind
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

    def kind(self, simulated: bool) -> DataKind:
        """The kind of data that it read, which may differ from the bottom-up model's."""
        if simulated:
            return "simulated"
        return "real-time" if self.real_time_share == 1 else "pseudo-real-time"


def forecast_top_down(settings: TopDownSettings, panel: Panel, target: pd.Period) -> TopDown:
    """Estimate the model on this vintage, and forecast the target quarter."""
    if panel.lacks:
        return TopDown(None, lacks=panel.lacks)
    start, end = pd.Period(settings.start, "M").ordinal, target.asfreq("M").ordinal
    stop = max(end + 1, *(series.stop for series in panel.series.values()))
    entries = [settings.panel[name] for name in panel.series]
    trending, parts = np.array([[entry.trend, entry.part] for entry in entries]).T

    months = np.arange(start, stop)
    growth = np.where(months % 3 == 2, panel.gdp.take(months // 3), np.nan)
    values = stack(list(panel.series.values()), start, stop)
    (mean, size), (means, sizes) = _moments(growth, settings), _moments(values, settings)
    design: dict[str, Any] = settings.design | {"drift": settings.design["drift"] / size}
    try:
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            standard = (values - means) / sizes
            standard -= ~trending * _local_means(standard, settings)
            sample = Sample(standard, (growth - mean) / size, trending * size / sizes, parts)
            fit = fit_dynamic_factor(sample, Design(**design))
    except (np.linalg.LinAlgError, FloatingPointError) as error:
        return TopDown(None, lacks=f"data on which it can be estimated ({error})", fallbacks=panel.fallbacks)

    trend = mean + size * fit.trend
    paths = {"long_run_growth": trend, "cycle": size * fit.cycle, "parts": size * fit.parts}
    terms = {name: float(path[end - start]) for name, path in paths.items()}
    errors = TimeSeries("Q", start // 3, (growth - sum(paths.values()))[months % 3 == 2])
    terms["season"] = residual_season(errors, target, settings)
    return TopDown(
        float(100 * np.expm1(sum(terms.values()) / 100)),
        panel.real_time_share,
        len(entries),
        terms,
        TimeSeries("M", start, fit.factors[:, 0]),
        TimeSeries("M", start, trend),
        fallbacks=panel.fallbacks,
    )


def residual_season(errors: TimeSeries, target: pd.Period, settings: TopDownSettings) -> float:
    """Half of the recent mean error in the target's quarter of the year, relative to the mean of all quarters."""
    limit, quarters = settings.local_mean_clip * _moments(errors.values, settings)[1], 4 * settings.seasonal_years
    recent = np.clip(errors.window(errors.stop - quarters, errors.stop), -limit, limit)
    same = np.arange(errors.stop - quarters, errors.stop) % 4 == target.ordinal % 4
    return float(np.nansum(recent[same] - np.nanmean(recent)) / (2 * settings.seasonal_years))


def _moments(values: Array, settings: TopDownSettings) -> tuple[Array, Array]:
    low, high = np.nanpercentile(values, [settings.clipped_percent, 100 - settings.clipped_percent], axis=0)
    clipped = np.clip(values, low, high)
    return np.nanmean(clipped, axis=0), np.nanstd(clipped, axis=0)


def _local_means(standard: Array, settings: TopDownSettings) -> Array:
    reach, limit = settings.local_mean_months, settings.local_mean_clip
    biweight = (1 - (np.arange(-reach, reach + 1) / reach) ** 2) ** 2
    sums, counts = (
        np.apply_along_axis(np.convolve, 0, columns, biweight)[reach:-reach]
        for columns in (np.nan_to_num(np.clip(standard, -limit, limit)), np.isfinite(standard) * 1.0)
    )
    return np.divide(sums, counts, out=np.zeros_like(sums), where=counts > 0)
