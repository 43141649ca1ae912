"""The figures may move only together with MODEL_VERSION. Running this module records those of a new version."""

import json
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pytest

from gdpnow_assets.econometrics.seasonal import x13_works
from gdpnow_assets.evaluation.forecaster import TITLES, Forecaster
from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.explaining.news import explain
from gdpnow_assets.model.version import MODEL_VERSION
from gdpnow_assets.operations.nowcasting import NowcastRunner, summarize
from gdpnow_assets.sources.simulated import simulate
from gdpnow_assets.store import Store
from gdpnow_assets.store.results import flatten

RECORD = Path(__file__).with_name("model_version.json")
DAY = date(2026, 10, 15)


def figures(history):
    runner, found = NowcastRunner(history), {}
    for name, request in {"own": (), "next quarter": ("2026Q4",), "original": (None, "original")}.items():
        facts = flatten(summarize(runner.run(DAY, *request)), name)[1]
        found |= {field: value for field, value in facts.items() if isinstance(value, float)}
    found = {field: value for field, value in found.items() if field.startswith("own.") or field.endswith(".gdp")}
    rivals = Forecaster(history, None, list(TITLES)).run([ForecastOrigin(DAY, "2026Q3")]).forecasts
    found |= {f"backtest.{forecast.model}": forecast.gdp for forecast in rivals}
    return found | {f"news.{news.release}": news.impact for news in explain(history, DAY - timedelta(1), DAY).news}


@pytest.mark.skipif(not x13_works(), reason="the figures were recorded with X-13")
def test_the_figures_on_fixed_inputs_are_those_pinned_for_this_version(simulated_history):
    record = json.loads(RECORD.read_text())
    assert record["version"] == MODEL_VERSION, "record the new version's figures, as model/version.py says"
    # Another processor or library changes the last digits, and a change of method far more.
    expected = pytest.approx(record["figures"], abs=1e-5, rel=1e-6)
    assert figures(simulated_history) == expected, "the figures have moved: raise MODEL_VERSION in model/version.py"


if __name__ == "__main__":
    if RECORD.exists() and json.loads(RECORD.read_text())["version"] >= MODEL_VERSION:
        sys.exit(f"The figures of version {MODEL_VERSION} are recorded already. Raise MODEL_VERSION first.")
    with tempfile.TemporaryDirectory() as folder:
        (store := Store(Path(folder, "gdpnow.duckdb"))).add(simulate().delivery)
        rounded = {field: round(value, 8) for field, value in figures(store.history()).items()}
    RECORD.write_text(json.dumps({"version": MODEL_VERSION, "figures": rounded}, indent=1) + "\n")
