"""The shape of settings.toml, and the variables that override it."""

import math
import os
from collections.abc import Callable

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.notices import ADDRESSES_VARIABLE
from gdpnow_assets.runtime.settings import read_settings

Warn = Callable[[str], None]


class Settings(Entry):
    threshold: float
    days: float
    send_seconds: float
    retry_seconds: float


def defaults() -> Settings:
    return Settings(**read_settings("notices/settings"))


def from_environment(warn: Warn) -> Settings:
    """A wrong value is warned of and passed over, since it should not silence the messages."""
    settings = defaults()
    for name, least in (("threshold", 0), ("days", 1)):
        variable = f"{ADDRESSES_VARIABLE}_{name.upper()}"
        if text := os.environ.get(variable, "").strip():
            if _number(text) >= least:
                settings = settings.model_copy(update={name: _number(text)})
            else:
                warn(f"{variable} must be a number, {least} or more; using {getattr(settings, name):g}")
    return settings


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
