"""Running the top-down model and the naive rule on a vintage, and pooling them with a bottom-up nowcast."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.model.graph import Memory
from gdpnow_assets.model.nowcast import Nowcast, one_thread
from gdpnow_assets.model.outlook.figures import outlook_summary
from gdpnow_assets.model.outlook.wiring import outlook_graph
from gdpnow_assets.model.pooling import wiring
from gdpnow_assets.model.pooling.components import Pooled
from gdpnow_assets.model.pooling.naive import Naive
from gdpnow_assets.model.pooling.top_down import TopDown
from gdpnow_assets.model.pooling.weights import OtherForecasts, Weights
from gdpnow_assets.model.wiring import keys

RawSeries = Mapping[SeriesKey, Observed]


@dataclass(frozen=True, eq=False)
class PooledNowcast(Nowcast):
    """A nowcast whose `values` hold the top-down model's steps, the pool's and the outlook's as well."""

    @property
    def top_down(self) -> TopDown:
        return self.values[wiring.TOP_DOWN]

    @property
    def naive(self) -> Naive:
        return self.values[wiring.NAIVE]

    @property
    def other_forecasts(self) -> OtherForecasts:
        return OtherForecasts(self.top_down.gdp, self.naive.gdp)

    @property
    def weights(self) -> Weights:
        return self.values[wiring.WEIGHTS]

    @property
    def pooled(self) -> Pooled:
        return self.values[wiring.POOLED]

    @property
    def results(self) -> dict[str, Any]:
        steps = wiring.whole_graph().steps
        return {key: self.values[key] for key, step in steps.items() if step.group and key in self.values}

    def summary(self) -> dict[str, Any]:
        """The JSON without any bands. `evaluation.bands` adds them, and uses up `component_errors` to do so."""
        top_down, naive, simulated = self.top_down, self.naive, self.vintage.simulated
        details = {
            "top_down": {
                "gdp": top_down.gdp,
                "data": None if top_down.gdp is None else top_down.kind(simulated),
                "real_time_share": top_down.real_time_share,
                "series_used": top_down.series_used,
                "terms": dict(top_down.terms),
                "fallbacks": list(top_down.fallbacks),
            },
            "naive": {"gdp": naive.gdp, "data": naive.kind(simulated), "fallbacks": list(naive.fallbacks)},
            # This field is part of the released JSON, although the weights are no longer learned.
            "learned": asdict(self.weights) | {"variance": 0.0, "quarters": 0, "source": None},
            "notes": self._notes(),
            "component_errors": asdict(self.values[wiring.COMPONENT_ERRORS]),
        }
        return super().summary() | outlook_summary(self.values) | {"pooled": asdict(self.pooled) | details}

    def _notes(self) -> list[str]:
        """What the pool rests on, and what it lacks."""
        if self.top_down.gdp is None:
            return [
                f"There is no top-down forecast: it needs {self.top_down.lacks}. `gdpnow fetch` gets its series.",
                "So nothing is pooled, and the pooled figure is the nowcast.",
            ]
        quarters = load_pooling().naive.quarters
        notes = [f"The weights are fixed. The naive rule is the mean of BEA's last {quarters} advance estimates."]
        return [*notes, *(f"{note[0].upper()}{note[1:]}." for note in self.naive.fallbacks)]


class PooledModel:
    """Keep one for a run of vintages: the factor model is fitted again only when its own series change."""

    def __init__(self, previous: PooledNowcast | None = None) -> None:
        known = previous.values if previous else None
        self._top_down, self._pool = Memory(wiring.top_down_graph(), known), Memory(wiring.pool_graph(), known)
        self._outlook = Memory(outlook_graph(), known)

    def top_down(self, series: RawSeries, target: pd.Period) -> TopDown:
        return self._top_down_steps(series, target)[wiring.TOP_DOWN]

    def other_forecasts(self, series: RawSeries, target: pd.Period) -> OtherForecasts:
        return OtherForecasts(self.top_down(series, target).gdp, naive_forecast(series, target).gdp)

    def run(self, nowcast: Nowcast, *, outlook: bool = True) -> PooledNowcast:
        """Leaving out the `outlook` is faster, but the result then has no `summary` or `results`."""
        steps = self._top_down_steps(nowcast.vintage.series, nowcast.quarter)
        values = {**nowcast.values, **{key: steps[key] for key in self._top_down.graph.steps}}
        values |= {wiring.TARGET: nowcast.quarter, wiring.DAYS_TO_ADVANCE: nowcast.vintage.days_to_advance}
        with one_thread():
            for memory in (self._pool, self._outlook) if outlook else (self._pool,):
                values |= memory.evaluate({key: values[key] for key in memory.graph.given})
        return PooledNowcast(nowcast.vintage, nowcast.spec, values)

    def _top_down_steps(self, series: RawSeries, target: pd.Period) -> dict[str, Any]:
        """The top-down model has one specification, whichever the bottom-up model is run with."""
        given = {keys.raw(key): series[key] for key in load_pooling().top_down.series}
        with one_thread():
            return self._top_down.evaluate({**given, keys.SPEC: load_catalog().spec(), wiring.TARGET: target})


def naive_forecast(series: RawSeries, target: pd.Period) -> Naive:
    given = {keys.raw(key): series[key] for key in load_pooling().naive_series}
    step = wiring.pool_graph().steps[wiring.NAIVE]
    return step.run({**given, keys.SPEC: load_catalog().spec(), wiring.TARGET: target})
