"""Concerns where the data are there, but a value is suspect or the model had to use a coarser method."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.health.channels import Channel
from gdpnow_assets.health.concerns import Concern
from gdpnow_assets.health.gaps import Lineage
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import X13Fallback, listed
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

_LEAP_MONTHS = 6  # an older leap is in neither quarter of the growth rate
_LEAST_CHANGE = 0.005
_GET_VINTAGES = "Get their past vintages with `gdpnow fetch --history DAY`."


def method_concerns(nowcast: Nowcast, channels: list[Channel], lineage: Lineage) -> Iterator[Concern]:
    """Each is worth what a stand-in would miss of the channels that it reaches."""
    direct = [channel for channel in channels if not channel.is_panel]
    for what, steps, advice in _coarser_methods(nowcast):
        readings = lineage.readings(steps).keys()
        reached = [channel for channel in direct if not readings.isdisjoint(lineage.readings(channel.nodes))]
        components = tuple(dict.fromkeys(name for channel in reached for name in channel.components))
        variance = settings().stand_in_share * sum(channel.contribution_sd**2 for channel in reached)
        yield Concern(what, components, variance**0.5, advice)


def _coarser_methods(nowcast: Nowcast) -> Iterator[tuple[str, list[str], str]]:
    """Yield what happened, the steps that it bears on, and what to do."""
    notes = ((key, note) for key in model_graph().steps for note in getattr(nowcast.values[key], "fallbacks", ()))
    if unadjusted := [key for key, note in notes if isinstance(note, X13Fallback)]:
        what = "X-13 could not run, so some series were seasonally adjusted by moving averages"
        yield what, unadjusted, "Install the Census Bureau's X-13ARIMA-SEATS and put `x13as` on the PATH."
    if families := [family.name for family in nowcast.mixed if family.unmatched]:
        members = [key for family in families for key in load_catalog().family_members[family]]
        yield f"Revised parts meet real-time totals in {listed(families)}", _readings(members), _GET_VINTAGES
    if unknown := nowcast.vintage.unknown_revisions:
        names = listed(key.series_id for key in unknown)
        what = f"Revisions since PCE came out are unknown, and not passed on ({names})"
        yield what, _readings(unknown), _GET_VINTAGES


def _readings(series: Iterable[SeriesKey]) -> list[str]:
    return [keys.reading(keys.raw(key)) for key in series]


def leap_concerns(nowcast: Nowcast) -> Iterator[Concern]:
    """Measure the recent many-fold moves by running the model with each such series ended before its move."""
    vintage, shortened = nowcast.vintage, {}
    for key, series in load_catalog().series.items():
        faults = nowcast.values[keys.reading(keys.raw(key))].faults
        leaps = [month for fault in faults if fault.kind == "leap" for month in fault.periods]
        recent = [month for month in leaps if month >= nowcast.horizon.stop - _LEAP_MONTHS]
        if recent and series.frequency == "M" and not series.pooled_only:
            shortened[key] = replace(vintage.series[key], values=vintage.series[key].values.before(recent[0]))
    if shortened:
        without = Model().run(replace(vintage, series={**vintage.series, **shortened}), nowcast.quarter, nowcast.spec)
        points, ids = abs(without.growth.gdp - nowcast.growth.gdp), tuple(key.series_id for key in shortened)
        what = f"A move of over {nowcast.values[keys.SPEC].leap:g}-fold was used as published ({listed(ids)})"
        advice = f"Compare `gdpnow series {ids[0]}` with its publisher's figures."
        yield Concern(what, _moved_components(nowcast, without), points, advice, series=ids)


def _moved_components(nowcast: Nowcast, other: Nowcast) -> tuple[str, ...]:
    changes = {
        name: abs(figure.contribution - other.growth.components[name].contribution)
        for name, figure in nowcast.growth.components.items()
    }
    return tuple(name for name in sorted(changes, key=lambda name: -changes[name]) if changes[name] >= _LEAST_CHANGE)
