"""Checks that imported values can be the series whose id they carry, by their labels and the stored copy.

The checks must pass a revision, and a change of base year, which moves an index or chained dollars by a
steady factor. They use medians, so that a pandemic or one bad figure does not decide them.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.profiles import load_profiles
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Delivery, Label, Qualifier, SeriesKey
from gdpnow_assets.errors import InputError
from gdpnow_assets.operations.importing.latest_values import delivered_values, stored_values
from gdpnow_assets.runtime.home import today
from gdpnow_assets.sources.files import qualifiers_in
from gdpnow_assets.sources.files.tables.deliveries import rename_series
from gdpnow_assets.store import Store

# The largest ratios of new to stored levels that a revision, any correct figure and a new base year can explain.
_REVISION_RATIO, _PLAUSIBLE_RATIO, _REBASING_RATIO = 3, 15, 50
_MIN_SHARED, _MIN_SHARED_IF_SIGNED = 3, 6
_MAX_NEGATIVE_SHARE = 0.05
# A copy looks unadjusted if its typical change is this many times the other's, and differs from it by this much.
_ROUGHNESS_RATIO, _MIN_SWING = 4, 0.004
# A pattern is seasonal if the month of the year explains this share of the variance, over at least this many changes.
_SEASONAL_SHARE, _MIN_SEASONAL_PERIODS = 0.6, 36
# Two copies differ by a yearly pattern if the gaps between their changes correlate so well with those of a year
# before, over the last ten years.
_YEARLY_CORRELATION, _MIN_YEARLY_PAIRS, _COMPARED_YEARS = 0.8, 10, 10
# Revised seasonal factors also give such a pattern, but only over the last five years. In that short a span, a copy
# is unadjusted only if its own seasonal pattern is this many times the other's.
_REVISED_YEARS, _SEASONALITY_RATIO = 6, 1.5
# A copy is misdated if shifting it by a period leaves only this share of the gaps between the two copies' changes.
_SHIFT_REMAINDER, _MIN_GAP, _MIN_SHIFT_PERIODS = 0.25, 0.001, 12


class Mismatch(NamedTuple):
    """Why values cannot be a series. `kind` is the suffix of the id under which they are kept aside."""

    kind: str
    reason: str


def validate(delivery: Delivery, store: Store, *, force: bool) -> tuple[Delivery, list[str]]:
    """Rename each series that does not fit its id, and also return the new ids. Refuse a file in which none fits."""
    catalog, keys = load_catalog().series, delivery.series
    in_catalog = [key for key in keys if key in catalog]
    stored, mismatches, warnings = stored_values(store, in_catalog), {}, _future_dates(delivery)
    for key, values in delivered_values(delivery, in_catalog).items():
        if mismatch := find_mismatch(catalog[key], delivery.labels.get(key, Label()), values, stored.get(key)):
            mismatches[key] = mismatch
        else:
            found = find_warnings(catalog[key], values, stored.get(key))
            warnings += [f"check {catalog[key].title} ({key.series_id}): it {warning}" for warning in found]
    if force:
        notes = [f"{_describe(key, mismatch)}. Stored all the same" for key, mismatch in mismatches.items()]
        return replace(delivery, skipped=(*notes, *warnings, *delivery.skipped)), []
    if mismatches and len(mismatches) == len(keys):
        reasons = "; ".join(_describe(*item) for item in list(mismatches.items())[:3])
        raise InputError(
            f"{delivery.origin}: {reasons}. Nothing was stored. "
            "Give it another id with --as, or store it anyway with `gdpnow import --force`."
        )
    aside = {key: _key_aside(key, mismatch, keys) for key, mismatch in mismatches.items()}
    notes = [
        f"{_describe(key, mismatches[key])}. Kept aside as {other.series_id}; `gdpnow import --force` overrides this"
        for key, other in aside.items()
    ]
    validated = replace(rename_series(delivery, aside), skipped=(*notes, *warnings, *delivery.skipped))
    return validated, [key.series_id for key in aside.values()]


def _future_dates(delivery: Delivery) -> list[str]:
    """A warning if a period begins after today or after its own day of publication, or that day is yet to come."""
    rows, now = delivery.observations.dropna(subset="value"), pd.Timestamp(today())
    if rows.empty:
        return []
    early = rows[(rows["period"] > rows["known_on"].fillna(now)) | (rows["known_on"] > now)]
    if early.empty:
        return []
    row = early.loc[early["period"].idxmax()]
    published = "" if pd.isna(row["known_on"]) else f", published on {row['known_on']:%Y-%m-%d}"
    more = f" (and {len(early) - 1:,} more such)" if len(early) > 1 else ""
    return [
        f"check the dates: {row['series_id']} has a value for {row['period']:%Y-%m-%d}{published}{more}, which "
        "lies in the future. If that is a typing error or a forecast, undo this import and correct it"
    ]


def _describe(key: SeriesKey, mismatch: Mismatch) -> str:
    return f"{load_catalog().series[key].title} ({key.series_id}) does not fit: {mismatch.reason}"


def _key_aside(key: SeriesKey, mismatch: Mismatch, taken: list[SeriesKey]) -> SeriesKey:
    other = key._replace(series_id=f"{key.series_id}_{mismatch.kind}")
    return _key_aside(other, mismatch, taken) if other in taken else other


def find_mismatch(series: Series, label: Label, new: pd.Series, stored: pd.Series | None) -> Mismatch | None:
    """The first reason why the new values cannot be this series. Both copies are in the catalog's units, by period."""
    return next(_mismatches(series, label, new, stored), None)


