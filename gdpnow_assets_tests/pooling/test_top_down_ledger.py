from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.evaluation.plan import ForecastOrigin
from gdpnow_assets.evaluation.top_down_ledger import TopDownLedger
from gdpnow_assets.model.pooling.nowcast import PooledModel

OCCASIONS = [
    ForecastOrigin(date(2026, 7, 1), "2026Q2"),
    ForecastOrigin(date(2026, 7, 1), "2026Q3"),
    ForecastOrigin(date(2026, 7, 29), "2026Q2"),
]


def test_a_forecast_is_its_own_days_and_quarters_and_is_fitted_once_though_never_stored(
    demo_store, simulated_history, monkeypatch
):
    def forecasts():
        return list(map(TopDownLedger(demo_store, simulated_history).forecast, OCCASIONS))

    made, model = forecasts(), PooledModel()
    fits = [model.top_down(simulated_history.as_of(day).series, pd.Period(quarter)) for day, quarter in OCCASIONS]
    assert [one.gdp for one in made] == [one.gdp for one in fits]
    assert len({one.gdp for one in made}) == len(OCCASIONS)
    monkeypatch.setattr(PooledModel, "top_down", pytest.fail)
    assert forecasts() == made
    assert demo_store.query("FROM backtest_forecasts").empty
