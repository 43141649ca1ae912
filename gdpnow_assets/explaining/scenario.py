"""The nowcast if some figures came in as assumed. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.datatypes.parsing import parse_quarter, parse_spec, spec_on
from gdpnow_assets.errors import InputError
from gdpnow_assets.evaluation.bands import Bands
from gdpnow_assets.model.aggregation import Figure
from gdpnow_assets.model.judgment.assumptions import (
    AssumedLevel,
)
from gdpnow_assets.model.judgment.parsing import EXAMPLES, parse_setting
from gdpnow_assets.model.judgment.trial import notes_on_no_effect, try_settings
from gdpnow_assets.model.nowcast import Model, Nowcast, spec_label
from gdpnow_assets.model.outlook.figures import price_changes, prices_of
from gdpnow_assets.model.pooling.nowcast import PooledModel, PooledNowcast
from gdpnow_assets.operations.nowcasting import vintage_or_default
from gdpnow_assets.store import Store
from gdpnow_assets.store.history import History


@dataclass(frozen=True)
class Scenario:
    """`figures` are those that were set, and `carried` those that were added so that the model can use them."""

    baseline: Nowcast
    nowcast: Nowcast
    figures: tuple[AssumedLevel, ...]
    carried: tuple[AssumedLevel, ...]
    notes: tuple[str, ...]
    bands: Bands | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow scenario --json` prints. Each `change` is in points of GDP growth."""
        old, new = self.baseline.growth, self.nowcast.growth
        before, after = prices_of(self.baseline), prices_of(self.nowcast)
        result = {
            "vintage": self.nowcast.vintage.day.isoformat(),
            "quarter": str(self.nowcast.quarter),
            "gdp": new.gdp,
            "baseline": old.gdp,
            "change": new.gdp - old.gdp,
            "data": self.nowcast.vintage.kind,
            "spec": spec_label(self.nowcast.spec),
            "settings": [asdict(figure) for figure in self.figures],
            "carried": [asdict(figure) for figure in self.carried],
            "components": {name: _compare(new.components[name], old.components[name]) for name in new.components},
            "aggregates": {name: _compare(new.aggregates[name], old.aggregates[name]) for name in new.aggregates},
            "prices": after,
            "prices_baseline": before,
            "prices_change": price_changes(before, after),
            "notes": list(self.notes),
        }
        if self.bands and isinstance(self.baseline, PooledNowcast):
            pooled, baseline = self.bands.add_to(self.nowcast.summary())["pooled"], self.baseline.pooled.gdp
            result["pooled"] = pooled | {"baseline": baseline, "change": pooled["gdp"] - baseline}
        return result


def scenario_of(
    store: Store,
    texts: Sequence[str],
    as_of: str | date | None = None,
    quarter: str | pd.Period | None = None,
    spec: str | date | None = None,
) -> Scenario:
    """`run_scenario`, with the day, quarter and specification as a user gives them, and pooled."""
    day, target = vintage_or_default(store, as_of), None if quarter is None else parse_quarter(quarter)
    history, effective = store.history(), spec_on(parse_spec(spec), day)
    scenario, pool = run_scenario(history, day, texts, target, effective), PooledModel()
    baseline, nowcast = pool.run(scenario.baseline, outlook=False), pool.run(scenario.nowcast)
    return replace(scenario, baseline=baseline, nowcast=nowcast, bands=Bands(store, history))


def run_scenario(
    history: History, day: date, texts: Sequence[str], quarter: pd.Period | None = None, spec: date | None = None
) -> Scenario:
    """The nowcast of `day` with and without the figures in `texts`, each written as `ID:PERIOD=VALUE`."""
    if not texts:
        raise InputError(f"a scenario needs a figure to set, such as {EXAMPLES}; --list shows what can be set")
    model, known = Model(), history.as_of(day)
    baseline = model.run(known, quarter, spec)
    settings = [parse_setting(text, baseline) for text in texts]
    trial = try_settings(model, baseline, settings, quarter)
    if trial.nowcast.quarter != baseline.quarter:
        baseline = model.run(known, trial.nowcast.quarter, spec)
    notes = dict.fromkeys([*trial.notes, *notes_on_no_effect(settings, baseline, trial.nowcast)])
    return Scenario(baseline, trial.nowcast, trial.figures, trial.carried, tuple(notes))


def _compare(new: Figure, old: Figure) -> dict[str, float | None]:
    baseline = {"baseline_growth": old.growth, "baseline_contribution": old.contribution}
    return asdict(new) | baseline | {"change": new.contribution - old.contribution}
