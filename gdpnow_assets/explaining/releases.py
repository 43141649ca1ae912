"""Splits the difference between two days' vintages into releases, and each release into its causes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.calendar import Calendar
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed, Vintage
from gdpnow_assets.model.judgment.assumptions import with_due

Cause = Literal["new_observations", "revisions", "calendar", "change_of_quarter", "change_of_model"]
SeriesMap = Mapping[SeriesKey, Observed]

# Two entries that are no agency's release.
FACTOR_MONTH, DATA_UPDATE = "factor_month", "data_update"
TITLES = {FACTOR_MONTH: "Earlier figures enter the factor", DATA_UPDATE: "Data recorded between releases"}

# The catalog files a series under the release that first gives it. These are the releases that then revise it.
_REVISED_BY = {
    "gdp": ("gdp_second", "gdp_third"),
    "gdp_monthly_detail": ("gdp_second", "gdp_third"),
    "m3_advance": ("m3_full",),
    "wholesale_trade": ("business_inventories",),
}
# Where the store lacks a release's real date, the release can come this many days before or after the calendar's rule.
_DAYS_EARLY, _DAYS_LATE = 10, 3
_SATURDAY = 5


@dataclass(frozen=True)
class ReleaseUpdate:
    """What one release changed on one day.

    Attributes:
        release: A release of the catalog, `FACTOR_MONTH` or `DATA_UPDATE`.
        extended: The series that gained a period.
        revised: The series whose earlier periods changed.
        scheduled: Whether the calendar has the release on this day.
        resets_earlier: Whether it brings PCE, and so moves `Vintage.earlier`, the series as PCE last saw them.
        stages: Each cause in turn, with the vintage once that cause has been applied.
    """

    release: str
    stages: tuple[tuple[Cause, Vintage], ...]
    extended: tuple[SeriesKey, ...] = ()
    revised: tuple[SeriesKey, ...] = ()
    scheduled: bool = False
    resets_earlier: bool = False

    @property
    def title(self) -> str:
        return TITLES.get(self.release) or load_catalog().releases[self.release].title


def releases_between(old: Vintage, new: Vintage, calendar: Calendar, factor_release: str) -> Iterator[ReleaseUpdate]:
    """The updates that turn `old` into `new`: the factor's new month, the releases in catalog order, and the rest.

    Args:
        factor_release: The release on whose day the factor starts to read a month.
    """
    catalog, changed = load_catalog(), _changed(new.series, old.series)
    fell_due = {name for name, due in new.due.items() if due != old.due[name]}
    # No agency publishes at a weekend. A snapshot dated then can still show that a release is out.
    published: set[str] = set()
    if new.day.weekday() < _SATURDAY:
        unplaced = {key: changed[key] for key in changed if _release_of(catalog.series[key], fell_due) == DATA_UPDATE}
        published = fell_due | _off_their_rule(unplaced, old, new.day, calendar)
    release_of = {key: _release_of(catalog.series[key], published) for key in changed}
    # A series whose earlier view is the series itself is updated in both places. The other views move with PCE.
    mirrored = {key for key in new.earlier if key in changed and new.earlier[key].digest == changed[key].digest}
    moved_views = {key: view for key, view in _changed(new.earlier, old.earlier).items() if key not in mirrored}
    pce_release = release_of.get(SeriesKey(catalog.earlier_anchor, "M"))
    release_of_view = {key: pce_release or release_of.get(key, DATA_UPDATE) for key in moved_views}

    vintage = replace(old, day=new.day)
    if factor_release in fell_due:
        vintage = with_due(vintage, {factor_release: new.due[factor_release]})
        yield ReleaseUpdate(FACTOR_MONTH, (("calendar", vintage),))
    for release in (*catalog.releases, DATA_UPDATE):
        series = {key: observed for key, observed in changed.items() if release_of[key] == release}
        views = {key: view for key, view in moved_views.items() if release_of_view[key] == release}
        dated = fell_due - published if release == DATA_UPDATE else fell_due & published & {release}
        due = {name: new.due[name] for name in dated - {factor_release}}
        if not (series or views or due):
            continue
        restated = {key: _without_new_periods(observed, old.series[key]) for key, observed in series.items()}
        revised, extended = _changed(restated, old.series), _changed(series, restated)

        stages: list[tuple[Cause, Vintage]] = []
        vintage = replace(vintage, earlier={**vintage.earlier, **views})
        if revised or (views and not extended):
            vintage = _with_series(vintage, revised, mirrored)
            stages.append(("revisions", vintage))
        # The release's date is applied with its data. Applied alone, it would make each of its series late.
        if extended or due:
            vintage = with_due(_with_series(vintage, extended, mirrored), due)
            stages.append(("new_observations" if extended else "calendar", vintage))
        resets_earlier = bool(views) and release == pce_release
        yield ReleaseUpdate(release, (*stages,), (*extended,), (*revised,), release in fell_due, resets_earlier)


def _changed(new: SeriesMap, old: SeriesMap) -> dict[SeriesKey, Observed]:
    """The revised copy beside a true vintage counts too, since the model may read it in the vintage's place."""
    candidates = ((key, now) for key, now in new.items() if now is not old[key])
    return {key: now for key, now in candidates if now.digest != old[key].digest or now.revised != old[key].revised}


def _off_their_rule(changed: SeriesMap, old: Vintage, day: date, calendar: Calendar) -> set[str]:
    """The releases that the data show to have come out on this day, a few days from the calendar's day for them."""
    catalog, found = load_catalog(), set()
    for key, observed in changed.items():
        series, stop = catalog.series[key], observed.values.stop
        candidates = (series.release,) if stop > old.series[key].values.stop else _REVISED_BY.get(series.release, ())
        for name in candidates:
            days_late = (day - calendar.day_of(name, stop - 1)).days
            if catalog.releases[name].frequency == key.frequency and -_DAYS_EARLY <= days_late <= _DAYS_LATE:
                found.add(name)
    return found


def _release_of(series: Series, published: set[str]) -> str:
    candidates = (series.release, series.advance, *_REVISED_BY.get(series.release, ()))
    return next((name for name in candidates if name in published), DATA_UPDATE)


def _without_new_periods(new: Observed, old: Observed) -> Observed:
    if not old.values:
        return old
    copy = new.revised.before((old.revised or old.values).stop)
    return replace(new, values=new.values.before(old.values.stop), revised=copy, due=old.due)


def _with_series(vintage: Vintage, series: SeriesMap, mirrored: set[SeriesKey]) -> Vintage:
    earlier = {key: observed for key, observed in series.items() if key in mirrored}
    return replace(vintage, series={**vintage.series, **series}, earlier={**vintage.earlier, **earlier})
