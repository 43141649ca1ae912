"""The rivals' settings, and the result that they share."""

from dataclasses import dataclass

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.model.fallback import Fallbacks


@dataclass(frozen=True)
class RivalForecast:
    """Annualized percent growth; None if the data do not allow a forecast, and the fallbacks then say why."""

    gdp: float | None
    fallbacks: Fallbacks = ()


class Rolling(Entry):
    lags: int
    window: int


class FactorAugmented(Rolling):
    activity: str
    activity_lags: int


class MixedFrequency(Entry):
    lags: int
    tightness: float
    tolerance: float
    most_iterations: int
    trending: tuple[str, ...]
    survey: str
    starts: str
    starts_component: str


class Rivals(Entry):
    ar2: Rolling
    factor_ar2: FactorAugmented
    mixed_frequency_bvar: MixedFrequency
