"""Whether what arrives under an id can be that series: by its labels, the catalog and the stored copy.

The tests of values must pass a revision and a change of base year, which moves an index or chained dollars by a
steady factor. They rest on medians, so that a pandemic or one bad figure does not decide them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gdpnow_assets.catalog.profiles import load_profiles
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import Label, Qualifier
from gdpnow_assets.sources.files import qualifiers_in

# Ratios of levels: beyond any revision; beyond a mistyped figure; beyond any change of base year.
_REVISION, _BLUNDER, _REBASING = 3, 15, 50
_FEWEST_SHARED, _FEWEST_SIGNED = 3, 6
_MOST_NEGATIVE_SHARE = 0.05
# A copy is rougher than another if its typical change is this many times as large, and differs by this much.
_ROUGHER, _LEAST_SWING = 4, 0.004
# The months of the year must explain this share of the variance of changes over this many, to be a seasonal pattern.
_SEASONAL_SHARE, _FEWEST_SEASONAL = 0.6, 36
# A copy is out of step if moving it a period leaves this share of the gaps between changes, and those are not tiny.
_LEFT_BY_SHIFT, _LEAST_GAP, _FEWEST_FOR_SHIFT = 0.25, 0.001, 12


class Misfit(NamedTuple):
    """`kind` ends the id under which the series is kept aside."""

    kind: str
    reason: str


def misfit_of(series: Series, label: Label, new: pd.Series, stored: pd.Series | None) -> Misfit | None:
    """Both sets of values are in the catalog's units, indexed by period."""
    return next(_misfits(series, label, new, stored), None)


def doubts_about(series: Series, new: pd.Series, stored: pd.Series | None) -> Iterator[str]:
    """What looks wrong, on too little evidence to hold a series back."""
    profiles = load_profiles()
    if stored is not None:
        # An index can start so low that rounding alone doubles it or makes it zero.
        ratios = (new / stored[stored > stored.max() / _REBASING**2]).dropna()
        far = ratios[(ratios > _BLUNDER) | (ratios < 1 / _BLUNDER)]
        if not series.signed and 0 < len(far) < len(ratios) / 2:
            day = far.index[-1]
            yield f"is {new[day]:.6g} for {day:%Y-%m-%d}, where the stored copy has {stored[day]:.6g}"
        return
    recent = new[new.index >= pd.Timestamp(profiles.bounds_since)]
    if series.series_id in profiles.bounds and len(recent):
        low, high = profiles.bounds[series.series_id]
        if not low <= recent.median() <= high:
            units = f" {series.units}" if series.units else ""
            yield f"is about {recent.median():,.6g}, where a level of {low:,.0f} to {high:,.0f}{units} is expected"
    if _is_adjusted(series) and (new > 0).all() and _seasonal_share(_changes(np.log(new))) > _SEASONAL_SHARE:
        yield "has a seasonal pattern, and the model reads it as seasonally adjusted"


def _misfits(series: Series, label: Label, new: pd.Series, stored: pd.Series | None) -> Iterator[Misfit]:
    for qualifier in Qualifier:
        if qualifier in label.qualifiers and _contradicts(qualifier, series):
            words = label.qualifiers[qualifier][:80]
            yield Misfit(qualifier.name, f"the file says that it is {qualifier} ({words!r}), which it should not be")
    if not series.signed and (new < 0).mean() > _MOST_NEGATIVE_SHARE:
        yield Misfit(
            "SIGN", f"it has negative values, such as {new.min():.6g}, as a change would, and should be a level"
        )
    if stored is None:
        return
    shared = pd.concat({"new": new, "old": stored}, axis=1, join="inner")
    if (stored > 0).all() and (new.median() > 0 or len(new) >= _FEWEST_SHARED):
        yield from _level_misfits(series, new, stored, shared)
    elif len(shared) >= _FEWEST_SIGNED:
        yield from _signed_misfits(series, shared["new"], shared["old"])


def _contradicts(qualifier: Qualifier, series: Series) -> bool:
    ours, profiles = qualifiers_in(series.title), load_profiles()
    # A survey's balance of answers is fairly called a percentage, a change or a forecast.
    is_balance = series.signed and profiles.is_percent(series)
    match qualifier:
        case _ if qualifier in ours:
            return False
        case Qualifier.UNADJUSTED:
            return not profiles.may_be_unadjusted(series)
        case Qualifier.ADJUSTED:
            return Qualifier.UNADJUSTED in ours
        case Qualifier.PERCENT:
            return not profiles.is_percent(series)
        case Qualifier.CHANGE | Qualifier.FORECAST:
            return not is_balance
        case Qualifier.REAL | Qualifier.INDEX:
            return series.units is not None
        case Qualifier.NOMINAL:
            return Qualifier.REAL in ours
    return True


def _level_misfits(series: Series, new: pd.Series, stored: pd.Series, shared: pd.DataFrame) -> Iterator[Misfit]:
    beside = shared["old"] if len(shared) else stored.reindex(new.index, method="nearest")
    ratios = (new / beside).dropna()
    ratio = ratios.median() if len(shared) else ratios.iloc[0 if new.index[0] > stored.index[-1] else -1]
    if ratio <= 0 and len(new) >= _FEWEST_SHARED:
        yield Misfit("SIGN", "its values are not positive, and those of the stored copy are")
    elif ratio > 0 and max(ratio, 1 / ratio) > _most_ratio(series, shared):
        yield _other_scale(series, ratio)
    elif len(shared) > _FEWEST_SHARED and (new > 0).all():
        theirs, ours = _changes(np.log(new)), _changes(np.log(stored))
        yield from _seasonal_misfits(series, theirs, ours)
        yield from _out_of_step(theirs, ours)


