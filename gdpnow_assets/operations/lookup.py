"""One series as it was known on a day."""

import difflib
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import catalog_names
from gdpnow_assets.datatypes.delivery import FREQUENCIES, MONTHS_IN_PERIOD, SeriesKey
from gdpnow_assets.datatypes.timeseries import dates_of
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.model.accounts import HOW_TO_GET_DATA
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import RELEASE_CYCLE, History
from gdpnow_assets.store.record import Record

_WEEK = np.timedelta64(7, "D")


def look_up(store: Store, name: str, day: date, frequency: str | None = None) -> pd.Series:
    """A raw series, or an indicator or price as the model builds it, indexed by date.

    Its `attrs` hold the `series_id`, `frequency`, kind of `data`, the periods that were `filled`, and those
    that are an older copy's, `linked` on by growth.
    """
    stored = list(store.contents())
    if key := _find(stored, name, frequency):
        return _raw_series(store, key, day)
    for step in (name, keys.indicator(name), keys.price(name)):
        if step.startswith((keys.indicator(""), keys.price(""))) and step in model_graph().steps and stored:
            return _model_series(store, step, day)
    if not stored:
        raise MissingDataError(f"the store is empty. {HOW_TO_GET_DATA}")
    close = difflib.get_close_matches(name.upper(), {key.series_id for key in stored}, n=3)
    what = f"{name!r} at frequency {frequency}" if frequency else repr(name)
    raise InputError(f"the store has no series {what}" + (f"; the nearest are {', '.join(close)}" if close else ""))


def _find(stored: list[SeriesKey], name: str, frequency: str | None) -> SeriesKey | None:
    """Prefer a stored id to an alias, and the monthly series where BEA uses one code for two frequencies."""
    is_stored = any(key.series_id.casefold() == name.casefold() for key in stored)
    wanted = name if is_stored else catalog_names().get(name.casefold(), name)
    matches = [key for key in stored if key.series_id.casefold() == wanted.casefold()]
    matches = [key for key in matches if frequency is None or key.frequency == frequency.upper()]
    order = ["M", *FREQUENCIES]
    return min(matches, key=lambda key: (key.series_id != wanted, order.index(key.frequency)), default=None)


def _raw_series(store: Store, key: SeriesKey, day: date) -> pd.Series:
    history = store.history(also=[key.series_id])
    if series := load_catalog().series.get(key):
        edition = history.edition(series, day)
    else:
        overdue = _first_unpublished(key.frequency, day - 2 * RELEASE_CYCLE)
        edition = history.records[key].as_of(day, _first_unpublished(key.frequency, day), overdue)
    kind = "simulated" if history.simulated else "real-time" if edition.known_on else "pseudo-real-time"
    found = pd.Series(edition.values, pd.DatetimeIndex(edition.periods), name=key.series_id)
    found.attrs = {**key._asdict(), "data": kind, "filled": [], "linked": [str(period) for period in edition.linked]}
    return found


def newest_values(history: History, key: SeriesKey, day: date) -> pd.Series:
    """The copy or vintage that `look_up` reads on a day, with any periods that the calendar would cut off."""
    if series := history.series.get(key):
        due = history.calendar.due(series.release, day - RELEASE_CYCLE)
        overdue = dates_of(key.frequency, np.array([due - 1]))[0]
    else:
        overdue = _first_unpublished(key.frequency, day - 2 * RELEASE_CYCLE)
    edition = history.records.get(key, Record()).as_of(day, np.datetime64(date.max), overdue)
    return pd.Series(edition.values, pd.DatetimeIndex(edition.periods))


def _first_unpublished(frequency: str, day: date) -> np.datetime64:
    """Outside the catalog there is no calendar: a period counts as out at the end of the month after it."""
    if frequency not in MONTHS_IN_PERIOD:
        return np.datetime64(day) - (_WEEK if frequency == "W" else 0)
    months = MONTHS_IN_PERIOD[frequency]
    whole_months = (np.datetime64(day) + 1).astype("datetime64[M]").astype(int) - 1
    return np.datetime64(int(whole_months // months * months), "M").astype("datetime64[D]")


def _model_series(store: Store, step: str, day: date) -> pd.Series:
    vintage = store.history().as_of(day)
    result = Model().run(vintage).values[step]
    found = result.values.by_date().rename(step)
    filled = [str(period.date()) for period in result.filled.by_date().index]
    found.attrs = {"series_id": step, "frequency": result.values.frequency, "data": vintage.kind, "filled": filled}
    found.attrs["linked"] = []
    return found
