"""The settings of the top-down model, the naive rule and the pool. pooled.toml says what each means."""

import functools
from typing import Literal

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.runtime.settings import read_settings


class PanelSeries(Entry):
    series: tuple[str, ...]
    transform: Literal["growth", "acceleration", "change", "level"] = "growth"
    deflator: str | None = None
    trend: bool = False
    part: bool = False


class TopDownSettings(Entry):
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
    panel: dict[str, PanelSeries]

    @property
    def series(self) -> list[SeriesKey]:
        """Every raw series that the model reads."""
        monthly = [name for entry in self.panel.values() for name in (*entry.series, entry.deflator) if name]
        return [*(SeriesKey(name, "Q") for name in self.gdp), *(SeriesKey(name, "M") for name in monthly)]


class NaiveSettings(Entry):
    advance: str
    quarters: int


class PoolSettings(Entry):
    days_before: tuple[int, ...]
    bottom_up_weight: tuple[float, ...]
    naive_share: float
    excluded_years: tuple[int, ...]
    component_quarters: int
    far_days: int
    near_days: int


class Pooling(Entry):
    top_down: TopDownSettings
    naive: NaiveSettings
    pool: PoolSettings

    @property
    def naive_series(self) -> list[SeriesKey]:
        """Every raw series that the naive rule reads."""
        return [SeriesKey(name, "Q") for name in (self.naive.advance, *self.top_down.gdp)]


@functools.cache
def load_pooling() -> Pooling:
    return Pooling(**read_settings("catalog/pooled"))
