"""Putting each estimate on the day that its agency would publish it."""

import functools
from collections.abc import Callable, Mapping
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import OBSERVATION_COLUMNS
from gdpnow_assets.datatypes.timeseries import Array, dates_of
from gdpnow_assets.sources.simulated.estimates import ESTIMATES, FIRST_YEAR, PERIODS, lag, month_of, unrevised

FIRST_VINTAGE = date(2014, 1, 1)

_GROWTH_RELEASES = {"GDP_GROWTH_ADVANCE": "gdp", "GDP_GROWTH_SECOND": "gdp_second", "GDP_GROWTH_THIRD": "gdp_third"}
_GDP_RELEASES = tuple(_GROWTH_RELEASES.values())
# BLS collected no consumer prices during the government shutdown.
_NEVER_PUBLISHED = {"cpi": [month_of(2025, 10)]}

# The day on which a release gives each period, or the period some steps after it.
_Days = Callable[[str, int], np.ndarray]


def growth_estimates(real_gdp: Array) -> dict[Series, Array]:
    """Annualized percent growth as each of BEA's three releases gave it."""
    growth = 100 * ((real_gdp / lag(real_gdp)) ** 4 - 1)
    describe = functools.partial(Series, title="Real GDP growth", source="bea", frequency="Q", signed=True)
    return {
        describe(series_id=name, release=release): unrevised(estimate)
        for (name, release), estimate in zip(_GROWTH_RELEASES.items(), growth, strict=True)
    }


def publish(catalog: Catalog, figures: Mapping[Series, Array], through: date) -> pd.DataFrame:
    """A row for each first print and each revision up to the end of `through`."""
    calendar = Calendar(catalog.releases)

    @functools.cache
    def days(release: str, later: int) -> np.ndarray:
        periods = PERIODS[catalog.releases[release].frequency] + later
        return np.array([calendar.day_of(release, period) for period in periods.tolist()], dtype="datetime64[D]")

    tables = [_rows(series, values, _release_days(series, days), through) for series, values in figures.items()]
    counts = [table[0].size for table in tables]
    names = np.array([series.key for series in figures], dtype=object).repeat(counts, axis=0).T
    columns = [*names, *(np.concatenate(column) for column in zip(*tables, strict=True))]
    return pd.DataFrame(dict(zip(OBSERVATION_COLUMNS, columns, strict=True)))


def _release_days(series: Series, days: _Days) -> np.ndarray:
    """When each estimate comes out: with GDP's three, or with a series' own release and its next two."""
    if series.release == _GDP_RELEASES[0]:
        return np.stack([days(release, 0) for release in _GDP_RELEASES])
    regular = np.stack([days(series.release, later) for later in range(ESTIMATES)])
    if series.advance is None:
        return regular
    advance = days(series.advance, 0)
    return np.where(advance < regular[0], np.vstack([advance, regular[:-1]]), regular)


def _rows(series: Series, values: Array, days: np.ndarray, through: date) -> tuple[np.ndarray, np.ndarray, Array]:
    periods = PERIODS[series.frequency]
    dates = dates_of(series.frequency, periods)
    days, values = np.maximum(days, np.datetime64(FIRST_VINTAGE)), values.copy()
    # Of the estimates that fall on one day only the last is seen, and one that repeats the previous is left out.
    for estimate in reversed(range(ESTIMATES - 1)):
        values[estimate] = np.where(days[estimate] == days[estimate + 1], values[estimate + 1], values[estimate])
    news = np.vstack([np.ones(periods.size, bool), values[1:] != values[:-1]])
    collected = dates >= np.datetime64(date(FIRST_YEAR, 1, 1))
    collected &= ~np.isin(periods, _NEVER_PUBLISHED.get(series.release, []))
    period, age = np.nonzero((news & collected & (days <= np.datetime64(through))).T)
    return dates[period], days[age, period], values[age, period]
