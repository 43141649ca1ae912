"""What the top-down model reads: GDP and the headline series, made stationary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.pooled import Member, TopDownPlan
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
    catalog: Catalog, plan: TopDownPlan, data: Mapping[SeriesKey, Observed], target: pd.Period, spec: Spec
) -> Panel:
    """Where enough series are true vintages the others are left out, so that the forecast could have been made."""
    present = {key.series_id: clean_series(catalog.series[key], one, spec) for key, one in data.items() if one.values}
    present = {name: one for name, one in present.items() if one.values}
    gdp = _choose_gdp(plan, present, target)
    if gdp is None:
        return Panel(lacks=f"{plan.least_quarters} quarters of real GDP through {target - MOST_QUARTERS_AHEAD}")

    vintages = {name: one for name, one in present.items() if one.real_time}
    strict = gdp.real_time and _current(plan, vintages) >= plan.least_series
    usable = vintages if strict else present
    series = _members(plan, usable)
    read = [gdp, *(one for name in series for one in _inputs(plan.panel[name], usable))]
    wanted = [key.series_id for key in plan.series if key.frequency == "M"]
    absent, revised = (
        [one for one in wanted if one not in present],
        [one for one in wanted if one in present.keys() - usable],
    )
    if (current := _current(plan, usable)) < plan.least_series:
        behind = listed([*absent, *(name for name in wanted if name in usable and usable[name].late)])
        return Panel(lacks=f"{plan.least_series} current series, of which the store has {current} (not {behind})")

    notes = [note for one in read for note in (*one.notes, *one.late)]
    notes += [f"the store lacks {listed(absent)}"] if absent else []
    notes += [f"left out for want of true vintages: {listed(revised)}"] if revised else []
    share = float(np.mean([one.real_time for one in read]))
    return Panel(400 * gdp.values.before(target.ordinal).growth(), series, share, None, tuple(notes))


def _choose_gdp(plan: TopDownPlan, present: Readings, target: pd.Period) -> Reading | None:
    def reach(one: Reading) -> int:
        return min(one.values.stop, target.ordinal)

    copies = [present[name] for name in plan.gdp if name in present]
    long = [one for one in copies if reach(one) - one.values.start > plan.least_quarters]
    recent = [one for one in long if reach(one) > target.ordinal - MOST_QUARTERS_AHEAD]
    return max(recent, key=lambda one: (reach(one), one.real_time), default=None)


def _inputs(member: Member, readings: Readings) -> list[Reading]:
    return [readings[name] for name in (*member.series, member.deflator) if name and name in readings]


def _current(plan: TopDownPlan, readings: Readings) -> int:
    fresh = {name for name, one in readings.items() if not one.late and len(one.values) > plan.least_months}
    return sum(not fresh.isdisjoint(member.series) for member in plan.panel.values())


def _members(plan: TopDownPlan, readings: Readings) -> dict[str, TimeSeries]:
    """Those that are long enough, and vary."""
    start = pd.Period(plan.start, "M").ordinal
    series = {name: _stationary(plan, member, readings).since(start) for name, member in plan.panel.items()}
    return {name: one for name, one in series.items() if len(one) >= plan.least_months and np.nanstd(one.values) > 0}


def _stationary(plan: TopDownPlan, member: Member, readings: Readings) -> TimeSeries:
    series = NOTHING
    for name in member.series:
        if name in readings:
            series = _first_of(series, _transformed(readings[name].values, member))
    deflator = readings.get(member.deflator or "")
    if series and deflator and (inflation := 1200 * deflator.values.growth()):
        recent = np.nanmean(inflation.values[-plan.deflator_months :])
        series -= inflation.followed_by(np.full(max(series.stop - inflation.stop, 0), recent))
    return series


def _transformed(levels: TimeSeries, member: Member) -> TimeSeries:
    if member.transform in ("level", "change"):
        return levels if member.transform == "level" else levels.change()
    growth = 1200 * levels.growth()
    return growth if member.transform == "growth" else growth.change()


def _first_of(preferred: TimeSeries, other: TimeSeries) -> TimeSeries:
    if not (preferred and other):
        return preferred or other
    start, stop = min(preferred.start, other.start), max(preferred.stop, other.stop)
    values = preferred.window(start, stop)
    return TimeSeries("M", start, np.where(np.isnan(values), other.window(start, stop), values))
