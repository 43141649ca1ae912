"""Reading a total and its parts as of one time, so that their difference does not hold revisions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gdpnow_assets.catalog import Catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.model.fallback import Fallbacks, listed
from gdpnow_assets.model.recipes.linking import extend

ADDS_NOISE = "which adds their revisions as noise"


def make_coherent(vintage: Vintage, catalog: Catalog) -> tuple[Vintage, Fallbacks]:
    """Where part of a family is a revised copy, the rest is read from revised copies too, if the store has them."""
    copies: dict[SeriesKey, Observed] = {}
    notes = []
    for family, members in catalog.family_members.items():
        real_time, revised = _by_kind(members, vintage.series)
        if not (real_time and revised):
            continue
        copies |= {key: _as_copy(catalog.series[key], one) for key, one in real_time.items() if one.revised}
        reach = max(one.values.stop for one in revised.values())
        mixed = [
            key for key, one in real_time.items() if not one.revised or one.revised.stop < min(reach, one.values.stop)
        ]
        if mixed:
            outcome = f"they are set against true vintages of {_names(mixed)}, {ADDS_NOISE}"
        else:
            outcome = f"used the revised copy of {_names(list(real_time))} too"
        notes.append(f"{family}: no true vintages of {_names(list(revised))}; {outcome}")

    # A copy has seen every revision, so it has none to pass on to consumption.
    earlier = {
        key: replace(one, values=copies[key].values.before(one.values.stop), known_on=None) if key in copies else one
        for key, one in vintage.earlier.items()
    }
    return replace(vintage, series={**vintage.series, **copies}, earlier=earlier), tuple(notes)


def _by_kind(
    members: Sequence[SeriesKey], series: Mapping[SeriesKey, Observed]
) -> tuple[dict[SeriesKey, Observed], dict[SeriesKey, Observed]]:
    """The members that are true vintages, and those that are revised copies."""
    present = {key: series[key] for key in members if series[key].values}
    real_time = {key: one for key, one in present.items() if one.known_on is not None}
    return real_time, {key: one for key, one in present.items() if key not in real_time}


def _as_copy(series: Series, observed: Observed) -> Observed:
    """The true vintage still gives the months that the copy lacks."""
    copy, newer = observed.revised, observed.values
    values = copy.followed_by(newer.window(copy.stop, newer.stop)) if series.signed else extend(copy, newer)
    return Observed(values, observed.due)


def _names(keys: Sequence[SeriesKey]) -> str:
    return listed(key.series_id for key in keys)
