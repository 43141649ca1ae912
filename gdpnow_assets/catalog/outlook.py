"""The settings of the inflation forecasts. outlook.toml says what each means."""

import functools

from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.runtime.settings import read_settings


class PriceRegression(Entry):
    trend_periods: int
    sample_periods: int
    least_periods: int


class MonthlyPrice(Entry):
    title: str
    series: tuple[str, ...]
    drivers: tuple[Formula, ...]


class GdpPrices(Entry):
    title: str
    series: str
    real_time_copy: str
    consumption: str
    drivers: dict[str, tuple[Formula, ...]]


class OutlookPlan(Entry):
    monthly: PriceRegression
    quarterly: PriceRegression
    pce: MonthlyPrice
    core_pce: MonthlyPrice
    gdp: GdpPrices


@functools.cache
def load_outlook() -> OutlookPlan:
    return OutlookPlan(**read_settings("catalog/outlook"))
