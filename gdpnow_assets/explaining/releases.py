"""Splits the difference between two days' vintages into releases, and each release into its causes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed, Vintage

Cause = Literal["new_observations", "revisions", "calendar", "change_of_quarter", "change_of_model"]
SeriesMap = Mapping[SeriesKey, Observed]

# The catalog files a series under the release that first gives it. These are the releases that then revise it.
_REVISED_BY = {
    "gdp": ("gdp_second", "gdp_third"),
    "gdp_monthly_detail": ("gdp_second", "gdp_third"),
    "m3_advance": ("m3_full",),
}


@dataclass(frozen=True)
class ReleaseUpdate:
    """What one release changed on one day.

    Attributes:
        extended: The series that gained a period.
        revised: The series whose earlier periods changed.
        scheduled: Whether the calendar has the release on this day.
        resets_earlier: Whether it updates `Vintage.earlier`, the series as they stood when PCE last came out.
        stages: Each cause in turn, with the vintage once that cause has been applied.
    """

    release: str
    extended: tuple[SeriesKey, ...]
    revised: tuple[SeriesKey, ...]
    scheduled: bool
    resets_earlier: bool
    stages: tuple[tuple[Cause, Vintage], ...]


def releases_between(old: Vintage, new: Vintage, factor_release: str) -> Iterator[ReleaseUpdate]:
    """The releases that turn `old` into `new`, in catalog order. `factor_release` admits a month to the factor."""
    catalog = load_catalog()
    scheduled = {name for name, due in new.due.items() if due != old.due[name]}
    changed = _changed(new.series, old.series)
    release_of = {key: _release_of(catalog.series[key], scheduled) for key in changed}
    # A series whose earlier view is the series itself is updated in both places. The other views move with PCE.
    mirrored = {key for key in new.earlier if key in changed and new.earlier[key].digest == changed[key].digest}
    moved_by_pce = {key: view for key, view in _changed(new.earlier, old.earlier).items() if key not in mirrored}
    pce_release = catalog.series[SeriesKey(catalog.earlier_anchor, "M")].release

    vintage = replace(old, day=new.day)
    for release in catalog.releases:
        published = {key: observed for key, observed in changed.items() if release_of[key] == release}
        earlier = moved_by_pce if release == pce_release else {}
        if not (published or earlier or release in scheduled):
            continue
        restated = {key: _without_new_periods(observed, old.series[key]) for key, observed in published.items()}
        revised, extended = _changed(restated, old.series), _changed(published, restated)

        stages: list[tuple[Cause, Vintage]] = []
        if release == factor_release and release in scheduled:
            vintage = with_due(vintage, release, new.due[release])
            stages.append(("calendar", vintage))
        vintage = replace(vintage, earlier={**vintage.earlier, **earlier})
        if revised:
            vintage = _with_series(vintage, revised, mirrored)
            stages.append(("revisions", vintage))
        # The release's date is applied with its data. Applied alone, it would make each of its series late.
        date_pending = vintage.due[release] != new.due[release]
        vintage = with_due(_with_series(vintage, extended, mirrored), release, new.due[release])
        if extended or date_pending or not stages:
            stages.append(("new_observations" if extended else "calendar", vintage))
        yield ReleaseUpdate(release, (*extended,), (*revised,), release in scheduled, bool(earlier), (*stages,))


def _changed(new: SeriesMap, old: SeriesMap) -> dict[SeriesKey, Observed]:
    return {key: now for key, now in new.items() if now is not old[key] and now.digest != old[key].digest}


def _release_of(series: Series, scheduled: set[str]) -> str:
    candidates = (series.release, series.advance, *_REVISED_BY.get(series.release, ()))
    return next((name for name in candidates if name in scheduled), series.release)


def _without_new_periods(new: Observed, old: Observed) -> Observed:
    return replace(new, values=new.values.before(old.values.stop), due=old.due) if old.values else old


def _with_series(vintage: Vintage, series: SeriesMap, mirrored: set[SeriesKey]) -> Vintage:
    earlier = {key: observed for key, observed in series.items() if key in mirrored}
    return replace(vintage, series={**vintage.series, **series}, earlier={**vintage.earlier, **earlier})


def with_due(vintage: Vintage, release: str, due: int) -> Vintage:
    members = (key for key, series in load_catalog().series.items() if series.release == release)
    dated = {key: replace(vintage.series[key], due=due) for key in members}
    return replace(vintage, series={**vintage.series, **dated}, due={**vintage.due, release: due})
