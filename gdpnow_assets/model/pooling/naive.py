"""The naive rule: growth will be the mean of the last advance estimates."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.pooled import Pooling
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.datatypes.vintage import DataKind, Observed
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.pooling.panel import choose_gdp, clean_present


@dataclass(frozen=True)
class Naive:
    """
    Attributes:
        gdp: Annualized percent; None if the store has no growth of GDP at all.
        growth: The quarters that were averaged.
        real_time: Whether each of them is a figure that was out on the day.
    """

    gdp: float | None
    growth: TimeSeries = NOTHING
    real_time: bool = True
    fallbacks: Fallbacks = ()

    def kind(self, simulated: bool) -> DataKind:
        return "simulated" if simulated else "real-time" if self.real_time else "pseudo-real-time"


def forecast_naive(
    catalog: Catalog, settings: Pooling, data: Mapping[SeriesKey, Observed], target: pd.Period, spec: Spec
) -> Naive:
    """A quarter whose advance estimate the store lacks enters with its growth as published on the day."""
    present, advance_id = clean_present(catalog, data, spec), settings.naive.advance
    advance = present[advance_id].values.before(target.ordinal) if advance_id in present else NOTHING
    gdp = choose_gdp(settings.top_down, present, target)
    published = 100 * ((4 * gdp.values.before(target.ordinal).growth()).exp() - 1) if gdp else NOTHING
    if not (advance or published):
        return Naive(None)

    stop = max(series.stop for series in (advance, published) if series)
    start = stop - settings.naive.quarters
    first_prints = advance.window(start, stop)
    values = np.where(np.isnan(first_prints), published.window(start, stop), first_prints)
    if not (lacking := np.flatnonzero(np.isnan(first_prints))).size:
        return Naive(float(values.mean()), TimeSeries("Q", start, values))
    first, last = (pd.Period(ordinal=start + position, freq="Q") for position in lacking[[0, -1]])
    quarters = str(first) if first == last else f"{lacking.size} quarters from {first} to {last}"
    note = (
        f"the store lacks BEA's advance estimate ({advance_id}) of {quarters}, "
        f"so the naive rule {'uses growth as published since' if gdp else 'averages the others'}"
    )
    return Naive(float(np.nanmean(values)), TimeSeries("Q", start, values), not gdp or gdp.real_time, (note,))