def find_warnings(series: Series, new: pd.Series, stored: pd.Series | None) -> Iterator[str]:
    """Describe what looks wrong where the evidence is too weak to refuse the values."""
    profiles = load_profiles()
    if stored is not None:
        # An index can start so low that rounding alone doubles it or makes it zero.
        ratios = (new / stored[stored > stored.max() / _REBASING_RATIO**2]).dropna()
        far = ratios[(ratios > _PLAUSIBLE_RATIO) | (ratios < 1 / _PLAUSIBLE_RATIO)]
        if not series.signed and 0 < len(far) < len(ratios) / 2:
            day = far.index[-1]
            yield f"is {new[day]:.6g} for {day:%Y-%m-%d}, where the stored copy has {stored[day]:.6g}"
        is_comparable = _is_adjusted(series) and (new > 0).all() and (stored > 0).all()
        if is_comparable and _seasonality_ratio(_changes(np.log(new)), _changes(np.log(stored))) > 1:
            yield "differs from the stored copy by a yearly pattern: it is unadjusted, or has other seasonal factors"
        return
    recent = new[new.index >= pd.Timestamp(profiles.bounds_since)]
    if series.series_id in profiles.bounds and len(recent):
        low, high = profiles.bounds[series.series_id]
        if not low <= recent.median() <= high:
            units = f" {series.units}" if series.units else ""
            yield f"is about {recent.median():,.6g}, where a level of {low:,.0f} to {high:,.0f}{units} is expected"
    if _is_adjusted(series) and (new > 0).all() and _seasonal_share(_changes(np.log(new))) > _SEASONAL_SHARE:
        yield "has a seasonal pattern, and the model reads it as seasonally adjusted"


def _mismatches(series: Series, label: Label, new: pd.Series, stored: pd.Series | None) -> Iterator[Mismatch]:
    for qualifier in Qualifier:
        if qualifier in label.qualifiers and _contradicts(qualifier, series):
            words = label.qualifiers[qualifier][:80]
            yield Mismatch(qualifier.name, f"the file says that it is {qualifier} ({words!r}), which it should not be")
    if not series.signed and (new < 0).mean() > _MAX_NEGATIVE_SHARE:
        yield Mismatch("SIGN", f"it should be a level, but has negative values such as {new.min():.6g}")
    if stored is None:
        return
    shared = pd.concat({"new": new, "old": stored}, axis=1, join="inner")
    if (stored > 0).all() and (new.median() > 0 or len(new) >= _MIN_SHARED):
        yield from _level_mismatches(series, new, stored, shared)
    elif len(shared) >= _MIN_SHARED_IF_SIGNED:
        yield from _signed_mismatches(series, shared["new"], shared["old"])


