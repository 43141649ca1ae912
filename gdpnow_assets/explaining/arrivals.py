"""The way from one day's vintage to the next, one release and one cause at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed, Vintage

Cause = Literal["new_observations", "revisions", "calendar", "change_of_quarter", "change_of_model"]

# The catalog files a series under the release that first gives it. These are the ones that then revise it.
_REVISED_BY = {
    "gdp": ("gdp_second", "gdp_third"),
    "gdp_monthly_detail": ("gdp_second", "gdp_third"),
    "m3_advance": ("m3_full",),
}


@dataclass(frozen=True)
class Arrival:
    """What one release brought on one day.

    Attributes:
        extended: The series that gained a period.
        revised: The series whose earlier periods changed.
        fell_due: The calendar has the release on this day.
        resets_earlier: It moves the view of the series as they stood when PCE last came out.
        steps: Each cause, and the vintage once it is added to those before.
    """

    release: str
    extended: tuple[SeriesKey, ...]
    revised: tuple[SeriesKey, ...]
    fell_due: bool
    resets_earlier: bool
    steps: tuple[tuple[Cause, Vintage], ...]


def arrivals(old: Vintage, new: Vintage, gate: str) -> Iterator[Arrival]:
    """The releases between two days' vintages, in the catalog's order. The model cannot tell the last step from `new`.

    Args:
        gate: The release that admits a month to the factor.
    """
    catalog = load_catalog()
    fell_due = {name for name, due in new.due.items() if due != old.due[name]}
    changed = [key for key, one in new.series.items() if one is not old.series[key] and _differ(one, old.series[key])]
    source = {key: _release_of(catalog.series[key], fell_due) for key in changed}
    # Where the earlier view is simply the series, the two move together; else it moves when PCE comes out.
    in_step = {key for key in new.earlier if key in source and not _differ(new.earlier[key], new.series[key])}
    lagging = {key: one for key, one in new.earlier.items() if key not in in_step and _differ(one, old.earlier[key])}
    anchor = catalog.series[SeriesKey(catalog.earlier_anchor, "M")].release

    state = replace(old, day=new.day)
    for release in catalog.releases:
        own = {key: new.series[key] for key in changed if source[key] == release}
        earlier = lagging if release == anchor else {}
        if not (own or earlier or release in fell_due):
            continue
        restated = {key: _restated(old.series[key], one) for key, one in own.items()}
        revised = {key: one for key, one in restated.items() if _differ(one, old.series[key])}
        extended = {key: one for key, one in own.items() if _differ(one, restated[key])}

        steps: list[tuple[Cause, Vintage]] = []
        if release == gate and release in fell_due:
            state = _fall_due(state, new, release)
            steps.append(("calendar", state))
        state = replace(state, earlier={**state.earlier, **earlier})
        if revised:
            state = _put(state, revised, in_step)
            steps.append(("revisions", state))
        # The date goes with the data: apart from them, it would make every series late for one step.
        still_due = state.due[release] != new.due[release]
        state = _fall_due(_put(state, extended, in_step), new, release)
        if extended or still_due or not steps:
            steps.append(("new_observations" if extended else "calendar", state))
        yield Arrival(release, tuple(extended), tuple(revised), release in fell_due, bool(earlier), tuple(steps))


def _differ(one: Observed, other: Observed) -> bool:
    return one.digest != other.digest


def _release_of(series: Series, fell_due: set[str]) -> str:
    candidates = (series.release, series.advance, *_REVISED_BY.get(series.release, ()))
    return next((name for name in candidates if name in fell_due), series.release)


def _restated(old: Observed, new: Observed) -> Observed:
    """The new edition without its new periods."""
    return replace(new, values=new.values.before(old.values.stop), due=old.due) if old.values else old


def _put(state: Vintage, series: Mapping[SeriesKey, Observed], in_step: set[SeriesKey]) -> Vintage:
    earlier = {key: one for key, one in series.items() if key in in_step}
    return replace(state, series={**state.series, **series}, earlier={**state.earlier, **earlier})


def _fall_due(state: Vintage, new: Vintage, release: str) -> Vintage:
    due, entries = new.due[release], load_catalog().series

    def dated(series: Mapping[SeriesKey, Observed]) -> dict[SeriesKey, Observed]:
        return {key: replace(one, due=due) if entries[key].release == release else one for key, one in series.items()}

    return replace(state, series=dated(state.series), due={**state.due, release: due})
