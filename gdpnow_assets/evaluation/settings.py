"""The settings of scoring. settings.toml says what each means."""

import functools

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.runtime.settings import read_settings

ADVANCE = "advance"


class Estimate(Entry):
    series: str
    release: str


class Gdp(Entry):
    level: str
    growth: str


class Component(Entry):
    contribution: str
    level: str | None = None
    sign: int = 1
    has_growth: bool = True


class Bootstrap(Entry):
    samples: int
    least_quarters: int
    seed: int


class Publisher(Entry):
    title: str
    live_since: str | None = None


class Settings(Entry):
    contributions: tuple[str, ...]
    most_days_before: int
    days_per_span: int
    oldest_published_days: int
    release_slack_days: int
    release_delay_days: int
    snapshot_day: int
    gdp: Gdp
    estimates: dict[str, Estimate]
    components: dict[str, Component]
    bootstrap: Bootstrap
    forecasters: dict[str, Publisher]

    @property
    def advance_release(self) -> str:
        return self.estimates[ADVANCE].release


@functools.cache
def settings() -> Settings:
    return Settings(**read_settings("evaluation/settings"))