def _contradicts(qualifier: Qualifier, series: Series) -> bool:
    in_title, profiles = qualifiers_in(series.title), load_profiles()
    # A survey's balance of answers is fairly called a percentage, a change or a forecast.
    is_balance = series.signed and profiles.is_percent(series)
    match qualifier:
        case _ if qualifier in in_title:
            return False
        case Qualifier.UNADJUSTED:
            return not profiles.may_be_unadjusted(series)
        case Qualifier.ADJUSTED:
            return Qualifier.UNADJUSTED in in_title
        case Qualifier.PERCENT:
            return not profiles.is_percent(series)
        case Qualifier.CHANGE | Qualifier.FORECAST:
            return not is_balance
        case Qualifier.REAL | Qualifier.INDEX:
            return series.units is not None
        case Qualifier.NOMINAL:
            return Qualifier.REAL in in_title
    return True


def _level_mismatches(series: Series, new: pd.Series, stored: pd.Series, shared: pd.DataFrame) -> Iterator[Mismatch]:
    beside = shared["old"] if len(shared) else stored.reindex(new.index, method="nearest")
    ratios = (new / beside).dropna()
    ratio = ratios.median() if len(shared) else ratios.iloc[0 if new.index[0] > stored.index[-1] else -1]
    if ratio <= 0 and len(new) >= _MIN_SHARED:
        yield Mismatch("SIGN", "its values are not positive, and those of the stored copy are")
    elif ratio > 0 and max(ratio, 1 / ratio) > _max_ratio(series, shared):
        yield _scale_mismatch(series, ratio)
    elif len(shared) > _MIN_SHARED and (new > 0).all():
        new_changes, old_changes = _changes(np.log(new)), _changes(np.log(stored))
        yield from _seasonal_mismatches(series, new_changes, old_changes)
        yield from _timing_mismatches(new_changes, old_changes)


def can_rebase(series: Series) -> bool:
    """Whether a series is an index or in chained dollars, so that a new base year changes its level."""
    return Qualifier.REAL in qualifiers_in(series.title) or series.units is None


def _max_ratio(series: Series, shared: pd.DataFrame) -> float:
    """How far the level can be from the stored copy's, if this is the same series."""
    has_any_scale = series.source == "supplied" and series.series_id.islower()  # an indicator's scale is the user's
    if len(shared) < _MIN_SHARED:
        return np.inf if has_any_scale else _PLAUSIBLE_RATIO
    logs = np.log(shared[(shared > 0).all(axis=1)])
    gaps, old = logs["new"] - logs["old"], logs["old"]
    # The changes are compared too, since a copy may itself jump where two base years are joined.
    is_steady = gaps.std() <= old.std() / 2 or _changes(gaps).abs().median() <= _changes(old).abs().median() / 2
    if can_rebase(series) and is_steady:
        return np.inf if has_any_scale else _REBASING_RATIO
    return _REVISION_RATIO


def _scale_mismatch(series: Series, ratio: float) -> Mismatch:
    size = f"{ratio:,.4g} times" if ratio > 1 else f"1/{1 / ratio:,.4g} of"
    reason = f"it is {size} the stored copy, so in other units or not a level"
    if series.units:
        other = "millions" if series.units != "millions" else "billions" if ratio < 1 else "thousands"
        reason += f"; if it is not in {series.units}, state its units, as in `{series.series_id} ({other})`"
    return Mismatch("SCALE", reason)


def _signed_mismatches(series: Series, new: pd.Series, old: pd.Series) -> Iterator[Mismatch]:
    new_size, old_size = new.abs().median(), old.abs().median()
    if not (new_size and old_size):
        return
    if (new * old < 0).mean() > 0.9:
        yield Mismatch("SIGN", "its sign is the opposite of the stored copy's")
    elif max(new_size / old_size, old_size / new_size) > _REBASING_RATIO and not series.series_id.islower():
        yield _scale_mismatch(series, new_size / old_size)
    else:
        yield from _timing_mismatches(_changes(new / old_size), _changes(old / old_size))


