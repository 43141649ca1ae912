"""Supplying a short series never costs the model a long sample that it had without the series."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.formula_functions.linking import backcast
from gdpnow_assets.model.inventories.total import SYSTEM
from gdpnow_assets.model.wiring.keys import INVENTORY_CORE, MONTHLY_PRICE_BVAR, inventory_forecast
from gdpnow_assets_tests.model.workbench import edited, raw, result, run, without


def only_last(vintage, periods, series_id, frequency="M"):
    series = raw(vintage, series_id, frequency)
    return edited(vintage, frequency, **{series_id: series.since(series.stop - periods)})


def test_a_backcast_recovers_a_series_that_is_the_other_on_another_scale():
    other = TimeSeries("M", 0, np.random.default_rng(0).normal(size=100))
    truth = 50 + 4 * other
    assert backcast(truth.since(60).before(99), other, 36).values == pytest.approx(truth.values[:99])
    assert backcast(truth.since(70), other, 36) == truth.since(70)


@pytest.mark.parametrize("months", [2, 35, 42, 43, 130])
def test_a_short_history_of_ism_costs_the_inventory_bvar_nothing(real_store, months):
    vintage, key = real_store("nipa-2024").history().as_of(date(2023, 10, 20)), inventory_forecast("durable")
    regional = raw(vintage, "GACDFSA066MSFRBPHI")
    ism = (50 + regional / 4).since(regional.stop - months)
    supplied, plain = (run(case, key) for case in (edited(vintage, NAPM=ism), vintage))
    assert supplied[key].model == SYSTEM
    assert supplied[key].fitted.values == pytest.approx(plain[key].fitted.values, rel=1e-6)
    assert supplied["indicator/manufacturing_survey"].built_from == ("NAPM" if months >= 36 else "GACDFSA066MSFRBPHI")


@pytest.mark.parametrize(
    ("series_id", "key", "forecast"),
    [
        ("WTISPLC", MONTHLY_PRICE_BVAR, lambda bvar: bvar.forecasts),
        ("IPDMAN", INVENTORY_CORE, lambda bvar: bvar.series),
    ],
)
def test_a_bvar_leaves_a_short_series_out_and_says_so(vintage, series_id, key, forecast):
    short, absent = (result(case, key) for case in (only_last(vintage, 54, series_id), without(vintage, series_id)))
    assert forecast(short) == forecast(absent)
    assert any("lacks enough of" in note for note in short.fallbacks)


@pytest.mark.parametrize(
    ("series_id", "frequency", "component"),
    [
        ("B935RC", "Q", "equipment"),  # a finer partition
        ("EXSFHSUSM495S", "M", "residential"),  # a finer regressor
        ("PNRESCONS", "M", "structures"),  # a part's only regressor
        ("AMDMTI", "M", "inventories"),  # a book value
        ("RSMVPD", "M", "inventories"),  # the scale of a block
        ("B372RC", "Q", "inventories"),  # a whole industry
        ("A371RC", "Q", "inventories"),  # the deflator of the quarterly BVARs
    ],
)
def test_a_blend_weight_keeps_its_sample(vintage, series_id, frequency, component):
    short = only_last(vintage, 54 if frequency == "M" else 18, series_id, frequency)
    key = f"bottom_up/{component}"
    assert (
        len(result(short, key).fitted) >= len(result(without(vintage, series_id, frequency=frequency), key).fitted) - 4
    )
