"""Running the models on one vintage after another, and making the rows that the store keeps."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from gdpnow_assets.datatypes.parsing import SpecChoice, spec_on
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.evaluation.outlook_forecasts import OutlookForecaster
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.rivals import rival_graph
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.graph import Graph, Memory
from gdpnow_assets.model.nowcast import Model, one_thread
from gdpnow_assets.model.pooling.nowcast import PooledModel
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
# These three are scored only on request. The last two are quick to work out, and are not stored.
TOP_DOWN, NAIVE, POOLED = "top_down", "naive", "pooled"
OUTLOOK = "outlook"  # stored as a model is, but scored apart
ALL_TITLES = TITLES | {TOP_DOWN: "Top-down factor model", NAIVE: "Naive rule", POOLED: "Pooled"}
# Besides the expected errors: what estimation raises on degenerate data, such as a singular matrix.
ESTIMATION_ERRORS = (GdpnowError, ArithmeticError, LookupError, ValueError)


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


class Forecaster:
    """Runs the models, and repeats only the steps whose inputs have changed since its last vintage."""

    def __init__(self, history: History, spec: SpecChoice, models: Sequence[str]) -> None:
        self._history, self._spec = history, spec
        self._rivals = Graph(rival_graph().steps[name] for name in models if name in rival_graph().steps)
        self._model, self._memory = Model(), Memory(self._rivals)
        self._top_down = PooledModel() if TOP_DOWN in models else None
        self._outlook = OutlookForecaster() if OUTLOOK in models else None

    def run(self, origins: Iterable[ForecastOrigin]) -> Batch:
        """A vintage that fails does not stop the others."""
        batch = Batch()
        for origin in origins:
            try:
                batch.forecasts += self._forecast(origin)
            except ESTIMATION_ERRORS as error:
                expected = isinstance(error, GdpnowError)
                batch.failed[origin] = str(error) if expected else f"{type(error).__name__}: {error}"
        return batch

    def _forecast(self, origin: ForecastOrigin) -> list[Forecast]:
        vintage, spec = self._history.as_of(origin.vintage), spec_on(self._spec, origin.vintage)
        nowcast = self._model.run(vintage, pd.Period(origin.quarter, "Q"), spec)
        results = {name: nowcast.values[key] for name, key in keys.HEADLINES.items()}
        with one_thread():
            values = self._memory.evaluate({key: nowcast.values[key] for key in self._rivals.given})
        results |= {name: values[name] for name in self._rivals.steps}
        if self._outlook:
            results[OUTLOOK] = self._outlook.run(nowcast)
        data_kinds: dict[str, tuple[str, float]] = dict.fromkeys(
            results, (nowcast.as_read.kind, nowcast.as_read.real_time_share)
        )
        if self._top_down:
            top_down = results[TOP_DOWN] = self._top_down.top_down(vintage.series, nowcast.quarter)
            data_kinds[TOP_DOWN] = top_down.kind(vintage.simulated), top_down.real_time_share
        key = result_key(vintage, spec)
        return [
            Forecast(*origin, nowcast.spec, name, result.gdp, *data_kinds[name], key, json.dumps(flatten(result)[1]))
            for name, result in results.items()
        ]
