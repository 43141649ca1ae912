"""Concerns that are no lack of data: suspect values that were used, histories that miss BEA's, a missing program."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.delivery import SeriesKey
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


def leaps(nowcast: Nowcast) -> Iterator[Concern]:
    """The model uses a many-fold move as published. Its worth is measured, by ending the series before it."""
    catalog, spec, vintage = load_catalog(), nowcast.values[keys.SPEC], nowcast.vintage
    cut: dict[SeriesKey, int] = {}
    for key in (key for key in vintage.series if key.frequency == "M"):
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


def unadjusted(nowcast: Nowcast, channels: list[Channel], upstream: Upstream) -> Iterator[Concern]:
    """Moving averages stand in for X-13 wherever it could not run."""
    steps = [
        key
        for key in model_graph().steps
        if any(note.startswith(_WITHOUT_X13) for note in getattr(nowcast.values[key], "fallbacks", ()))
    ]
    if readings := upstream.of(steps).keys():
        reached = [one for one in channels if not one.panel and not readings.isdisjoint(upstream.of(one.nodes))]
        yield Concern(
            "X-13 could not run, so some series were seasonally adjusted by moving averages",
            tuple(dict.fromkeys(name for one in reached for name in one.components)),
            (settings().stand_in_share * sum(one.stake**2 for one in reached)) ** 0.5,
            "Install the Census Bureau's X-13ARIMA-SEATS and put `x13as` on the PATH.",
        )
