"""The settings of the top-down model and of the pool. pooled.toml says what each means."""

import functools
from typing import Literal

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.runtime.settings import read_settings


class Member(Entry):
    series: tuple[str, ...]
    transform: Literal["growth", "acceleration", "change", "level"] = "growth"
    deflator: str | None = None
    trend: bool = False
    part: bool = False


class TopDownPlan(Entry):
    gdp: tuple[str, ...]
    start: str
    least_months: int
    least_quarters: int
    least_series: int
    clipped_percent: float
    local_mean_months: int
    local_mean_clip: float
    deflator_months: int
    seasonal_years: int
    design: dict[str, int | float]
    panel: dict[str, Member]

    @property
    def series(self) -> list[SeriesKey]:
        """Every raw series that the model reads."""
        monthly = [name for one in self.panel.values() for name in (*one.series, one.deflator) if name]
        return [*(SeriesKey(name, "Q") for name in self.gdp), *(SeriesKey(name, "M") for name in monthly)]


class Default(Entry):
    origin: str
    days_before: tuple[int, ...]
    weight: tuple[float, ...]
    scale: tuple[float, ...]


class PoolPlan(Entry):
    weight_variance: float
    excluded_years: tuple[int, ...]
    degrees: float
    percents: tuple[int, ...]
    component_quarters: int
    far_days: int
    near_days: int
    default: Default


class Pooling(Entry):
    top_down: TopDownPlan
    pool: PoolPlan


@functools.cache
def load_pooling() -> Pooling:
    return Pooling(**read_settings("catalog/pooled"))
