"""Values that are improbable and that move a nowcast. The model still uses them, since they may be true."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.catalog.units import unit_of_series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.health.concerns import Concern, named, would_be
from gdpnow_assets.health.expectations import FREQUENCIES, Surprise, changes_of, expect, improbable, usable_series
from gdpnow_assets.health.reruns import component_moves, rerun
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.faults import find_faults
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast

_TRIED_ALONE = 8  # of a release's improbable series; this bounds the reruns in a month like April 2020


@dataclass(frozen=True)
class Effect:
    """What some `surprises` do to a `nowcast`. `without` is as it would be if their values had come as expected."""

    surprises: Sequence[Surprise]
    nowcast: Nowcast
    without: Nowcast
    points: float


def find_unusual(nowcast: Nowcast) -> tuple[list[Concern], Nowcast]:
    """The concerns, and the nowcast without their values."""
    surprises = sorted(_improbable_values(nowcast), key=lambda surprise: -surprise.excess)
    effects = list(_effects_that_matter(nowcast, surprises)) if surprises else []
    concerns = [_concern(nowcast, effect) for effect in effects]
    if len(effects) > 1:
        return concerns, _effect(nowcast, [surprise for effect in effects for surprise in effect.surprises]).without
    return concerns, effects[0].without if effects else nowcast


def _improbable_values(nowcast: Nowcast) -> Iterator[Surprise]:
    series, given, catalog = usable_series(nowcast), nowcast.vintage.series, load_catalog()
    for frequency in FREQUENCIES:
        yield from improbable(expect(series, frequency, nowcast))
    # The top-down model reads a true vintage even where the bottom-up model has swapped it for a revised copy.
    if swapped := [key for key in load_pooling().top_down.series if nowcast.as_read.series[key] is not given[key]]:
        series |= {key: find_faults(catalog.series[key], given[key], catalog.spec())[1] for key in swapped}
        yield from (surprise for surprise in improbable(expect(series, "M", nowcast)) if surprise.key in swapped)


def _effects_that_matter(nowcast: Nowcast, surprises: Sequence[Surprise]) -> Iterator[Effect]:
    """A gross error is tried alone, since true surprises might cancel it. The rest are measured without it."""
    limits, worst = settings().unusual, surprises[0]
    if worst.excess >= limits.gross_multiple:
        alone = _effect(nowcast, _by_series(surprises)[worst.key])
        if alone.points >= limits.points:
            yield alone
            nowcast = alone.without
            surprises = [surprise for surprise in surprises if surprise.key != worst.key]
    if surprises:
        yield from _effects_by_release(nowcast, surprises)


def _effects_by_release(nowcast: Nowcast, surprises: Sequence[Surprise]) -> Iterator[Effect]:
    """On most days one rerun without all the surprises shows that none matters. Otherwise each release is tried."""
    together = _effect(nowcast, surprises)
    if _are_close(nowcast, together.without):
        return
    by_release = defaultdict(list)
    for surprise in surprises:
        by_release[load_catalog().series[surprise.key].release].append(surprise)
    for group in by_release.values():
        effect = replace(together, surprises=group) if len(by_release) == 1 else _effect(nowcast, group)
        if effect.points >= settings().unusual.points:
            yield _narrowed(nowcast, effect)
            if _are_close(effect.without, together.without):
                return


def _narrowed(nowcast: Nowcast, release: Effect) -> Effect:
    """The effect of one series, if that accounts for its release's. Otherwise the release's, largest series first."""
    by_series, tried = _by_series(release.surprises), []
    if len(by_series) == 1:
        return release
    for surprises in list(by_series.values())[:_TRIED_ALONE]:
        tried.append(alone := _effect(nowcast, surprises))
        if alone.points >= settings().unusual.points and _are_close(alone.without, release.without):
            return alone
    largest = max(tried, key=lambda effect: effect.points)
    return replace(release, surprises=list(dict.fromkeys([*largest.surprises, *release.surprises])))


def _are_close(nowcast: Nowcast, other: Nowcast) -> bool:
    """Components are compared too, since two surprises may cancel in GDP."""
    return max(_distance(nowcast, other), *component_moves(nowcast, other).values(), 0) < settings().unusual.points


def _distance(nowcast: Nowcast, other: Nowcast) -> float:
    return max(abs(figure - _figures(other)[name]) for name, figure in _figures(nowcast).items())


def _by_series(surprises: Sequence[Surprise]) -> dict[SeriesKey, list[Surprise]]:
    grouped = defaultdict(list)
    for surprise in surprises:
        grouped[surprise.key].append(surprise)
    return grouped


def _effect(nowcast: Nowcast, surprises: Sequence[Surprise]) -> Effect:
    without = rerun(nowcast, {key: partial(_as_expected, own) for key, own in _by_series(surprises).items()})
    if isinstance(nowcast, PooledNowcast):
        without = PooledModel(nowcast).run(without, outlook=False)
    return Effect(surprises, nowcast, without, _distance(nowcast, without))


def _figures(nowcast: Nowcast) -> dict[str, float]:
    return {"gdp": nowcast.growth.gdp} | ({"pooled": nowcast.pooled.gdp} if isinstance(nowcast, PooledNowcast) else {})


def _as_expected(surprises: Sequence[Surprise], observed: Observed) -> Observed:
    values, revised = observed.values, observed.revised
    for surprise in sorted(surprises, key=lambda surprise: surprise.period):
        values, revised = _remove(surprise, values), _remove(surprise, revised)
    return replace(observed, values=values, revised=revised)


def _remove(surprise: Surprise, series: TimeSeries) -> TimeSeries:
    """Take a surprise out of a copy of its series, if that copy has it. Later values keep their own changes."""
    if not abs(changes_of(surprise.key, series).at(surprise.period) - surprise.change) < abs(surprise.size) / 2:
        return series
    size, first = np.zeros(len(series)), surprise.period - series.start
    size[first : first + 1 if surprise.is_reversed else None] = surprise.size
    is_signed = load_catalog().series[surprise.key].signed
    return series.with_values(series.values - size if is_signed else series.values / np.exp(size))


def _concern(nowcast: Nowcast, effect: Effect) -> Concern:
    surprise, catalog, without = effect.surprises[0], load_catalog(), _figures(effect.without)
    series, ids = catalog.series[surprise.key], tuple(key.series_id for key in _by_series(effect.surprises))
    period = TimeSeries(series.frequency).period(surprise.period)
    actual, expected = _quote(series, surprise.change), _quote(series, surprise.change - surprise.size)
    unit = f" ({unit_of_series(series).label})" if series.signed else ""
    what = f"{named(series)} moved {actual}{unit} in {period}, where {expected} was expected"
    if surprise.peer:
        what += f" from {named(catalog.series[surprise.peer])}"
    if len(ids) > 1:
        what += f"; its release has unusual values in {len(ids)} series"
    removed = ("them" if len(ids) > 1 else "it") + ("" if effect.nowcast is nowcast else " as well")
    what += f". Without {removed} {would_be(without)}"
    advice = f"The nowcast uses the data as published. Compare `gdpnow series {ids[0]}` with its publisher's figures."
    components = tuple(component_moves(effect.nowcast, effect.without))
    return Concern("unusual_value", what, components, effect.points, advice, series.source, ids, without=without)


def _quote(series: Series, change: float) -> str:
    return f"{change:+z,.1f}" if series.signed else f"{math.expm1(change):+z,.1%}"
