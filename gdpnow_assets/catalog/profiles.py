"""What the catalog's series look like; profiles.toml says what each field means."""

import functools
from datetime import date
from fnmatch import fnmatchcase

from gdpnow_assets.catalog.schema import Entry, Series
from gdpnow_assets.runtime.settings import read_settings


class Profiles(Entry):
    unadjusted: tuple[str, ...]
    percent: tuple[str, ...]
    within_month: tuple[str, ...]
    bounds_since: date
    bounds: dict[str, tuple[float, float]]

    def may_be_unadjusted(self, series: Series) -> bool:
        return any(fnmatchcase(series.series_id, pattern) for pattern in self.unadjusted)

    def is_percent(self, series: Series) -> bool:
        return any(fnmatchcase(series.series_id, pattern) for pattern in self.percent)


@functools.cache
def load_profiles() -> Profiles:
    return Profiles(**read_settings("catalog/profiles"))
