import json
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from gdpnow_assets import GDPNow
from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.evaluation.bands import Bands
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.pooling.nowcast import PooledModel, naive_forecast
from gdpnow_assets.model.pooling.top_down import residual_season
from gdpnow_assets.model.pooling.weights import weights_at
from gdpnow_assets.operations.nowcasting import compute
from gdpnow_assets.store import Store

DAY, QUARTER, LATER = date(2024, 6, 28), pd.Period("2024Q2"), date(2024, 9, 30)
POOLING, ADVANCE = load_pooling(), SeriesKey("GDP_GROWTH_ADVANCE", "Q")


@pytest.fixture(scope="module")
def nowcast(shared_archive_store):
    return compute(shared_archive_store, DAY)


@pytest.fixture(scope="module")
def bands(shared_archive_store):
    return Bands(shared_archive_store)


def without(vintage, keys):
    empty = {key: Observed(TimeSeries(key.frequency), vintage.series[key].due) for key in keys}
    return replace(vintage, series={**vintage.series, **empty})


def test_the_panel_has_25_to_40_series_of_the_catalog():
    series = load_catalog().series
    assert 25 <= len(POOLING.top_down.panel) <= 40
    assert {*POOLING.top_down.series, *POOLING.naive_series} <= series.keys()


def test_half_of_a_steady_first_quarter_shortfall_is_expected_again():
    errors = TimeSeries("Q", pd.Period("2000Q1").ordinal, np.tile([-0.9, 0.3, 0.3, 0.3], 15) + 5e-2)
    seasons = [residual_season(errors, pd.Period(name), POOLING.top_down) for name in ("2015Q1", "2015Q2")]
    assert seasons == pytest.approx([-0.45, 0.15])


def test_the_naive_rule_is_the_mean_of_the_last_20_advance_estimates(nowcast, economy):
    expected = economy.truth[ADVANCE].to_pandas()["2019Q2":"2024Q1"]
    assert (len(expected), nowcast.naive.fallbacks) == (20, ())
    assert nowcast.naive.gdp == pytest.approx(expected.mean())
    assert naive_forecast(nowcast.vintage.series, QUARTER + 1).gdp == nowcast.naive.gdp


def test_a_quarter_without_an_advance_estimate_enters_as_published_and_is_named(nowcast):
    series = nowcast.vintage.series
    level = series[SeriesKey("GDPC1", "Q")].values.to_pandas()
    published = 100 * ((level / level.shift()) ** 4 - 1)
    short = replace(series[ADVANCE], values=series[ADVANCE].values.before(pd.Period("2023Q4").ordinal))
    naive = naive_forecast({**series, ADVANCE: short}, QUARTER)
    assert naive.gdp == pytest.approx(np.mean([*short.values.values[-18:], *published[-2:]]))
    assert "2 quarters from 2023Q4 to 2024Q1" in naive.fallbacks[0]
    none = without(nowcast.vintage, [ADVANCE])
    assert naive_forecast(none.series, QUARTER).gdp == pytest.approx(published[-20:].mean())
    assert result_key(none, None) != result_key(nowcast.vintage, None)


def test_it_is_the_weighted_mean_and_its_13_contributions_add_up(nowcast, bands):
    pooled = bands.add_to(nowcast.summary())["pooled"]
    weights, parts = pooled["weights"], pooled["components"]
    assert pooled["gdp"] == pytest.approx(
        np.dot(list(weights.values()), [nowcast.growth.gdp, *nowcast.other_forecasts])
    )
    assert abs(pooled["gdp"] - nowcast.growth.gdp) > 0.01
    assert list(parts) == list(load_catalog().components)
    assert sum(part["contribution"] for part in parts.values()) == pytest.approx(pooled["gdp"], abs=1e-9)
    for part in parts.values():
        assert np.all(np.diff([*(part["bands"][end][0] for end in ("90", "68")), part["contribution"]]) > 0)


def test_each_component_takes_its_share_of_the_difference(nowcast):
    errors, difference = nowcast.values["pooled/component_errors"], nowcast.pooled.gdp - nowcast.growth.gdp
    moves = {
        name: (part.contribution - nowcast.growth.components[name].contribution) / difference
        for name, part in nowcast.pooled.components.items()
    }
    assert moves == pytest.approx(errors.shares, abs=0.02)


def test_the_pooled_figure_is_the_same_whatever_backtests_were_run_or_forecasts_imported(
    archive_store, simulated_store, nowcast
):
    run_backtest(archive_store, "2023Q3", "2024Q1", 30, models=["pooled"])
    assert compute(archive_store, DAY).pooled == compute(simulated_store, DAY).pooled == nowcast.pooled
    learned = nowcast.summary()["pooled"]["learned"]
    assert learned["bottom_up"] == np.interp(32, POOLING.pool.days_before, POOLING.pool.bottom_up_weight)
    assert (learned["days_before"], learned["quarters"], learned["source"]) == (32, 0, None)


