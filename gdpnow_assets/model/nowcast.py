"""Running the whole model on a vintage."""

import functools
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import pandas as pd
from threadpoolctl import ThreadpoolController

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.additions import summarize_additions
from gdpnow_assets.model.aggregation import Growth
from gdpnow_assets.model.coherence import Family
from gdpnow_assets.model.graph import Amendment, Graph, Memory
from gdpnow_assets.model.provenance import real_time_components, share_of_forecast
from gdpnow_assets.model.wiring import keys, model_graph
from gdpnow_assets.runtime.additions import per_catalog


@dataclass(frozen=True, eq=False)
class Nowcast:
    """
    Attributes:
        vintage: The data that the model was given; see also `as_read`.
        spec: The day on which the specification that was used took effect.
        values: Every node of the graph, by key.
    """

    vintage: Vintage
    spec: date
    values: Mapping[str, Any]

    @property
    def mixed(self) -> list[Family]:
        """The families of series that have true vintages of only some members."""
        families = (self.values[keys.family(name)] for name in load_catalog().families)
        return [family for family in families if family.is_mixed]

    @functools.cached_property
    def as_read(self) -> Vintage:
        """The vintage with the revised copies that the mixed families read in place of true vintages."""
        copies = {key: copy for family in self.mixed for key, copy in family.copies.items()}
        earlier = {key: self.values[keys.as_read(keys.earlier(key))] for key in copies.keys() & self.vintage.earlier}
        return replace(
            self.vintage, series={**self.vintage.series, **copies}, earlier={**self.vintage.earlier, **earlier}
        )

    @property
    def horizon(self) -> Horizon:
        return self.values[keys.HORIZON]

    @property
    def quarter(self) -> pd.Period:
        return self.horizon.target

    @property
    def growth(self) -> Growth:
        return self.values[keys.NOWCAST]

    @property
    def results(self) -> dict[str, Any]:
        """The result of each step that is an asset."""
        return {key: self.values[key] for key, step in model_graph().steps.items() if step.group}

    @property
    def fallbacks(self) -> list[str]:
        """Every fallback taken, the components' first and then the indicators'."""
        results = [self.values[key] for key in model_graph().declared]
        notes = [note for result in results for note in getattr(result, "fallbacks", ())]
        return list(dict.fromkeys([*self.vintage.notes, *notes, *(family.note for family in self.mixed)]))

    def summary(self) -> dict[str, Any]:
        """The JSON that `gdpnow nowcast` prints, without the bands."""
        growth, real_time = self.growth, real_time_components(self.values)
        return {
            "vintage": self.vintage.day.isoformat(),
            "quarter": str(self.quarter),
            "gdp": growth.gdp,
            "data": self.as_read.kind,
            "real_time_share": self.as_read.real_time_share,
            "real_time_components": real_time,
            "real_time_gdp_share": share_of_forecast(growth, real_time),
            "spec": spec_label(self.spec),
            "components": {name: asdict(figure) for name, figure in growth.components.items()},
            "aggregates": {name: asdict(figure) for name, figure in growth.aggregates.items()},
            "fallbacks": self.fallbacks,
            **summarize_additions(self.values),
        }


class Model:
    """Runs the model on vintages. Reusing an instance is faster: it repeats only the steps whose inputs changed."""

    def __init__(self, previous: Nowcast | None = None) -> None:
        """With `previous`, the first run repeats only the steps whose inputs differ from that nowcast's."""
        self._catalog, known = load_catalog(), previous.values if previous else None
        self._next_quarter, self._quarter_after = Memory(model_graph(), known), Memory(model_graph(), known)
        self._raw_keys = {key: keys.raw(key) for key in self._catalog.series}

    def run(
        self,
        vintage: Vintage,
        quarter: pd.Period | None = None,
        spec: date | None = None,
        amendments: Mapping[str, Amendment] | None = None,
    ) -> Nowcast:
        """
        Args:
            quarter: The first unpublished quarter (the default), or the next, which builds on the first's nowcast.
            spec: Use the model as it stood on this day. Default: today's.
            amendments: What a scenario or a view does to the results of some steps.
        """
        effective = self._catalog.spec_date(spec)
        given = self._given(vintage, effective)
        with one_thread():
            values = self._next_quarter.evaluate(given, amendments)
            if quarter is not None and quarter != values[keys.HORIZON].target:
                given[keys.QUARTER] = quarter
                given |= {keys.quarter_before(key): values[key] for key in keys.HEADLINES.values()}
                values = self._quarter_after.evaluate(given, amendments)
        return Nowcast(vintage, effective, values)

    def run_step(self, key: str, vintage: Vintage, spec: date | None = None) -> Any:
        """One step's result for the first unpublished quarter. Only the steps that it needs are run."""
        with one_thread():
            return Memory(_subgraph(key)).evaluate(self._given(vintage, spec))[key]

    def own_quarter(self, vintage: Vintage, spec: date | None = None) -> pd.Period:
        """The first unpublished quarter, which `run` forecasts by default."""
        return self.run_step(keys.HORIZON, vintage, spec).target

    def _given(self, vintage: Vintage, spec: date | None) -> dict[str, Any]:
        given: dict[str, Any] = {keys.SPEC: self._catalog.spec(spec), keys.QUARTER: None}
        given |= {self._raw_keys[key]: observed for key, observed in vintage.series.items()}
        given |= {keys.earlier(key): observed for key, observed in vintage.earlier.items()}
        given |= {keys.due(release): due for release, due in vintage.due.items()}
        return given | {keys.quarter_before(key): None for key in keys.HEADLINES.values()}


@per_catalog
def _subgraph(key: str) -> Graph:
    return model_graph().subgraph([key])


def spec_label(effective: date) -> str:
    return "original" if effective == date.min else effective.isoformat()


def one_thread() -> AbstractContextManager[Any]:
    """Small dense solves are faster on one thread, and give the same last digits on any number of cores."""
    return _blas().limit(limits=1)


@functools.cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()