def _most_ratio(series: Series, shared: pd.DataFrame) -> float:
    """How far the level can be from the stored copy's, if this is the same series."""
    is_free = series.source == "supplied" and series.series_id.islower()  # an indicator's scale is the user's
    if len(shared) < _FEWEST_SHARED:
        return np.inf if is_free else _BLUNDER
    can_rebase = Qualifier.REAL in qualifiers_in(series.title) or series.units is None
    logs = np.log(shared[(shared > 0).all(axis=1)])
    gaps, old = logs["new"] - logs["old"], logs["old"]
    # By the changes too, since a copy may itself hold a seam between base years.
    is_steady = gaps.std() <= old.std() / 2 or _changes(gaps).abs().median() <= _changes(old).abs().median() / 2
    if can_rebase and is_steady:
        return np.inf if is_free else _REBASING
    return _REVISION


def _other_scale(series: Series, ratio: float) -> Misfit:
    size = f"{ratio:,.4g} times" if ratio > 1 else f"1/{1 / ratio:,.4g} of"
    reason = f"it is {size} the stored copy, so in other units or not a level"
    if series.units:
        other = "millions" if series.units != "millions" else "billions" if ratio < 1 else "thousands"
        reason += f"; if it is not in {series.units}, state its units, as in `{series.series_id} ({other})`"
    return Misfit("SCALE", reason)


def _signed_misfits(series: Series, new: pd.Series, old: pd.Series) -> Iterator[Misfit]:
    theirs, ours = new.abs().median(), old.abs().median()
    if not (theirs and ours):
        return
    if (new * old < 0).mean() > 0.9:
        yield Misfit("SIGN", "its sign is the opposite of the stored copy's")
    elif max(theirs / ours, ours / theirs) > _REBASING and not series.series_id.islower():
        yield _other_scale(series, theirs / ours)
    else:
        yield from _out_of_step(_changes(new / ours), _changes(old / ours))


def _seasonal_misfits(series: Series, theirs: pd.Series, ours: pd.Series) -> Iterator[Misfit]:
    if _is_adjusted(series) and _is_more_seasonal(theirs, ours):
        yield Misfit("UNADJUSTED", "it swings where the stored copy does not, as if it were not seasonally adjusted")
    if Qualifier.UNADJUSTED in qualifiers_in(series.title) and _is_more_seasonal(ours, theirs):
        yield Misfit("ADJUSTED", "it lacks the stored copy's swings, as if it were seasonally adjusted")


def _is_adjusted(series: Series) -> bool:
    return Qualifier.UNADJUSTED not in qualifiers_in(series.title) and not load_profiles().may_be_unadjusted(series)


def _is_more_seasonal(one: pd.Series, other: pd.Series) -> bool:
    gaps = (one - other).dropna()
    if len(gaps) < _FEWEST_SHARED:
        return False
    # A few periods may happen to be calm, so the copy's own recent past counts too, and so does its rounding.
    recent = other.tail(_FEWEST_SEASONAL).abs()
    calm = max(other[gaps.index].abs().median(), recent.median(), recent[recent > 0].min())
    if gaps.abs().median() > _LEAST_SWING and one[gaps.index].abs().median() > _ROUGHER * calm:
        return True
    is_larger = _seasonal_pattern(one[gaps.index]).std() > 2 * _seasonal_pattern(other[gaps.index]).std()
    return is_larger and gaps.std() > _LEAST_GAP and _seasonal_share(gaps) > _SEASONAL_SHARE


def _out_of_step(theirs: pd.Series, ours: pd.Series) -> Iterator[Misfit]:
    gaps = (theirs - ours).dropna().abs()
    if len(gaps) < _FEWEST_SIGNED - 1 or gaps.median() < _LEAST_GAP:
        return
    # Over a few periods a loose match can be chance.
    most_left = _LEFT_BY_SHIFT * min(len(gaps) / _FEWEST_FOR_SHIFT, 1) ** 2
    for shift, when in ((1, "late, as if dated by day of publication"), (-1, "early")):
        left = (theirs - ours.shift(shift)).abs()
        # Among coarsely rounded figures a median is often zero, so the mean must fall too.
        if left.median() < most_left * gaps.median() and left.mean() < 2 * most_left * gaps.mean():
            yield Misfit("SHIFTED", f"it has the stored copy's movements a period {when}")


def _changes(values: pd.Series) -> pd.Series:
    return values.diff().dropna()


def _seasonal_pattern(changes: pd.Series) -> pd.Series:
    return changes.groupby(changes.index.month).transform("median")


def _seasonal_share(changes: pd.Series) -> float:
    """As a regression's R squared, but of median absolute deviations."""
    spread = (changes - changes.median()).abs().median()
    if len(changes) < _FEWEST_SEASONAL or not spread > _LEAST_GAP / 2:
        return 0.0
    left = (changes - _seasonal_pattern(changes)).abs().nlargest(len(changes) - changes.index.month.nunique())
    return float(1 - (left.median() / spread) ** 2)
