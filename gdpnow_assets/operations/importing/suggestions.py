"""Telling a user that the model will not read a series, and which one it may be."""

import re
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import known_id, likely_ids
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.operations.importing.latest_values import delivered_values, stored_values
from gdpnow_assets.operations.importing.normalization import short_list
from gdpnow_assets.sources.files import TRANSFORMING, qualifiers_in
from gdpnow_assets.store import Store

# A file with more series that the model does not read is a publisher's, not a person's attempt at ours.
_MAX_UNUSED = 40
# Two series are alike if their changes, over this many periods, correlate so well; or if fewer values are the same.
_MIN_CHANGES, _MIN_CORRELATION = 12, 0.9
_MIN_EQUAL, _EQUAL_WITHIN = 3, 1e-4
_FREQUENCY_NAMES = {"D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "A": "annual"}


def notes_on_unused(delivery: Delivery, store: Store, aside: list[str]) -> list[str]:
    catalog, keys = load_catalog().series, delivery.series
    unused = [key for key in keys if key not in catalog and key.series_id not in aside]
    nothing_used = not (catalog.keys() & keys or len(delivery.forecasts) or len(delivery.release_dates))
    read = {key.series_id for key in keys if key in catalog}
    unused = [key for key in unused if key.series_id not in read]
    notes = [note for key in unused if (note := _other_frequency(key))]
    if unused and len(unused) <= _MAX_UNUSED and len(read) <= len(unused):
        notes += _suggestions(delivery, store, unused, nothing_used)
    if unused and nothing_used:
        names = short_list(list(dict.fromkeys(key.series_id for key in unused)))
        notes.insert(0, f"the model will read nothing in this file: it does not use {names}. --as ID gives another id")
    return notes


def _other_frequency(key: SeriesKey) -> str | None:
    """A note if the model reads this id at another frequency. BEA's files hold several, so its codes get none."""
    wanted = [series for series in load_catalog().series.values() if series.series_id == key.series_id]
    if not wanted or wanted[0].source == "bea":
        return None
    return (
        f"the model does not read {key.series_id} at this frequency ({key.frequency}): "
        f"it needs {_FREQUENCY_NAMES[wanted[0].frequency]} figures"
    )


def _suggestions(delivery: Delivery, store: Store, unused: list[SeriesKey], by_values: bool) -> list[str]:
    catalog, present = load_catalog().series, set(delivery.series)
    frequencies = {key.frequency for key in unused}
    stored = stored_values(store, [key for key in catalog if key.frequency in frequencies]) if by_values else {}
    notes = []
    for key, values in delivered_values(delivery, unused).items():
        comparable = {other: old for other, old in stored.items() if other.frequency == key.frequency}
        if match := _most_similar(values, comparable):
            likely, why = [match], "its values"
        else:
            is_code = any(map(str.isdigit, key.series_id))  # an agency's id says more than the file's name does
            file = PurePosixPath(delivery.origin).stem if len(present) == 1 and not is_code else ""
            ids = likely_ids(key.series_id) or _ids_within(key.series_id) or likely_ids(file)
            named = (SeriesKey(candidate, key.frequency) for candidate in ids)
            is_plain = not qualifiers_in(key.series_id) & TRANSFORMING
            likely, why = [new for new in named if is_plain and new in catalog and new not in present], "its name"
        if likely:
            choices = " or ".join(f"{candidate.series_id} ({catalog[candidate].title})" for candidate in likely)
            option = likely[0].series_id if len(present) == 1 else f"'{key.series_id}={likely[0].series_id}'"
            notes.append(f"by {why}, {key.series_id} may be {choices}; if so, import it with --as {option}")
    return notes


def _ids_within(name: str) -> list[str]:
    return list(filter(None, map(known_id, re.findall(r"[A-Z][A-Z\d]{3,}", name))))


def _most_similar(values: pd.Series, stored: dict[SeriesKey, pd.Series]) -> SeriesKey | None:
    days, mine = values.index.to_numpy("datetime64[D]"), values.to_numpy()
    scores = {}
    for key, old in stored.items():
        _, here, there = np.intersect1d(days, old.index.to_numpy("datetime64[D]"), True, return_indices=True)
        scores[key] = _similarity(mine[here], old.to_numpy()[there])
    best = max(scores, key=scores.__getitem__, default=None)
    return best if best and scores[best] >= _MIN_CORRELATION else None


def _similarity(values: np.ndarray, stored: np.ndarray) -> float:
    """1 for the same values; else the correlation of the ranks of their changes, which no one month can carry."""
    if np.allclose(values, stored, rtol=_EQUAL_WITHIN, atol=0) and np.unique(values).size >= _MIN_EQUAL:
        return 1.0
    changes = np.diff(values), np.diff(stored)
    if len(values) <= _MIN_CHANGES or min(np.unique(steps.round(9)).size for steps in changes) < _MIN_EQUAL:
        return 0.0
    ranks, stored_ranks = map(_centred_ranks, changes)
    return float(ranks @ stored_ranks / np.sqrt((ranks @ ranks) * (stored_ranks @ stored_ranks)))


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    """Ties share their mean rank. pandas takes three times as long, and this is done for every stored series."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[groups] - values.size / 2
