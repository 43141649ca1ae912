"""The settings of the bands. bands.toml says what each means."""

import functools

from gdpnow_assets.catalog.schema import Entry
from gdpnow_assets.runtime.settings import read_settings


class Measure(Entry):
    field: str
    outcome: str
    days_before: tuple[int, ...]
    scale: tuple[float, ...]
    first_print: str = "the advance estimate"
    origin: str = "pseudo-real-time errors of 2000 to 2013"
    most_errors: int | None = None


class BandSettings(Entry):
    percents: tuple[int, ...]
    degrees: float
    quarters: int
    default_quarters: float
    excluded_years: tuple[int, ...]
    least_real_time_share: float
    measures: dict[str, Measure]


@functools.cache
def load_bands() -> BandSettings:
    return BandSettings(**read_settings("catalog/bands"))
