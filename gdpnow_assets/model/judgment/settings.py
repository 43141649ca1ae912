"""The contents of settings.toml."""

import functools

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.runtime.settings import read_settings


class JudgmentSettings(Entry):
    counterparts: tuple[tuple[str, ...], ...]
    usable_alone: dict[str, str]
    parts: dict[str, tuple[str, ...]]
    forecast_by: dict[str, str]


@functools.cache
def judgment_settings() -> JudgmentSettings:
    return JudgmentSettings(**read_settings("model/judgment/settings"))
