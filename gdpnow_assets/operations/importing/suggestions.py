"""Telling a user that the model will not read a series, and which one it may be."""

import re
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id, likely_ids
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.operations.importing.latest_values import delivered_values, stored_values
from gdpnow_assets.operations.importing.normalization import listed
from gdpnow_assets.sources.files import TRANSFORMING, qualifiers_in
from gdpnow_assets.store import Store

# A file with more series that the model does not read is a publisher's, not a person's attempt at ours.
_MOST_STRANGERS = 40
# Two series are alike if their changes, over this many periods, correlate so well; or if fewer values are the same.
_FEWEST_CHANGES, _LEAST_CORRELATION = 12, 0.9
_FEWEST_EQUAL, _EQUAL_WITHIN = 3, 1e-4
_FREQUENCY_NAMES = {"D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "A": "annual"}


def remarks_on_unread(delivery: Delivery, store: Store, aside: list[str]) -> list[str]:
    catalog, keys = load_catalog().series, delivery.series
    unread = [key for key in keys if key not in catalog and key.series_id not in aside]
    is_idle = not (catalog.keys() & keys or len(delivery.forecasts) or len(delivery.release_dates))
    read = {key.series_id for key in keys if key in catalog}
    unread = [key for key in unread if key.series_id not in read]
    notes = [note for key in unread if (note := _other_frequency(key))]
    if unread and len(unread) <= _MOST_STRANGERS and len(read) <= len(unread):
        notes += _suggestions(delivery, store, unread, is_idle)
    if unread and is_idle:
        names = listed(list(dict.fromkeys(key.series_id for key in unread)))
        notes.insert(0, f"the model will read nothing in this file: it does not use {names}. --as ID gives another id")
    return notes


def _other_frequency(key: SeriesKey) -> str | None:
    """BEA publishes one code at several frequencies, so another frequency of its codes is no surprise."""
    catalog = load_catalog().series
    wanted = [catalog[one] for frequency in "WMQ" if (one := SeriesKey(key.series_id, frequency)) in catalog]
    if not wanted or wanted[0].source == "bea":
        return None
    return (
        f"the model does not read {key.series_id} at this frequency ({key.frequency}): "
        f"it needs {_FREQUENCY_NAMES[wanted[0].frequency]} figures"
    )


def _suggestions(delivery: Delivery, store: Store, unread: list[SeriesKey], by_values: bool) -> list[str]:
    catalog, present = load_catalog().series, set(delivery.series)
    frequencies = {key.frequency for key in unread}
    stored = stored_values(store, [key for key in catalog if key.frequency in frequencies]) if by_values else {}
    notes = []
    for key, values in delivered_values(delivery, unread).items():
        if twin := _most_alike(values, {one: old for one, old in stored.items() if one.frequency == key.frequency}):
            likely, why = [twin], "its values"
        else:
            is_code = any(map(str.isdigit, key.series_id))  # an agency's id says more than the file's name does
            file = PurePosixPath(delivery.origin).stem if len(present) == 1 and not is_code else ""
            ids = likely_ids(key.series_id) or _ids_within(key.series_id) or likely_ids(file)
            named = (SeriesKey(one, key.frequency) for one in ids)
            is_plain = not qualifiers_in(key.series_id) & TRANSFORMING
            likely, why = [one for one in named if is_plain and one in catalog and one not in present], "its name"
        if likely:
            choices = " or ".join(f"{one.series_id} ({catalog[one].title})" for one in likely)
            option = likely[0].series_id if len(present) == 1 else f"'{key.series_id}={likely[0].series_id}'"
            notes.append(f"by {why}, {key.series_id} may be {choices}; if so, import it with --as {option}")
    return notes


def _ids_within(name: str) -> list[str]:
    return list(filter(None, map(known_id, re.findall(r"[A-Z][A-Z\d]{3,}", name))))


def _most_alike(values: pd.Series, stored: dict[SeriesKey, pd.Series]) -> SeriesKey | None:
    days, mine = values.index.to_numpy("datetime64[D]"), values.to_numpy()
    scores = {}
    for key, old in stored.items():
        _, here, there = np.intersect1d(days, old.index.to_numpy("datetime64[D]"), True, return_indices=True)
        scores[key] = _likeness(mine[here], old.to_numpy()[there])
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] >= _LEAST_CORRELATION else None


def _likeness(one: np.ndarray, other: np.ndarray) -> float:
    """1 for the same values; else the correlation of the ranks of their changes, which no one month can carry."""
    if np.allclose(one, other, rtol=_EQUAL_WITHIN, atol=0) and np.unique(one).size >= _FEWEST_EQUAL:
        return 1.0
    changes = np.diff(one), np.diff(other)
    if len(one) <= _FEWEST_CHANGES or min(np.unique(values.round(9)).size for values in changes) < _FEWEST_EQUAL:
        return 0.0
    mine, theirs = map(_centred_ranks, changes)
    return float(mine @ theirs / np.sqrt((mine @ mine) * (theirs @ theirs)))


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    """Ties share their mean rank. pandas takes three times as long, and this is done for every stored series."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[groups] - values.size / 2
