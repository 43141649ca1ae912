"""Which figures of a release caused its impact, measured by running the model again.

The release's series are added to the data in a fixed order, and a figure's effect is the move that its addition makes.
To save runs, the list is halved, and a half is split further only if it moves the nowcast.
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from itertools import islice
from typing import NamedTuple

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import dates_of, ordinals_of
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.explaining.figures import PublishedFigure, figure_settings, published_figure
from gdpnow_assets.explaining.releases import FACTOR_MONTH, Cause, ReleaseUpdate
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import keys

_MAX_UNMEASURED = 2


@dataclass(frozen=True)
class Effect:
    """What one series, or a group of series that is measured together, did to the nowcast.

    Attributes:
        points: Percentage points of GDP growth. None in a release that moved the nowcast too little to be measured.
        figures: The main figures of the group.
    """

    title: str
    cause: Cause
    points: float | None
    series: tuple[str, ...]
    figures: tuple[PublishedFigure, ...]


class _Group(NamedTuple):
    title: str
    members: list[SeriesKey]
    show: tuple[str, ...] = ()


def effects_of_stage(
    model: Model, update: ReleaseUpdate, cause: Cause, before: Nowcast, after: Nowcast
) -> list[Effect]:
    """The figures that moved the nowcast from `before` to `after`, which are either side of one stage of a release."""

    def run(vintage: Vintage) -> Nowcast:
        return model.run(vintage, after.quarter, after.spec)

    is_measured = abs(after.growth.gdp - before.growth.gdp) >= figure_settings().least_impact
    if update.release == FACTOR_MONTH:
        return _effects_of_factor_month(run, before, after) if is_measured else []
    groups = _grouped({"revisions": update.revised, "new_observations": update.extended}.get(cause, ()))
    if not is_measured:
        described = (_effect(group, cause, None, before, after) for group in groups)
        return list(islice((effect for effect in described if effect.figures), _MAX_UNMEASURED))

    def move_without(pending: set[SeriesKey]) -> float:
        """The release's date is left out too, since it would make the pending series late."""
        old, new = before.vintage, after.vintage
        added = {key: new.series[key] for group in groups for key in group.members if key not in pending}
        earlier = {key: (old if key in pending else new).earlier[key] for key in new.earlier}
        return run(replace(old, series={**old.series, **added}, earlier=earlier)).growth.gdp - before.growth.gdp

    return [_effect(group, cause, points, before, after) for group, points in _measure(groups, move_without)]


def _effects_of_factor_month(run: Callable[[Vintage], Nowcast], before: Nowcast, after: Nowcast) -> list[Effect]:
    """The month's figures are in both nowcasts, so their effect is the difference that they make to the date's."""
    month = before.vintage.due[before.values[keys.SPEC].factor_release]
    stops = {"M": month, "W": int(ordinals_of("W", dates_of("M", np.array([month])))[0])}
    without_month = {
        key: replace(seen, values=seen.values.before(stop), revised=seen.revised.before(stop))
        for key, seen in after.vintage.series.items()
        if seen.values.stop > (stop := stops.get(key.frequency, seen.values.stop))
    }

    def run_without(pending: Iterable[SeriesKey], vintage: Vintage) -> Nowcast:
        return run(replace(vintage, series={**vintage.series, **{key: without_month[key] for key in pending}}))

    def move_without(pending: set[SeriesKey]) -> float:
        return run_without(pending, after.vintage).growth.gdp - run_without(pending, before.vintage).growth.gdp

    measured = _measure(_grouped(list(without_month)), move_without)
    unaware = run_without(without_month, before.vintage)
    return [_effect(group, "calendar", points, unaware, after) for group, points in measured]


def _measure(groups: list[_Group], move_without: Callable[[set[SeriesKey]], float]) -> list[tuple[_Group, float]]:
    """Each group that matters, with its effect. `move_without` gives the move with some series not yet added."""

    @functools.cache
    def move_after(count: int) -> float:
        return move_without({key for group in groups[count:] for key in group.members}) if count else 0.0

    def split(start: int, stop: int) -> Iterator[tuple[_Group, float]]:
        points = move_after(stop) - move_after(start)
        if abs(points) < figure_settings().least_effect:
            return
        if stop - start == 1:
            yield groups[start], points
            return
        middle = (start + stop) // 2
        try:
            move_after(middle)
        except MissingDataError:  # the model cannot run on one half without the other
            members = [key for group in groups[start:stop] for key in group.members]
            yield _Group(f"{groups[start].title} and other series", members, groups[start].show), points
        else:
            yield from split(start, middle)
            yield from split(middle, stop)

    return list(split(0, len(groups)))


def _grouped(changed: Sequence[SeriesKey]) -> list[_Group]:
    """The declared groups in their order, and then each other series alone."""
    catalog, groups = load_catalog(), []
    left = {_name(key): key for key in changed if not catalog.series[key].pooled_only}
    for declared in figure_settings().groups:
        matches = dict.fromkeys(name for pattern in declared.series for name in left if fnmatchcase(name, pattern))
        if members := [left.pop(name) for name in matches]:
            title = declared.title if len(members) > 1 else catalog.series[members[0]].title
            groups.append(_Group(title, members, declared.show))
    return groups + [_Group(catalog.series[key].title, [key]) for key in left.values()]


def _effect(group: _Group, cause: Cause, points: float | None, before: Nowcast, after: Nowcast) -> Effect:
    members, indicators = {_name(key): key for key in group.members}, load_catalog().indicators
    shown: list[SeriesKey | str] = [
        name if name in indicators else members[name] for name in group.show if name in indicators or name in members
    ]
    figures = [figure for name in shown if (figure := published_figure(name, before, after))]
    fallback = islice(filter(None, (published_figure(key, before, after) for key in group.members)), 1)
    return Effect(group.title, cause, points, tuple(key.series_id for key in group.members), tuple(figures or fallback))


def _name(key: SeriesKey) -> str:
    """As figures.toml writes it."""
    return f"Q.{key.series_id}" if key.frequency == "Q" else key.series_id
