"""What the top-down model reads: GDP and the headline series, made stationary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.pooled import PanelSeries, TopDownSettings
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.accounts import MOST_QUARTERS_AHEAD
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.readings import Reading, clean_series

Readings = Mapping[str, Reading]


@dataclass(frozen=True)
class Panel:
    """Growth is log growth in percent at an annual rate.

    Attributes:
        real_time_share: Of the raw series that were read, GDP included.
        lacks: Why there can be no forecast.
    """

    gdp: TimeSeries = NOTHING
    series: Mapping[str, TimeSeries] = field(default_factory=dict)
    real_time_share: float = 0.0
    lacks: str | None = None
    fallbacks: Fallbacks = ()


def read_panel(
    catalog: Catalog, settings: TopDownSettings, data: Mapping[SeriesKey, Observed], target: pd.Period, spec: Spec
) -> Panel:
    """Where enough series are true vintages the others are left out, so that the forecast could have been made."""
    present = clean_present(catalog, data, spec)
    gdp = choose_gdp(settings, present, target)
    if gdp is None:
        return Panel(lacks=f"{settings.least_quarters} quarters of real GDP through {target - MOST_QUARTERS_AHEAD}")

    vintages = {name: reading for name, reading in present.items() if reading.real_time}
    only_vintages = gdp.real_time and _count_current(settings, vintages) >= settings.least_series
    usable = vintages if only_vintages else present
    series = _panel_series(settings, usable)
    read = [gdp, *(reading for name in series for reading in _inputs(settings.panel[name], usable))]
    wanted = [key.series_id for key in settings.series if key.frequency == "M"]
    absent = [name for name in wanted if name not in present]
    revised = [name for name in wanted if name in present and name not in usable]
    if (current := _count_current(settings, usable)) < settings.least_series:
        behind = listed([*absent, *(name for name in wanted if name in usable and usable[name].late)])
        return Panel(lacks=f"{settings.least_series} current series, of which the store has {current} (not {behind})")

    notes = [note for reading in read for note in (*reading.notes, *reading.late)]
    notes += [f"the store lacks {listed(absent)}"] if absent else []
    notes += [f"left out for want of true vintages: {listed(revised)}"] if revised else []
    share = float(np.mean([reading.real_time for reading in read]))
    return Panel(400 * gdp.values.before(target.ordinal).growth(), series, share, None, tuple(notes))


def clean_present(catalog: Catalog, data: Mapping[SeriesKey, Observed], spec: Spec) -> dict[str, Reading]:
    """The series that have usable values, by id."""
    readings = (clean_series(catalog.series[key], observed, spec) for key, observed in data.items() if observed.values)
    return {reading.series_id: reading for reading in readings if reading.values}


def choose_gdp(settings: TopDownSettings, present: Readings, target: pd.Period) -> Reading | None:
    """Of the copies of real GDP that are long and recent enough, the one that ends last, then a true vintage."""

    def stop(copy: Reading) -> int:
        return min(copy.values.stop, target.ordinal)

    copies = [present[name] for name in settings.gdp if name in present]
    long = [copy for copy in copies if stop(copy) - copy.values.start > settings.least_quarters]
    recent = [copy for copy in long if stop(copy) > target.ordinal - MOST_QUARTERS_AHEAD]
    return max(recent, key=lambda copy: (stop(copy), copy.real_time), default=None)


def _inputs(entry: PanelSeries, readings: Readings) -> list[Reading]:
    return [readings[name] for name in (*entry.series, entry.deflator) if name and name in readings]


def _count_current(settings: TopDownSettings, readings: Readings) -> int:
    long = {name: reading for name, reading in readings.items() if len(reading.values) > settings.least_months}
    current = {name for name, reading in long.items() if not reading.late}
    return sum(not current.isdisjoint(entry.series) for entry in settings.panel.values())


def _panel_series(settings: TopDownSettings, readings: Readings) -> dict[str, TimeSeries]:
    """The stationary series that are long enough and are not constant."""
    start = pd.Period(settings.start, "M").ordinal
    panel = {name: _stationary(settings, entry, readings).since(start) for name, entry in settings.panel.items()}
    long = {name: series for name, series in panel.items() if len(series) >= settings.least_months}
    return {name: series for name, series in long.items() if np.nanstd(series.values) > 0}


def _stationary(settings: TopDownSettings, entry: PanelSeries, readings: Readings) -> TimeSeries:
    series = NOTHING
    for name in entry.series:
        if name in readings:
            series = _first_of(series, _transformed(readings[name].values, entry))
    deflator = readings.get(entry.deflator or "")
    if series and deflator and (inflation := 1200 * deflator.values.growth()):
        recent = np.nanmean(inflation.values[-settings.deflator_months :])
        series -= inflation.followed_by(np.full(max(series.stop - inflation.stop, 0), recent))
    return series


def _transformed(levels: TimeSeries, entry: PanelSeries) -> TimeSeries:
    if entry.transform in ("level", "change"):
        return levels if entry.transform == "level" else levels.change()
    growth = 1200 * levels.growth()
    return growth if entry.transform == "growth" else growth.change()


def _first_of(preferred: TimeSeries, other: TimeSeries) -> TimeSeries:
    if not (preferred and other):
        return preferred or other
    start, stop = min(preferred.start, other.start), max(preferred.stop, other.stop)
    values = preferred.window(start, stop)
    return TimeSeries("M", start, np.where(np.isnan(values), other.window(start, stop), values))
