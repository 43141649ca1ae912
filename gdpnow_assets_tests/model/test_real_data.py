"""The model on US data, in pseudo real time."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.aggregation import aggregate_published
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute

OCTOBER = pd.Period("2025-10").ordinal


@pytest.mark.parametrize(
    ("accounts", "day", "quarter", "partition"),
    [
        ("nipa-2017", "2017-07-27", "2017Q2", "five parts"),
        ("nipa-2024", "2020-07-29", "2020Q2", "three parts"),
        ("nipa-2024", "2023-10-25", "2023Q3", "three parts"),
        ("nipa-2026", "2025-07-29", "2025Q2", "the total"),
    ],
)
def test_each_edition_of_the_accounts_gives_a_nowcast_that_adds_up(real_store, accounts, day, quarter, partition):
    summary = compute(real_store(accounts), date.fromisoformat(day)).summary()
    assert (summary["quarter"], summary["data"], len(summary["components"])) == (quarter, "pseudo-real-time", 13)
    assert sum(figure["contribution"] for figure in summary["components"].values()) == pytest.approx(
        summary["gdp"], abs=1e-6
    )
    assert any(note.startswith("equipment: lacks") and note.endswith(partition) for note in summary["fallbacks"])
    assert not any("BVAR alone" in note for note in summary["fallbacks"])


def test_fisher_aggregation_of_the_published_components_matches_beas_growth(real_data, real_store):
    accounts = compute(real_store("nipa-2017"), date(2017, 8, 30)).values["accounts"]
    table = pd.read_parquet(real_data / "nipa-2017" / "quarterly.parquet")
    rows = table[table["series_id"] == "A191RX"]
    gdp = rows["value"].set_axis(pd.DatetimeIndex(rows["date"]).to_period("Q"))
    published = (100 * ((gdp / gdp.shift()) ** 4 - 1)).loc["2000Q1":]
    ours = [aggregate_published(load_catalog(), accounts, quarter.ordinal).gdp for quarter in published.index]
    assert np.sqrt(np.mean((ours - published) ** 2)) < 0.1


def test_the_factor_tracks_the_chicago_feds_index(real_store):
    nowcast = compute(real_store("nipa-2024"), date(2020, 1, 29))
    pair = [nowcast.values["factor"].values, nowcast.vintage.series["CFNAI", "M"].values]
    assert pair[0].to_pandas().corr(pair[1].to_pandas()) > 0.9


def test_the_factor_tracks_gdpnows_own(real_data, real_store):
    theirs = pd.read_csv(real_data / "atlanta-fed" / "factor.csv", index_col="date", parse_dates=True)["factor"]
    ours = compute(real_store("nipa-2026"), date(2025, 12, 10)).values["factor"].values.to_pandas()
    assert ours.corr(theirs.to_period("M"), min_periods=45) >= 0.95


def test_the_four_quarters_of_2020_have_the_right_signs(real_store):
    history, model = real_store("nipa-2024").history(), Model()
    days = [history.calendar.day_of("gdp", quarter) for quarter in pd.period_range("2020Q1", "2020Q4", freq="Q").asi8]
    assert [np.sign(model.run(history.as_of(day - timedelta(1))).growth.gdp) for day in days] == [-1, -1, 1, 1]


def test_the_missing_october_is_forecast_until_november_is_out_and_then_filled(real_store):
    history, model = real_store("nipa-2026").history(), Model()
    before = model.run(history.as_of(date(2025, 12, 17)))
    assert not before.values["price/cpi"].filled
    assert before.values["deflator/cpi"].forecast.start == OCTOBER

    for day in (date(2025, 12, 18), date(2026, 1, 15), date(2026, 2, 19)):
        nowcast = model.run(history.as_of(day))
        published = nowcast.vintage.series["CPIAUCSL", "M"].values
        expected = np.sqrt(published.at(OCTOBER - 1) * published.at(OCTOBER + 1))
        assert nowcast.values["price/cpi"].filled.at(OCTOBER) == pytest.approx(expected, rel=1e-12)
        assert nowcast.values["deflator/cpi"].values.at(OCTOBER) == pytest.approx(expected, rel=1e-12)
        assert any(note.startswith("CPIAUCSL: 2025-10 filled") for note in nowcast.fallbacks)
        assert 0 < nowcast.growth.gdp < 6


def test_taking_gold_out_of_imports_raises_the_first_quarter_of_2025(real_store):
    store, day = real_store("nipa-2026"), date(2025, 4, 29)
    old, new = compute(store, day, spec="2025-03-01"), compute(store, day)
    assert new.growth.gdp > old.growth.gdp + 1
    assert new.growth.components["goods_imports"].growth < old.growth.components["goods_imports"].growth - 10
    assert "goods_exports: built without IDS0182_XNMGLD_BOP_SA" in new.fallbacks


def test_accounts_that_are_years_old_stop_the_nowcast_and_name_a_day_that_works(real_store):
    with pytest.raises(MissingDataError, match=r"end in 2017Q2.*--as-of 2017-09-30"):
        compute(real_store("nipa-2017"), date(2020, 1, 2))
    assert str(compute(real_store("nipa-2017"), date(2017, 9, 30)).quarter) == "2017Q3"
