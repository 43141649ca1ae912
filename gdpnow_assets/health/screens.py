"""Concerns that are no lack of data: suspect values that were used, histories that miss BEA's, coarser methods."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.errors import GdpnowError
from gdpnow_assets.health.channels import Channel, stake_of
from gdpnow_assets.health.concerns import Concern
from gdpnow_assets.health.losses import Upstream
from gdpnow_assets.health.reconciliation import reconcile
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model import flaws
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

_LEAP_MONTHS = 6  # an older leap is in neither quarter of the growth rate
_LEAST_CHANGE = 0.005
_WITHOUT_X13 = "seasonal adjustment:"
_GET_VINTAGES = "Get their past vintages with `gdpnow fetch --history DAY`."


def leaps(nowcast: Nowcast) -> Iterator[Concern]:
    """The model uses a many-fold move as published. Its worth is measured, by ending the series before it."""
    catalog, spec, vintage = load_catalog(), nowcast.values[keys.SPEC], nowcast.vintage
    cut: dict[SeriesKey, int] = {}
    for key in (key for key, one in catalog.series.items() if one.frequency == "M" and not one.pooled_only):
        recent = nowcast.values[keys.reading(keys.raw(key))].published.since(nowcast.horizon.stop - _LEAP_MONTHS - 1)
        if (leaping := flaws.leaping(recent.values, catalog.series[key], spec)).any():
            cut[key] = recent.start + int(np.argmax(leaping))
    if not cut:
        return
    shorter = {key: replace(vintage.series[key], values=vintage.series[key].values.before(cut[key])) for key in cut}
    components = tuple(catalog.components)
    try:
        without = Model().run(replace(vintage, series={**vintage.series, **shorter}), nowcast.quarter, nowcast.spec)
        points = abs(without.growth.gdp - nowcast.growth.gdp)
        components = _moved(nowcast, without)
    except GdpnowError:
        points = stake_of(nowcast, components)
    ids = tuple(key.series_id for key in cut)
    advice = f"Compare `gdpnow series {ids[0]}` with its publisher's figures."
    yield Concern(
        f"A move of over {spec.leap:g}-fold was used as published ({listed(ids)})",
        components,
        points,
        advice,
        None,
        ids,
    )


def _moved(one: Nowcast, other: Nowcast) -> tuple[str, ...]:
    changes = {
        name: abs(figure.contribution - other.growth.components[name].contribution)
        for name, figure in one.growth.components.items()
    }
    return tuple(name for name in sorted(changes, key=lambda name: -changes[name]) if changes[name] >= _LEAST_CHANGE)


def mismatches(nowcast: Nowcast) -> Iterator[Concern]:
    for one in reconcile(nowcast).values():
        if one.failures:
            yield Concern(
                f"Our history of {one.title} does not match BEA's ({listed(one.failures)})",
                one.components,
                math.hypot(*(gap.points for gap in one.failures.values())),
                "Check the units and signs of its series; `gdpnow ui` shows them upstream of the failed check.",
            )


def stand_ins(nowcast: Nowcast, channels: list[Channel], upstream: Upstream) -> Iterator[Concern]:
    """Where the series are there, but something coarser was made of them."""
    for what, steps, advice in _coarser(nowcast):
        readings = upstream.of(steps).keys()
        reached = [one for one in channels if not one.panel and not readings.isdisjoint(upstream.of(one.nodes))]
        components = tuple(dict.fromkeys(name for one in reached for name in one.components))
        yield Concern(
            what, components, (settings().stand_in_share * sum(one.stake**2 for one in reached)) ** 0.5, advice
        )


def _coarser(nowcast: Nowcast) -> Iterator[tuple[str, list[str], str]]:
    """What happened, the steps that it bears on, and what to do."""
    notes = {key: getattr(nowcast.values[key], "fallbacks", ()) for key in model_graph().steps}
    if unadjusted := [key for key, some in notes.items() if any(one.startswith(_WITHOUT_X13) for one in some)]:
        what = "X-13 could not run, so some series were seasonally adjusted by moving averages"
        yield what, unadjusted, "Install the Census Bureau's X-13ARIMA-SEATS and put `x13as` on the PATH."
    if families := [family.name for family in nowcast.mixed if family.unmatched]:
        members = [key for family in families for key in load_catalog().family_members[family]]
        yield f"Revised parts meet real-time totals in {listed(families)}", _readings(members), _GET_VINTAGES
    if unseen := nowcast.vintage.unknown_revisions:
        what = (
            f"Revisions since PCE came out are unknown, and not passed on ({listed(one.series_id for one in unseen)})"
        )
        yield what, _readings(unseen), _GET_VINTAGES


def _readings(series: Iterable[SeriesKey]) -> list[str]:
    return [keys.reading(keys.raw(key)) for key in series]
