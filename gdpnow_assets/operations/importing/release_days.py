"""Moves figures that are dated by their day of publication to the periods that they measure."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.names import known_id, likely_ids
from gdpnow_assets.catalog.profiles import load_profiles
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.datatypes.timeseries import dates_of
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.normalization import series_mask, short_list
from gdpnow_assets.store import Store

# How far ahead of the calendar's day a release can come.
_EARLY = {"W": timedelta(3), "M": timedelta(12), "Q": timedelta(12)}
# A survey of one month can slip into the first days of the next.
_SLIP = timedelta(4)
# Dates under a plain heading are release days if there are this many, and this share are within a week of one.
_MIN_DAYS, _MIN_SHARE, _NEAR_DAYS = 3, 0.8, 7


def assign_periods(delivery: Delivery, store: Store) -> Delivery:
    labels = {key: label for key, label in delivery.labels.items() if label.by_release or label.days}
    if not labels:
        return delivery
    calendar = store.calendar()
    if stated := [key for key, label in labels.items() if label.by_release]:
        delivery = _from_release_days(delivery, stated, calendar)
    uncertain = []
    for key, label in labels.items():
        series = load_catalog().series.get(key)
        if label.days and series and _are_release_days(calendar, series, label.days):
            delivery = _move_to_periods(delivery, series, label.days, calendar)
        elif label.days:
            uncertain.append(key.series_id)
    if not uncertain:
        return delivery
    note = (
        f"{short_list(uncertain)}: dated on varying days, each taken to lie in the period measured. "
        "If they are days of publication, head the column `release date`"
    )
    return replace(delivery, skipped=(note, *delivery.skipped))


def _from_release_days(delivery: Delivery, keys: list[SeriesKey], calendar: Calendar) -> Delivery:
    """Find the period of each release day, which stays as the vintage. Series outside the catalog are left out."""
    found = {key: series for key in keys if (series := _catalog_series(key.series_id))}
    unknown = [key for key in keys if key not in found]
    if not found:
        example = next(iter(likely_ids(unknown[0].series_id)), "ID")
        raise InputError(
            f"{delivery.origin} dates {short_list([key.series_id for key in unknown])} by days of publication, not by "
            f"the periods measured. Add a column `period`, or name a series of the catalog with --as {example}."
        )
    rows, notes = delivery.observations.copy(), []
    for key in unknown:
        rows = rows[~series_mask(rows, key)]
        notes.append(f"{key.series_id} is left out: only its days of publication are given. Add a column `period`")
    for key, series in found.items():
        chosen = series_mask(rows, key)
        days = list(rows.loc[chosen, "known_on"].dt.date)
        periods = _periods(calendar, series, days)
        rows.loc[chosen, "period"], rows.loc[chosen, "frequency"] = periods, series.frequency
        notes.append(f"{series.series_id} is dated by days of publication: {_example(series, days, periods)}")
    new_keys = {key: series.key for key, series in found.items()}
    return replace(
        delivery,
        observations=rows,
        units={new_keys.get(key, key): text for key, text in delivery.units.items()},
        labels={new_keys.get(key, key): label for key, label in delivery.labels.items()},
        skipped=(*notes, *delivery.skipped),
    )


def _move_to_periods(delivery: Delivery, series: Series, days: Sequence[date], calendar: Calendar) -> Delivery:
    """Redate a series whose plain dates are release days. It stays a revised copy, since it may hold revisions."""
    periods = _periods(calendar, series, days)
    written = pd.PeriodIndex(days, freq=series.frequency).to_timestamp()
    if len(set(periods)) < len(days) or written.has_duplicates:
        raise InputError(
            f"{delivery.origin}: the dates of {series.series_id} look like its days of publication, but some fall to "
            "one period. Date each figure by the period that it measures, as in 2024-01."
        )
    rows = delivery.observations.copy()
    chosen = series_mask(rows, series.key)
    rows.loc[chosen, "period"] = rows.loc[chosen, "period"].map(pd.Series(periods, written))
    note = (
        f"the dates of {series.series_id} are its days of publication, by the calendar: "
        f"{_example(series, days, periods)}. If they are the periods measured, write them as 2024-01"
    )
    return replace(delivery, observations=rows, skipped=(note, *delivery.skipped))


def _catalog_series(series_id: str) -> Series | None:
    """The catalog's series with this id. The monthly one wins where BEA uses a code for two frequencies."""
    keys = (SeriesKey(known_id(series_id) or series_id, frequency) for frequency in "MQW")
    return next(filter(None, map(load_catalog().series.get, keys)), None)


def _periods(calendar: Calendar, series: Series, days: Sequence[date]) -> np.ndarray:
    if series.release in load_profiles().within_month:
        return np.array([day - _SLIP for day in days], "datetime64[M]").astype("datetime64[us]")
    ordinals = [_nearest_release(calendar, series, day) for day in days]
    return dates_of(series.frequency, np.array(ordinals)).astype("datetime64[us]")


def _nearest_release(calendar: Calendar, series: Series, day: date) -> int:
    """The ordinal of the period that was last published by a day, or is about to be."""
    upcoming = calendar.due(series.release, day)
    wait, since = calendar.day_of(series.release, upcoming) - day, day - calendar.latest(series.release, day)
    return upcoming if wait <= min(_EARLY[series.frequency], since) else upcoming - 1


def _are_release_days(calendar: Calendar, series: Series, days: Sequence[date]) -> bool:
    """Whether the days fit the series' calendar at least as well as they fit the first working days of months."""
    if len(days) < _MIN_DAYS or series.release in load_profiles().within_month:
        return False
    scheduled = [calendar.day_of(series.release, _nearest_release(calendar, series, day)) for day in days]
    written = np.array(days, "datetime64[D]")
    misses = np.abs(written - np.array(scheduled, "datetime64[D]")).astype(int)
    firsts = np.busday_offset(written.astype("datetime64[M]").astype("datetime64[D]"), 0, roll="forward")
    fits_better = np.median(misses) <= np.median(np.abs(written - firsts).astype(int))
    return bool(fits_better and np.mean((misses <= _NEAR_DAYS) & np.is_busday(written)) >= _MIN_SHARE)


def _example(series: Series, days: Sequence[date], periods: np.ndarray) -> str:
    day, period = max(zip(days, periods, strict=True))
    name = pd.Timestamp(period).date() if series.frequency == "W" else pd.Timestamp(period).to_period(series.frequency)
    return f"the figure of {day} is stored for {name}, and the others likewise"
