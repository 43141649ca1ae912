from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.wiring import keys
from gdpnow_assets.operations.levels import base_year, investment_and_levels
from gdpnow_assets.operations.nowcasting import compute


@pytest.fixture(scope="module")
def nowcast(real_store):
    return compute(real_store("nipa-2017"), date(2017, 7, 27))


@pytest.mark.parametrize(
    ("accounts", "day", "year"), [("nipa-2017", date(2017, 7, 27), 2009), ("nipa-2024", date(2024, 6, 10), 2017)]
)
def test_last_quarters_levels_are_beas_chained_dollars(real_data, real_store, accounts, day, year):
    nowcast = compute(real_store(accounts), day)
    rows = pd.read_parquet(real_data / accounts / "quarterly.parquet")
    bea = rows[pd.to_datetime(rows["date"]) == (nowcast.quarter - 1).start_time].set_index("series_id")["value"] / 1000
    levels = investment_and_levels(nowcast)["levels"]
    assert levels["base_year"] == year
    assert levels["net_exports"]["previous"] == pytest.approx(bea["A019RX"], abs=1)
    assert levels["inventories"]["previous"] == pytest.approx(bea["A014RX"])


def test_a_total_of_investment_grows_as_its_contribution_and_share_imply(nowcast):
    accounts, totals = nowcast.values[keys.ACCOUNTS], investment_and_levels(nowcast)["investment"]
    business = ["equipment", "ipp", "structures"]
    for name, parts in [
        ("business_fixed_investment", business),
        ("gross_private_domestic_investment", [*business, "residential", "inventories"]),
    ]:
        share = sum(accounts.share_of_gdp(one).at(nowcast.quarter.ordinal - 1) for one in parts)
        assert totals[name]["growth"] * share == pytest.approx(totals[name]["contribution"], rel=0.05)


def test_the_quarter_after_next_starts_where_the_next_ends(nowcast):
    first = investment_and_levels(nowcast)["levels"]
    second = investment_and_levels(Model().run(nowcast.vintage, nowcast.quarter + 1))["levels"]
    for name in ("net_exports", "inventories"):
        assert second[name]["previous"] == pytest.approx(first[name]["current"])


def test_accounts_that_show_no_base_year_have_none(nowcast):
    accounts = nowcast.values[keys.ACCOUNTS]
    assert base_year(replace(accounts, real_gdp=accounts.real_gdp * 100)) is None
