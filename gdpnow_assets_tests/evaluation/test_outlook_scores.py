"""The outlook's first prints, bands and scores."""

import json
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.datatypes.delivery import Delivery
from gdpnow_assets.evaluation.outlook_outcomes import first_prints
from gdpnow_assets.model.outlook.figures import MEASURES
from gdpnow_assets.sources.files.tables.deliveries import forecast_table
from gdpnow_assets_tests.model.workbench import raw

THIRD, FOURTH = date(2024, 7, 1), date(2024, 10, 1)


def test_the_first_prints_are_those_that_bea_announced(imported):
    """BEA's advance estimate of 2023Q4, on 25 January 2024, has these to one decimal."""
    store = imported("vintages/headline-series.parquet", "vintages/philadelphia-fed.parquet")
    prints = first_prints(store, store.history())
    found = {name: table.loc["2023Q4", "growth"] for name, table in prints.items()}
    announced = {"gdp_prices": 1.5, "pce_prices": 1.7, "core_pce_prices": 2.0, "nominal_gdp": 4.8, "next_quarter": 3.3}
    assert found == pytest.approx(announced | {"q4_over_q4": 3.1, "annual_average": 2.5}, abs=0.06)
    assert prints["core_pce_prices"].index[0] == "2016Q3"  # the file starts in 2016-10


def test_a_backtest_scores_each_figure_beside_the_naive_rule_and_the_survey_once_it_is_out(
    demo_store, gdpnow, monkeypatch
):
    monkeypatch.setitem(load_bands().__dict__, "quarters", 0)  # each past error takes a run of the model
    survey = [(THIRD, "gdp", 2.0), (FOURTH, "gdp_quarter_ahead", 1.0), (THIRD, "core_pce_prices", 2.5)]
    rows = [("spf", date(2024, 8, 15), *row) for row in survey]
    rows.append(("spf", date(2024, 11, 15), FOURTH, "gdp", 9.0))
    demo_store.add(Delivery("survey", forecasts=forecast_table("survey", rows)))
    command = "backtest --demo --from 2024Q3 --to 2024Q3 --days-before 85,60 --models gdpnow --outlook"
    result = json.loads(gdpnow(*command.split(), "--json")[1])
    rows = pd.DataFrame(result["outlook_forecasts"]).set_index(["days_before", "measure"])
    assert rows.loc[85, "survey"].isna().all()

    late = rows.loc[60]
    day = date.fromisoformat(late["vintage"].iloc[0])
    shown = GDPNow(demo=True).outlook(day)
    columns = ["low_68", "high_68", "low_90", "high_90"]
    assert late[["forecast", *columns]].to_numpy() == pytest.approx(shown[["value", *columns]].to_numpy())

    vintage = demo_store.history().as_of(day)
    gdp, core = raw(vintage, "A191RX", "Q").values, raw(vintage, "PCEPILFE").to_pandas()
    surveyed_year = 100 * (gdp[-1] * (1.02 * 1.01) ** 0.25 / gdp[-3] - 1)
    assert late.loc[["core_pce_prices", "next_quarter", "q4_over_q4"], "survey"].tolist() == pytest.approx(
        [2.5, 1, surveyed_year]
    )
    last_year = 100 * (core["2024-04":"2024-06"].mean() / core["2023-04":"2023-06"].mean() - 1)
    assert late.loc["core_pce_prices", "naive"] == pytest.approx(last_year)
    advance = demo_store.history().latest(("GDP_GROWTH_ADVANCE", "Q")).to_pandas()
    assert late.loc["next_quarter", "actual"] == pytest.approx(advance["2024Q4"])

    assert list(result["outlook"]) == list(MEASURES)
    score = result["outlook"]["next_quarter"]["60"]
    assert score["rmse"] == pytest.approx(abs(late.loc["next_quarter", "forecast"] - advance["2024Q4"]))
    assert score["survey_rmse"] == pytest.approx(abs(1 - advance["2024Q4"]))
    assert "Core PCE prices" in gdpnow(*command.split())[1]
