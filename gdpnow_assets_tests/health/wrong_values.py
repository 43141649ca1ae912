"""Making the newest value of a series wrong, to see whether the health names it. benchmarks/health.py runs all."""

import math
import random
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from gdpnow_assets.health import assess
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel

DAYS = [
    ("nipa-2017", "2012-12-14"),
    ("nipa-2017", "2017-07-18"),
    ("nipa-2024", "2022-03-16"),
    ("nipa-2026", "2023-10-25"),
    ("nipa-2024", "2024-06-20"),
]
# The multiple of the true value. A base year five years later takes about 15 percent off a growing series.
ERRORS = {
    "5 percent": lambda key: 1.05,
    "doubled": lambda key: 2.0,
    "rebased": lambda key: 0.85,
    "unadjusted": lambda key: math.exp(random.Random(key.series_id).gauss(0, 0.1)),  # a seasonal factor
}


class Outcome(NamedTuple):
    """The larger move of the two figures, and whether the first concern is an unusual value of that series."""

    move: float
    is_first: bool | None = None


def with_newest_scaled(vintage, key, multiple):
    """Every copy of the series that has its newest period gets the wrong value."""
    stop = vintage.series[key].values.stop

    def scaled(series):
        return series.before(stop - 1).followed_by([multiple * series.values[-1]]) if series.stop == stop else series

    def edited(group):
        if key not in group:
            return group
        return {**group, key: replace(group[key], values=scaled(group[key].values), revised=scaled(group[key].revised))}

    return replace(vintage, series=edited(vintage.series), earlier=edited(vintage.earlier))


class WrongValues:
    def __init__(self, history, day):
        self.sound = PooledModel().run(Model().run(history.as_of(date.fromisoformat(day))), outlook=False)
        self.keys = [key for key, observed in self.sound.vintage.series.items() if len(observed.values) > 1]

    def nowcast(self, key, error):
        vintage = with_newest_scaled(self.sound.vintage, key, ERRORS[error](key))
        return PooledModel(self.sound).run(Model(self.sound).run(vintage), outlook=False)

    def run(self, key, error):
        """The health is assessed only if a figure moves by a point."""
        nowcast, sound = self.nowcast(key, error), self.sound
        move = max(abs(nowcast.growth.gdp - sound.growth.gdp), abs(nowcast.pooled.gdp - sound.pooled.gdp))
        if move < 1:
            return Outcome(move)
        named = [(concern.kind, concern.series[:1]) for concern in assess(nowcast).concerns]
        return Outcome(move, named[:1] == [("unusual_value", (key.series_id,))])
