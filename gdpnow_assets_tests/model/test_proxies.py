"""Any proxy lengthens a series' history, but only one that has beaten the series' own forecast carries it on."""

from datetime import date

import numpy as np
import pytest

from gdpnow_assets.catalog import load_catalog, schema
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.proxies import beats_own_forecast
from gdpnow_assets_tests.model.workbench import edited, month, raw, result, without

SPEC, KEY = load_catalog().spec(), "indicator/auto_sales"
GROWTH = schema.IndicatorDefinition(title="", formula="A")


def walk(seed, size, months=400):
    return TimeSeries("M", 0, np.exp(size * np.random.default_rng(seed).standard_normal(months).cumsum()))


@pytest.mark.parametrize("missing", [1, 6])
@pytest.mark.parametrize(("noise", "wins"), [(0.007, True), (0.014, False)])
def test_a_proxy_wins_when_its_noise_is_less_than_the_shocks_of_a_random_walk(noise, wins, missing):
    truth = walk(0, 0.01)
    assert beats_own_forecast(truth.before(400 - missing), 5 * truth * walk(1, noise), GROWTH, SPEC) is wins


def test_a_close_proxy_loses_to_a_series_that_foretells_itself():
    trend = TimeSeries("M", 0, np.exp(0.02 * np.arange(400))) * walk(0, 0.001)
    assert not beats_own_forecast(trend.before(399), trend * walk(1, 0.003), GROWTH, SPEC)


def test_a_series_that_is_subtracted_is_judged_by_its_size():
    assert beats_own_forecast(-walk(0, 0.01).before(399), walk(0, 0.01), GROWTH, SPEC)


def test_a_record_too_short_to_judge_is_a_loss():
    truth = walk(0, 0.01)
    assert not beats_own_forecast(truth.before(399), truth.since(390), GROWTH, SPEC)


def test_a_poor_proxy_lengthens_history_and_a_good_one_also_carries_the_series_on(vintage):
    autos = raw(vintage, "LAUTOSA")
    short = autos.since(month("1990-01")).before(autos.stop - 1)
    noise = autos.with_values(walk(2, 0.1, len(autos)).values)
    good, poor = (result(edited(vintage, LAUTOSA=short, TOTALSA=proxy), KEY) for proxy in (3 * autos, autos * noise))
    assert good.values.values == pytest.approx(autos.values)
    assert "auto_sales: carried on after 2026-08 by TOTALSA" in good.fallbacks
    assert (poor.values.start, poor.values.stop) == (autos.start, short.stop)
    assert poor.fallbacks == ("auto_sales: lacks 2026-09 of LAUTOSA; forecast after 2026-08",)


def test_a_proxy_that_is_itself_late_is_named(vintage):
    autos = raw(vintage, "LAUTOSA")
    found = result(edited(vintage, LAUTOSA=autos.before(autos.stop - 3), TOTALSA=autos.before(autos.stop - 1)), KEY)
    assert "auto_sales: lacks 2026-09 of TOTALSA; forecast after 2026-08" in found.fallbacks


@pytest.mark.parametrize("has_gold", [True, False])
def test_total_imports_carry_equipment_on_only_if_gold_can_be_taken_out(vintage, has_gold):
    gold, imports = raw(vintage, "IDS0182_MNMGLD_BOP_SA"), raw(vintage, "BOPGIMP")
    computers = 0.02 * (imports - gold).before(imports.stop - 3)
    late = edited(vintage, IDS0182_M21300_CENSUS_SA=computers, IDS0182_M21301_CENSUS_SA=computers)
    late = without(late if has_gold else without(late, "IDS0182_MNMGLD_BOP_SA"), "IDS0182_M2_CENSUS_SA")
    assert result(late, "indicator/real_computer_imports").values.stop == (imports if has_gold else computers).stop


@pytest.mark.parametrize("spec", [None, date(2025, 1, 1)])
def test_the_end_of_the_gold_rush_of_2025_is_no_collapse_of_equipment(real_store, spec):
    nowcast = Model().run(real_store("nipa-2026").history().as_of(date(2025, 7, 29)), spec=spec)
    assert nowcast.growth.components["equipment"].growth > -8