def test_changing_all_that_was_published_later_leaves_the_pooled_figure(with_archive, archive_store, nowcast, tmp_path):
    def scrambled(rows, day):
        factors = np.random.default_rng(0).uniform(1.01, 1.05, len(rows))
        return rows.assign(value=rows["value"] * np.where(rows[day] > pd.Timestamp(DAY), factors, 1))

    rows, forecasts = scrambled(with_archive.observations, "known_on"), scrambled(with_archive.forecasts, "vintage")
    other = Store(tmp_path / "scrambled.duckdb")
    other.add(replace(with_archive, observations=rows, forecasts=forecasts))
    assert compute(other, DAY).summary()["pooled"] == nowcast.summary()["pooled"]
    assert compute(other, LATER).pooled.gdp != compute(archive_store, LATER).pooled.gdp


def test_gdp_and_its_footing_do_not_depend_on_the_series_kept_for_the_top_down_model(nowcast):
    vintage = nowcast.vintage
    revised = {key: replace(vintage.series[key], known_on=None) for key in vintage.aside}
    expected = Nowcast.summary(nowcast)
    assert {ADVANCE, SeriesKey("UNRATE", "M")} <= revised.keys()
    for other in (without(vintage, vintage.aside), replace(vintage, series={**vintage.series, **revised})):
        assert Model().run(other).summary() == expected


def test_revised_copies_are_left_out_by_name_while_enough_series_are_true_vintages(nowcast):
    series = dict(nowcast.vintage.series)
    series[key] = replace(series[key := SeriesKey("HOUST", "M")], known_on=None)
    strict = PooledModel().top_down(series, QUARTER)
    assert (strict.kind(False), strict.series_used) == ("real-time", len(POOLING.top_down.panel) - 1)
    assert "HOUST" in strict.fallbacks[-1]
    revised = PooledModel().top_down(
        {key: replace(observed, known_on=None) for key, observed in series.items()}, QUARTER
    )
    assert (revised.kind(False), revised.gdp) == ("pseudo-real-time", nowcast.top_down.gdp)


def test_without_its_series_the_pool_is_the_bottom_up_nowcast_and_says_what_it_lacks(nowcast, bands):
    bare = without(nowcast.vintage, [key for key in POOLING.top_down.series if key.frequency == "M"])
    summary = bands.add_to(PooledModel().run(replace(nowcast, vintage=bare)).summary())
    pooled = summary["pooled"]
    assert (pooled["gdp"], pooled["weights"]["top_down"], pooled["top_down"]["gdp"]) == (summary["gdp"], 0, None)
    assert "PAYEMS" in pooled["notes"][0]
    assert pooled["bands"] == summary["bands"]


def test_a_backtest_pools_their_nowcast_on_their_dates(archive_store, gdpnow):
    command = ("backtest", "--from", "2024Q1", "--to", "2024Q3", "--pool-with", "atlanta_fed")
    result = json.loads(gdpnow(*command, "--json")[1])
    rows, scores = pd.DataFrame(result["forecasts"]), result["pool"]["scores"]["all"]
    assert (result["against"], result["pool"]["data"]) == ("advance", "real-time")
    assert rows["pooled_quarters_learned"].tolist() == [0, 0, 0]
    weight = rows["pooled_weight"]
    assert np.allclose(
        rows["pooled"], weight * rows["atlanta_fed"] + (1 - weight) * (rows["top_down"] + rows["naive"]) / 2
    )
    assert scores["pooled"] == pytest.approx(np.sqrt(((rows["pooled"] - rows["actual"]) ** 2).mean()))
    assert scores["bottom_up"] < 0.03 and scores["statistic"] < 0
    assert "CRPS" in gdpnow(*command)[1]
    code, _, error = gdpnow(*command[:-1], "nobody")
    assert code and "'nobody'" in error


def test_a_backtest_explain_scenario_and_export_give_the_nowcasts_figure_and_bands(archive_store, nowcast, bands):
    api, expected, summary = GDPNow(), pytest.approx(nowcast.pooled.gdp), bands.add_to(nowcast.summary())
    low, pooled_low = summary["bands"]["90"][0], summary["pooled"]["bands"]["90"][0]
    assert api.pooled(DAY).loc["gdp", ["growth", "low_90"]].tolist() == [expected, pooled_low]
    row = api.backtest(QUARTER, QUARTER, 32, models=["pooled"]).forecasts.loc[0]
    assert row[["pooled", "low_90", "pooled_low_90"]].tolist() == pytest.approx([nowcast.pooled.gdp, low, pooled_low])
    row = api.export(first=DAY, last=DAY, compute=True).loc[0]
    assert row[["Pooled Nowcast", "90% band, low", "Pooled 90% band, low"]].tolist() == [expected, low, pooled_low]

    before, news = compute(archive_store, date(2024, 6, 26)), api.explain("2024-06-26", "2024-06-27")
    shift = weights_at(POOLING.pool, 33).bottom_up - before.weights.bottom_up
    assert news.attrs["pooled"]["to"] == pytest.approx(news["pooled"].iloc[-1])
    assert news.attrs["pooled"]["reweighting"] == pytest.approx(
        shift * (before.growth.gdp - np.mean(before.other_forecasts))
    )

    supposed = api.scenario("BOPTEXP:2024-05=+5%", as_of=DAY).attrs
    assert (supposed["change"], supposed["pooled"]["baseline"]) == (0, expected)
    assert supposed["pooled"]["change"] > 0.005
    assert supposed["pooled"]["scale"] == summary["pooled"]["scale"]
