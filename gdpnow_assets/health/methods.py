"""Concerns where the data are there, but the model had to use a coarser method."""

from collections.abc import Iterable, Iterator

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.health.channels import Channel
from gdpnow_assets.health.concerns import Concern, ConcernKind
from gdpnow_assets.health.gaps import Lineage
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.fallback import X13Fallback, listed
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

_GET_VINTAGES = "Get their past vintages with `gdpnow fetch --history DAY`."


def method_concerns(nowcast: Nowcast, channels: list[Channel], lineage: Lineage) -> Iterator[Concern]:
    """Each is worth what a stand-in would miss of the channels that it reaches."""
    direct = [channel for channel in channels if not channel.is_panel]
    for kind, what, steps, advice in _coarser_methods(nowcast):
        readings = lineage.readings(steps).keys()
        reached = [channel for channel in direct if not readings.isdisjoint(lineage.readings(channel.nodes))]
        components = tuple(dict.fromkeys(name for channel in reached for name in channel.components))
        variance = settings().stand_in_share * sum(channel.contribution_sd**2 for channel in reached)
        yield Concern(kind, what, components, variance**0.5, advice)


def _coarser_methods(nowcast: Nowcast) -> Iterator[tuple[ConcernKind, str, list[str], str]]:
    """Yield the kind of concern, what happened, the steps that it bears on, and what to do."""
    notes = ((key, note) for key in model_graph().steps for note in getattr(nowcast.values[key], "fallbacks", ()))
    if unadjusted := [key for key, note in notes if isinstance(note, X13Fallback)]:
        what = "X-13 could not run, so some series were seasonally adjusted by moving averages"
        yield "no_x13", what, unadjusted, "Install the Census Bureau's X-13ARIMA-SEATS and put `x13as` on the PATH."
    if families := [family.name for family in nowcast.mixed if family.unmatched]:
        members = [key for family in families for key in load_catalog().family_members[family]]
        what = f"Revised parts meet real-time totals in {listed(families)}"
        yield "mixed_vintages", what, _readings(members), _GET_VINTAGES
    if unknown := nowcast.vintage.unknown_revisions:
        names = listed(key.series_id for key in unknown)
        what = f"Revisions since PCE came out are unknown, and not passed on ({names})"
        yield "unknown_revisions", what, _readings(unknown), _GET_VINTAGES


def _readings(series: Iterable[SeriesKey]) -> list[str]:
    return [keys.reading(keys.raw(key)) for key in series]
