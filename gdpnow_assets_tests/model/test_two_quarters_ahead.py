from datetime import date, timedelta

import numpy as np
import pandas as pd

from gdpnow_assets.model.aggregation import annualize
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute


def test_a_quarter_whose_months_are_all_out_is_forecast_well_though_two_are_unpublished(economy, simulated_history):
    """As in a shutdown that holds back GDP alone: the accounts are a quarter behind the monthly data."""
    growth, model, errors, outcomes = economy.truth["A191RX", "Q"].growth(), Model(), [], []
    for quarter in pd.period_range("2020Q1", "2023Q4", freq="Q"):
        calendar = simulated_history.calendar
        now, then = (
            simulated_history.as_of(calendar.day_of("gdp", quarter.ordinal - lag) - timedelta(1)) for lag in (0, 1)
        )
        series = {key: (then if key.frequency == "Q" else now).series[key] for key in now.series}
        late = type(now)(now.day, series, now.earlier, {**now.due, "gdp": then.due["gdp"]})
        nowcast = model.run(late, quarter)
        assert nowcast.horizon.ahead == 2
        outcomes.append(annualize(np.exp(growth.at(quarter.ordinal))))
        errors.append(nowcast.growth.gdp - outcomes[-1])
    assert np.sqrt(np.mean(np.square(errors))) < np.std(outcomes) / 2


def test_the_shutdown_of_2025_leaves_two_quarters_to_nowcast(real_store):
    store, day = real_store("nipa-2026"), date(2025, 12, 17)
    third, fourth = compute(store, day), compute(store, day, "2025Q4")
    assert (str(third.quarter), str(fourth.quarter)) == ("2025Q3", "2025Q4")
    goods = [nowcast.growth.quantities["pce_goods"] for nowcast in (third, fourth)]
    assert np.isclose(annualize(goods[1] / goods[0]), fourth.growth.components["pce_goods"].growth)
