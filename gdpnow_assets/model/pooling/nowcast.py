"""Running the top-down model on a vintage, and pooling it with a bottom-up nowcast."""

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
from gdpnow_assets.model.pooling.top_down import TopDown
from gdpnow_assets.model.pooling.weights import Weights
from gdpnow_assets.model.pooling.wording import pooled_notes
from gdpnow_assets.model.wiring import keys

RawSeries = Mapping[SeriesKey, Observed]


@dataclass(frozen=True, eq=False)
class PooledNowcast(Nowcast):
    """A nowcast whose `values` hold the top-down model's steps, the pool's and the outlook's as well."""

    @property
    def top_down(self) -> TopDown:
        return self.values[wiring.TOP_DOWN]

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
        top_down = self.top_down
        member = {
            "gdp": top_down.gdp,
            "data": None if top_down.gdp is None else top_down.kind(self.vintage.simulated),
            "real_time_share": top_down.real_time_share,
            "series_used": top_down.series_used,
            "terms": dict(top_down.terms),
            "fallbacks": list(top_down.fallbacks),
        }
        # The field `learned` is part of the released JSON. No quarter's errors go into the weights.
        basis = {"learned": asdict(self.weights) | {"quarters": 0, "source": None}, "notes": pooled_notes(top_down)}
        return (
            super().summary()
            | outlook_summary(self.values)
            | {"pooled": asdict(self.pooled) | {"top_down": member, **basis}}
        )


class PooledModel:
    """Keep one for a run of vintages: the factor model is fitted again only when its own series change."""

    def __init__(self, previous: PooledNowcast | None = None) -> None:
        known = previous.values if previous else None
        self._top_down, self._pool = Memory(wiring.top_down_graph(), known), Memory(wiring.pool_graph(), known)
        self._outlook = Memory(outlook_graph(), known)

    def top_down(self, series: RawSeries, target: pd.Period) -> TopDown:
        return self._top_down_steps(series, target)[wiring.TOP_DOWN]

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
        """It has one specification, whichever the bottom-up model is run with."""
        given = {keys.raw(key): series[key] for key in load_pooling().top_down.series}
        with one_thread():
            return self._top_down.evaluate({**given, keys.SPEC: load_catalog().spec(), wiring.TARGET: target})
