"""The first prints that the outlook's figures are scored against, and that all bands are for."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.outlook import MonthlyPrice, load_outlook
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import Array, TimeSeries, ordinals_of
from gdpnow_assets.evaluation.estimates import gdp_estimates, growth_of, prints
from gdpnow_assets.evaluation.settings import ADVANCE, settings
from gdpnow_assets.model.outlook.figures import MEASURES
from gdpnow_assets.model.outlook.year import year_growth
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import RELEASE_CYCLE, History

_COLUMNS = ["quarter", "growth", "published_on"]


def first_prints(store: Store, history: History) -> dict[str, pd.DataFrame]:
    """For each measure, a row for each quarter that has a first print: `growth`, and the day it was `published_on`.

    A year's figures are in the row of its fourth quarter.
    """
    return {name: read(store, history) for name, read in FIRST_PRINTS.items() if name in MEASURES}


def _gdp_prices(store: Store, history: History) -> pd.DataFrame:
    """The price index, or else the implicit deflator, which BEA's chain weighting keeps close to it."""
    index = _advance(store, history, load_outlook().gdp.series)
    return _first_of(index, _compounded(_advance_nominal(store, history), _real_gdp(store, history), -1))


def _nominal_gdp(store: Store, history: History) -> pd.DataFrame:
    """GDP in dollars, or else real growth compounded with the price index."""
    index = _advance(store, history, load_outlook().gdp.series)
    return _first_of(_advance_nominal(store, history), _compounded(_real_gdp(store, history), index, 1))


def _real_gdp(store: Store, history: History) -> pd.DataFrame:
    return gdp_estimates(store, history.calendar)


def _pce_prices(entry: MonthlyPrice, store: Store, history: History) -> pd.DataFrame:
    """The quarter's mean over the one before, in the first vintage that has its third month."""
    days = store.query(
        "SELECT series_id, period, min(known_on) AS day FROM observations WHERE series_id IN (SELECT "
        "unnest(?::VARCHAR[])) AND frequency = 'M' AND month(period) % 3 = 0 AND value IS NOT NULL "
        "GROUP BY ALL HAVING day IS NOT NULL ORDER BY day, series_id",
        [list(entry.series)],
    )
    rows = []
    for series_id, period, known_on in days.itertuples(index=False):
        key, month, day = SeriesKey(series_id, "M"), pd.Period(period, "M"), known_on.date()
        # A later vintage, such as a file's first, holds revised figures.
        if day <= history.calendar.day_of(history.series[key].release, month.ordinal) + RELEASE_CYCLE:
            before, now = _levels(history, key, day, month.ordinal, 6).reshape(2, 3).mean(axis=1)
            rows.append((str(month.asfreq("Q")), 100 * ((now / before) ** 4 - 1), day))
    return _by_quarter(rows)


def _year(measure: str, store: Store, history: History) -> pd.DataFrame:
    """Each year's growth in the advance estimate of its fourth quarter."""
    found = prints(store, history.calendar, [load_catalog().headline.real_gdp, settings().gdp.level], ADVANCE)
    rows = []
    for series_id, quarter, day in found[["series_id", "quarter", "published_on"]].itertuples(index=False):
        if (period := pd.Period(quarter, "Q")).quarter == 4:
            levels = _levels(history, SeriesKey(series_id, "Q"), day, period.ordinal, 8)
            rows.append((quarter, year_growth(levels.tolist())[measure], day))
    return _by_quarter(rows)


def _levels(history: History, key: SeriesKey, day: date, last: int, count: int) -> Array:
    """Some periods of a day's true vintage, up to the ordinal `last`."""
    edition = history.edition(history.series[key], day)
    if edition.known_on is None:
        return np.full(count, np.nan)
    series = history.series[key]
    values = TimeSeries.from_ordinals(series.frequency, ordinals_of(series.frequency, edition.periods), edition.values)
    return values.window(last + 1 - count, last + 1)


def _advance(store: Store, history: History, series_id: str) -> pd.DataFrame:
    levels = prints(store, history.calendar, [series_id], ADVANCE)
    return _by_quarter(zip(levels["quarter"], growth_of(levels), levels["published_on"], strict=True))


def _advance_nominal(store: Store, history: History) -> pd.DataFrame:
    return _advance(store, history, load_catalog().headline.nominal_gdp)


def _compounded(first: pd.DataFrame, second: pd.DataFrame, power: int) -> pd.DataFrame:
    both = first.merge(second, on="quarter", suffixes=("", "_second"))
    growth = 100 * ((1 + both["growth"] / 100) * (1 + both["growth_second"] / 100) ** power - 1)
    return _by_quarter(
        zip(both.index, growth, map(max, both["published_on"], both["published_on_second"]), strict=True)
    )


def _first_of(best: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    return _by_quarter([*best[_COLUMNS[1:]].itertuples(), *other[_COLUMNS[1:]].itertuples()])


def _by_quarter(rows: Iterable[tuple]) -> pd.DataFrame:
    """The first row of each quarter."""
    table = pd.DataFrame(list(rows), columns=_COLUMNS).astype({"quarter": str, "growth": float}).dropna()
    return table.drop_duplicates("quarter").set_index("quarter").sort_index()


FIRST_PRINTS: dict[str, Callable[[Store, History], pd.DataFrame]] = {
    "gdp": _real_gdp,
    "gdp_prices": _gdp_prices,
    "pce_prices": partial(_pce_prices, load_outlook().pce),
    "core_pce_prices": partial(_pce_prices, load_outlook().core_pce),
    "nominal_gdp": _nominal_gdp,
    "next_quarter": _real_gdp,
    "q4_over_q4": partial(_year, "q4_over_q4"),
    "annual_average": partial(_year, "annual_average"),
}
