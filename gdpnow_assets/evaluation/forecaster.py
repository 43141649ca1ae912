"""Every model's forecast on one vintage after another, as the rows that the store keeps."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd
from threadpoolctl import ThreadpoolController

from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.rivals import rival_graph
from gdpnow_assets.model.graph import Graph, Memory
from gdpnow_assets.model.nowcast import Model, fingerprint, source_digest
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.store.backtests import Forecast
from gdpnow_assets.store.history import History
from gdpnow_assets.store.results import flatten

FULL_MODEL = "gdpnow"
TITLES = {
    FULL_MODEL: "GDPNow",
    "monthly_only": "Monthly data only",
    "quarterly_bvar": "Quarterly BVAR",
    **{name: rival_graph().steps[name].title for name in rival_graph().declared},
}
# These two are scored only on request, and do not go through `Forecaster`.
TOP_DOWN, POOLED = "top_down", "pooled"
ALL_TITLES = TITLES | {TOP_DOWN: "Top-down factor model", POOLED: "Pooled"}
# Besides the expected errors: what estimation raises on degenerate data, such as a singular matrix.
_FAILURES = (GdpnowError, ArithmeticError, LookupError, ValueError)


@dataclass
class Batch:
    forecasts: list[Forecast] = field(default_factory=list)
    failed: dict[ForecastOrigin, str] = field(default_factory=dict)


def choose_models(names: Iterable[str] | None) -> list[str]:
    wanted = set(TITLES if names is None else names)
    if not wanted or wanted - ALL_TITLES.keys():
        unknown = ", ".join(map(repr, sorted(wanted - ALL_TITLES.keys()))) or "given"
        raise InputError(f"no model {unknown}; choose from {', '.join(ALL_TITLES)}")
    return [name for name in ALL_TITLES if name in wanted]


def inputs_of(model: str, vintage_fingerprint: str) -> str:
    """A digest of all that a model's forecast depends on. A rival's code does not bear on the nowcast's."""
    if model in keys.HEADLINES:
        return vintage_fingerprint
    return f"{vintage_fingerprint}+{source_digest('evaluation/rivals')}"


class Forecaster:
    """Repeats only the steps whose inputs changed since its last vintage."""

    def __init__(self, history: History, spec: SpecChoice, models: Iterable[str]) -> None:
        self._history, self._spec = history, spec
        self._rivals = Graph(rival_graph().steps[name] for name in models if name not in keys.HEADLINES)
        self._model, self._memory, self._blas = Model(), Memory(self._rivals), ThreadpoolController()

    def run(self, origins: Iterable[ForecastOrigin]) -> Batch:
        """A vintage that fails does not stop the others."""
        batch = Batch()
        for origin in origins:
            try:
                batch.forecasts += self._forecast(origin)
            except _FAILURES as error:
                expected = isinstance(error, GdpnowError)
                batch.failed[origin] = str(error) if expected else f"{type(error).__name__}: {error}"
        return batch

    def _forecast(self, origin: ForecastOrigin) -> list[Forecast]:
        vintage, spec = self._history.as_of(origin.vintage), spec_on(self._spec, origin.vintage)
        nowcast = self._model.run(vintage, pd.Period(origin.quarter, "Q"), spec)
        results = {name: nowcast.values[key] for name, key in keys.HEADLINES.items()}
        with self._blas.limit(limits=1):
            values = self._memory.evaluate({key: nowcast.values[key] for key in self._rivals.given})
        results |= {name: values[name] for name in self._rivals.steps}
        digest, kind, share = fingerprint(vintage, spec), nowcast.as_read.kind, nowcast.as_read.real_time_share
        return [
            Forecast(
                *origin,
                nowcast.spec,
                name,
                one.gdp,
                kind,
                share,
                inputs_of(name, digest),
                json.dumps(flatten(one)[1]),
            )
            for name, one in results.items()
        ]
