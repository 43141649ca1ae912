"""Tells a user that nothing will read a series, and which of the catalog's it may be."""

from collections.abc import Iterator
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.names import likely_ids
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery, Label, SeriesKey
from gdpnow_assets.evaluation.settings import settings as scoring_settings
from gdpnow_assets.operations.importing.checks import can_rebase, find_mismatch, find_warnings
from gdpnow_assets.operations.importing.latest_values import delivered_values, stored_values
from gdpnow_assets.operations.importing.normalization import scale_factor, short_list
from gdpnow_assets.runtime.additions import per_catalog
from gdpnow_assets.shocks import SERIES as SHOCK_SERIES
from gdpnow_assets.sources.files.publishers.gdpnow_history import GDPNOW, HEADINGS_ADVICE
from gdpnow_assets.sources.files.tables.cells import plain_words
from gdpnow_assets.store import Store

# A file with more unused series than this is a publisher's, and not a person's attempt at ours.
_MAX_UNUSED = 40
# Two copies are of one series if a few values are equal, or if over a longer span most differ by less than this
# share of a typical change, as rounding and recent revisions leave them.
_MIN_EQUAL, _EQUAL_WITHIN = 3, 1e-4
_MIN_CHANGES, _SHARE_OF_CHANGE = 12, 0.25
# Otherwise the bar is high, since a large part moves with its total: their changes must correlate this well, and
# their levels must be this close unless the series can have another base year.
_MIN_CORRELATION, _LEVEL_WITHIN = 0.99, 0.02
_FREQUENCY_NAMES = {"D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "A": "annual"}


@per_catalog
def used_series() -> frozenset[SeriesKey]:
    """Every series that something reads: the nowcast, the scores and bands, or the study of shocks."""
    scoring = scoring_settings()
    scored = [scoring.gdp.level, scoring.gdp.growth, *(estimate.series for estimate in scoring.estimates.values())]
    scored += [name for part in scoring.components.values() for name in (part.contribution, part.level) if name]
    shocks = [SeriesKey(name, frequency) for names in SHOCK_SERIES.values() for name in names for frequency in "MQ"]
    return frozenset([*load_catalog().series, *(SeriesKey(name, "Q") for name in scored), *shocks])


def is_unused(delivery: Delivery) -> bool:
    """Whether nothing will read anything in a delivery."""
    return not (used_series() & set(delivery.series) or len(delivery.forecasts) or len(delivery.release_dates))


def notes_on_unused(delivery: Delivery, store: Store, aside: list[str]) -> list[str]:
    keys = delivery.series
    used = {key.series_id for key in keys if key in used_series()}
    unused = [key for key in keys if key.series_id not in used and key.series_id not in aside]
    nowcasts = [key for key in unused if GDPNOW.search(plain_words(key.series_id))]
    unused = [key for key in unused if key not in nowcasts]
    notes = [
        f"{key.series_id} is stored as a plain series and not as nowcasts: {HEADINGS_ADVICE}, or import ALFRED's "
        "vintages of GDPNOW"
        for key in nowcasts[:1]
    ]
    releases = load_catalog().releases
    if unknown := sorted(set(delivery.release_dates["release"]) - releases.keys()):
        notes.append(
            f"the dates of {short_list(unknown)} will not take effect, since the calendar has no such release. "
            f"Its releases are {', '.join(sorted(releases))}"
        )
    notes += [note for key in unused if (note := _other_frequency(key))]
    if unused and len(used) <= len(unused) <= _MAX_UNUSED:
        notes += _suggestions(delivery, store, unused)
    if unused and is_unused(delivery):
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


def _suggestions(delivery: Delivery, store: Store, unused: list[SeriesKey]) -> list[str]:
    """At most one note for each series of the file. A catalog series goes to the one that is most like it."""
    catalog, present = load_catalog().series, set(delivery.series)
    frequencies = {key.frequency for key in unused}
    candidates = [key for key in catalog if key.frequency in frequencies and key not in present]
    stored = stored_values(store, candidates)
    # A lone column may be named partly by its file, as in `ism.csv` with the heading `Close`.
    file = PurePosixPath(delivery.origin).stem if len(present) == 1 else ""
    matches: list[tuple[float, SeriesKey, SeriesKey]] = []
    for key, values in delivered_values(delivery, unused).items():
        named = likely_ids(key.series_id) or likely_ids(f"{file} {key.series_id}")
        units, label = delivery.units.get(key), delivery.labels.get(key, Label())
        for target in candidates:
            is_named = target.series_id in named
            if target.frequency != key.frequency or not (is_named or target in stored):
                continue
            series, old = catalog[target], stored.get(target)
            new = values * scale_factor(units, series) if units else values
            score = _score(series, new, old, is_named)
            if score is not None and _passes_checks(series, label, new, old):
                matches.append((score, key, target))
    return list(_best_matches(matches, is_alone=len(present) == 1))


def _best_matches(matches: list[tuple[float, SeriesKey, SeriesKey]], *, is_alone: bool) -> Iterator[str]:
    catalog = load_catalog().series
    while matches:
        best, key, target = max(matches, key=lambda match: match[0])
        tied = [other for score, name, other in matches if (score, name) == (best, key)]
        choices = " or ".join(f"{catalog[other].title} ({other.series_id})" for other in tied)
        option = target.series_id if is_alone else f"'{key.series_id}={target.series_id}'"
        evidence = "values" if best else "name"
        yield f"by its {evidence}, {key.series_id} may be {choices}; if so, import it with --as {option}"
        matches = [(score, name, other) for score, name, other in matches if name != key and other != target]


def _passes_checks(series: Series, label: Label, new: pd.Series, stored: pd.Series | None) -> bool:
    return not (find_mismatch(series, label, new, stored) or any(find_warnings(series, new, stored)))


def _score(series: Series, new: pd.Series, stored: pd.Series | None, is_named: bool) -> float | None:
    """A rank of the evidence: 2 for the stored copy's own values, 0 if only the name fits, None if nothing does."""
    by_name = 0.0 if is_named else None
    if stored is None:
        return by_name
    new_days, stored_days = (copy.index.to_numpy("datetime64[D]") for copy in (new, stored))
    _, in_new, in_stored = np.intersect1d(new_days, stored_days, assume_unique=True, return_indices=True)
    values, old = new.to_numpy()[in_new], stored.to_numpy()[in_stored]
    if not len(values):
        return by_name
    if np.allclose(values, old, rtol=_EQUAL_WITHIN, atol=0) and np.unique(values).size >= _MIN_EQUAL:
        return 2.0
    gap = np.median(np.abs(values - old))
    if len(values) > _MIN_CHANGES and gap < _SHARE_OF_CHANGE * np.median(np.abs(np.diff(old))):
        return 1.5
    if gap > _LEVEL_WITHIN * np.median(np.abs(old)) and not can_rebase(series):
        return None
    correlation = _rank_correlation(np.diff(values), np.diff(old))
    return correlation if correlation >= _MIN_CORRELATION else by_name


def _rank_correlation(changes: np.ndarray, stored: np.ndarray) -> float:
    """The correlation of ranks, which no one month can carry. It is 0 if there are too few changes to tell."""
    if len(changes) < _MIN_CHANGES or min(np.unique(steps.round(9)).size for steps in (changes, stored)) < _MIN_EQUAL:
        return 0.0
    ranks, stored_ranks = _centred_ranks(changes), _centred_ranks(stored)
    return float(ranks @ stored_ranks / np.sqrt((ranks @ ranks) * (stored_ranks @ stored_ranks)))


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    """Ties share their mean rank. pandas takes three times as long, and this is done for every stored series."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (counts.cumsum() - counts / 2)[groups] - values.size / 2
