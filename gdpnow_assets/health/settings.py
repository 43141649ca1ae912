"""The shape of settings.toml, which says what each field means."""

import functools

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.runtime.settings import read_settings


class Limit(Entry):
    title: str
    tolerance: float


class Reconciled(Entry):
    structures_price: str
    structures: str
    uncovered_line: str
    trade: dict[str, str]


class Unusual(Entry):
    newest_score: float
    older_score: float
    gross_multiple: float
    points: float
    least_periods: int
    seasonal_share: float
    peer_correlation: float
    least_peer_periods: int
    least_peer_scale: float


class Settings(Entry):
    degraded_points: float
    unfit_points: float
    least_panel_share: float
    stand_in_share: float
    price_releases: tuple[str, ...]
    advance_releases: tuple[str, ...]
    late_draws: int
    least_measured_points: float
    turbulent_months: int
    quarters: int
    excluded_years: tuple[int, ...]
    anticipated: dict[str, str]
    sources: dict[str, str]
    reconciliations: dict[str, Limit]
    reconciled: Reconciled
    unusual: Unusual


@functools.cache
def settings() -> Settings:
    return Settings(**read_settings("health/settings"))
