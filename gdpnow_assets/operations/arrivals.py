"""Warning of an unusual value as it arrives, by an import or a fetch."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import ordinals_of
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.health.unusual import find_unusual
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.runtime.home import today
from gdpnow_assets.store import Store
from gdpnow_assets.store.editions import Edition
from gdpnow_assets.store.history import History

_MOST_NOWCASTS = 2  # a first import has series that end in many different quarters


def arrival_warnings(store: Store, before: History) -> list[str]:
    """A sentence for each unusual value that has come into the store since its history was `before`.

    A value is judged on the nowcast of the day on which it came out, so a mended or spoiled past month is judged too.
    """
    if store.version() == before.version:
        return []
    after = store.history()
    days = dict(_arrivals(before, after))
    last_days = {pd.Period(day, "Q"): day for day in sorted(days.values())}
    warnings: dict[tuple[str, ...], str] = {}
    for day in list(reversed(last_days.values()))[:_MOST_NOWCASTS]:
        try:
            nowcast = Model().run(after.as_of(day))
        except GdpnowError:  # such as for want of the accounts, which `nowcast` and `status` explain
            continue
        arrived = {key.series_id for key, came in days.items() if pd.Period(came, "Q") == pd.Period(day, "Q")}
        nowcast = PooledModel().run(nowcast, outlook=False)
        heading = (
            f"An unusual value moves the nowcast of {day} to {nowcast.growth.gdp:z.2f}% "
            f"and the pooled figure to {nowcast.pooled.gdp:z.2f}%"
        )
        for concern in find_unusual(nowcast)[0]:
            if arrived.intersection(concern.series):
                warnings.setdefault(concern.series, f"{heading}. {concern.what}. {concern.advice}")
    return list(warnings.values())


def _arrivals(before: History, after: History) -> Iterator[tuple[SeriesKey, date]]:
    """Each of the catalog's series that has a new or changed value, and the day on which the newest such came out."""
    catalog = load_catalog()
    # Nothing could be judged without the accounts, so when they come, all the series count as new.
    is_first = not before.latest(SeriesKey(catalog.headline.real_gdp, "Q"))
    for key, series in catalog.series.items():
        vintage_days = after.records[key].days_between(date.min, today()) if key in after.records else []
        for day in (*vintage_days[-1:], today()):
            new = after.edition(series, day)
            changed = new.periods if is_first else _changed_periods(before.edition(series, day), new)
            if changed.size:
                period = int(ordinals_of(series.frequency, changed)[-1])
                yield key, min(new.known_on or after.calendar.day_of(series.release, period), today())
                break


def _changed_periods(old: Edition, new: Edition) -> np.ndarray:
    common, in_old, in_new = np.intersect1d(old.periods, new.periods, assume_unique=True, return_indices=True)
    return np.setdiff1d(new.periods, common[old.values[in_old] == new.values[in_new]])
