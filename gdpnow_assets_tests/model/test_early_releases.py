"""Data are used from the day they arrive, whatever day the calendar's rule expected."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.sources.simulated import LAST_DAY
from gdpnow_assets.store import Store
from gdpnow_assets_tests.model.workbench import edited, raw, result, without


def test_an_advance_trade_report_ahead_of_its_rule_is_used(simulated_history):
    on_time = simulated_history.as_of(LAST_DAY)
    early = replace(on_time, due={**on_time.due, "advance_goods_trade": on_time.due["trade"]})
    for step in ("advance_trade/advance_goods", "advance_trade/capital_goods"):
        assert result(early, step).series == result(on_time, step).series


def test_retail_revisions_stop_being_passed_on_the_day_pce_really_comes(economy, tmp_path):
    rows, rule, real = economy.delivery.observations, pd.Timestamp("2024-07-31"), pd.Timestamp("2024-07-26")
    rows = rows[rows["series_id"].isin(["DGDSRX", "RSAFS"])]
    store = Store(tmp_path / "store.duckdb")
    store.add(replace(economy.delivery, observations=rows.assign(known_on=rows["known_on"].replace(rule, real))))
    before, after = (store.history().as_of(date(2024, 7, day)) for day in (25, 26))
    assert before.earlier["RSAFS", "M"].values != raw(before, "RSAFS")
    assert after.earlier["RSAFS", "M"].values == raw(after, "RSAFS")


def test_the_advance_inventories_report_gives_the_month_that_the_full_ones_lack(simulated_history):
    whole = simulated_history.as_of(LAST_DAY)
    full = {name: raw(whole, name) for name in ("WHLSLRIMSA", "MRTSIM4400AUSS")}
    live = edited(whole, **{name: series.before(series.stop - 1) for name, series in full.items()})
    unaided = without(live, "MWTSADV_42_IM_SA", "MRTSADV_4400A_IM_SA")
    truth, with_report, without_report = (Model().run(case).growth.gdp for case in (whole, live, unaided))
    assert abs(with_report - truth) < abs(without_report - truth) / 3


def test_a_month_missing_from_every_industry_ppi_does_not_lose_their_weighted_index(simulated_history):
    vintage, name = simulated_history.as_of(LAST_DAY), "durable_output_price"
    ppis = {ppi.name: raw(vintage, ppi.name) for ppi in load_catalog().prices[name].formula if "PCU" in ppi.name}
    holed = {
        ppi: series.with_values(np.where(np.arange(len(series)) == len(series) - 3, np.nan, series.values))
        for ppi, series in ppis.items()
    }
    whole, filled = (result(case, f"price/{name}") for case in (vintage, edited(vintage, **holed)))
    assert filled.built_from == whole.built_from
    np.testing.assert_allclose(filled.values.values, whole.values.values, rtol=0.01)
