"""A short series must not cost a regression the long sample that it would have without it."""

import statistics
from collections.abc import Iterable, Mapping

from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import MONTHS_IN, TimeSeries


def too_short(series: TimeSeries, others: Iterable[TimeSeries], spec: Spec) -> bool:
    """Whether a series has a short history that is also less than half as long as one of the others.

    `others` is read only if the history is short, so it may be a generator that is costly to run.
    """
    months, first_month = _months(series), series.start * MONTHS_IN[series.frequency]
    is_short = months < spec.ample_months and first_month > spec.latest_usual_start
    return is_short and any(_months(other) > 2 * months for other in others)


def without_short(panel: Mapping[str, TimeSeries], spec: Spec) -> dict[str, TimeSeries]:
    """Leave out the series that are too short beside the median one, where all must share one sample."""
    if not panel:
        return {}
    median = statistics.median_low(map(len, panel.values()))
    typical = [series for series in panel.values() if len(series) == median]
    return {name: series for name, series in panel.items() if not too_short(series, typical, spec)}


def _months(series: TimeSeries) -> int:
    return len(series) * MONTHS_IN[series.frequency]