def _seasonal_mismatches(series: Series, new_changes: pd.Series, old_changes: pd.Series) -> Iterator[Mismatch]:
    if _is_adjusted(series) and _is_more_seasonal(new_changes, old_changes):
        yield Mismatch("UNADJUSTED", "it has seasonal swings that the stored copy lacks, so it looks unadjusted")
    if Qualifier.UNADJUSTED in qualifiers_in(series.title) and _is_more_seasonal(old_changes, new_changes):
        yield Mismatch("ADJUSTED", "it lacks the stored copy's swings, as if it were seasonally adjusted")


def _is_adjusted(series: Series) -> bool:
    return Qualifier.UNADJUSTED not in qualifiers_in(series.title) and not load_profiles().may_be_unadjusted(series)


def _is_more_seasonal(changes: pd.Series, reference: pd.Series) -> bool:
    gaps = (changes - reference).dropna()
    if len(gaps) < _MIN_SHARED:
        return False
    # A few periods may happen to be calm, so the copy's own recent past counts too, and so does its rounding.
    recent = reference.tail(_MIN_SEASONAL_PERIODS).abs()
    calm = max(reference[gaps.index].abs().median(), recent.median(), recent[recent > 0].min())
    if gaps.abs().median() > _MIN_SWING and changes[gaps.index].abs().median() > _ROUGHNESS_RATIO * calm:
        return True
    is_long = gaps.index[-1] - pd.DateOffset(years=_REVISED_YEARS) > gaps.index[0]
    return _seasonality_ratio(changes, reference) > (1 if is_long else _SEASONALITY_RATIO)


def _seasonality_ratio(changes: pd.Series, reference: pd.Series) -> float:
    """The size of one copy's seasonal pattern over the other's. It is 0 unless they differ by a yearly pattern."""
    gaps = (changes - reference).dropna()
    if not gaps.any():
        return 0.0
    gaps = gaps[gaps.index > gaps.index.max() - pd.DateOffset(years=_COMPARED_YEARS)]
    year_before = gaps.reindex(gaps.index - pd.DateOffset(years=1)).set_axis(gaps.index)
    pairs = pd.concat([gaps, year_before], axis=1).dropna()
    if len(pairs) < _MIN_YEARLY_PAIRS or not _seasonal_pattern(gaps).std() > _MIN_GAP:
        return 0.0
    if not pairs.corr("spearman").iloc[0, 1] > _YEARLY_CORRELATION:
        return 0.0
    size, reference_size = (_seasonal_pattern(copy[gaps.index]).std() for copy in (changes, reference))
    return size / reference_size if reference_size else np.inf


def _timing_mismatches(new_changes: pd.Series, old_changes: pd.Series) -> Iterator[Mismatch]:
    gaps = (new_changes - old_changes).dropna().abs()
    if len(gaps) < _MIN_SHARED_IF_SIGNED - 1 or gaps.median() < _MIN_GAP:
        return
    # Over a few periods a loose match can be chance.
    max_remaining = _SHIFT_REMAINDER * min(len(gaps) / _MIN_SHIFT_PERIODS, 1) ** 2
    for shift, when in ((1, "late, as if dated by day of publication"), (-1, "early")):
        remaining = (new_changes - old_changes.shift(shift)).abs()
        # Among coarsely rounded figures a median is often zero, so the mean must fall too.
        if remaining.median() < max_remaining * gaps.median() and remaining.mean() < 2 * max_remaining * gaps.mean():
            yield Mismatch("SHIFTED", f"it has the stored copy's movements a period {when}")


def _changes(values: pd.Series) -> pd.Series:
    return values.diff().dropna()


def _seasonal_pattern(changes: pd.Series) -> pd.Series:
    return changes.groupby(changes.index.month).transform("median")


def _seasonal_share(changes: pd.Series) -> float:
    """The share of the changes' variance that the month of the year explains, from median absolute deviations."""
    spread = (changes - changes.median()).abs().median()
    if len(changes) < _MIN_SEASONAL_PERIODS or not spread > _MIN_GAP / 2:
        return 0.0
    remaining = (changes - _seasonal_pattern(changes)).abs().nlargest(len(changes) - changes.index.month.nunique())
    return float(1 - (remaining.median() / spread) ** 2)
