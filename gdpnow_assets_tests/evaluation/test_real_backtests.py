"""Pseudo real time, against the figures of Higgins (2014) and the Atlanta Fed's published nowcasts."""

import shutil

import pytest
from scipy.stats import binomtest

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.evaluation.backtest import run_backtest
from gdpnow_assets.evaluation.plan import within_reach
from gdpnow_assets.evaluation.published import dates_of
from gdpnow_assets.operations.importing import import_paths
from gdpnow_assets.store import Store

OURS = ["gdpnow"]
TABLE_6C = {
    "pce": 0.25,
    "equipment": 0.34,
    "ipp": 0.16,
    "structures": 0.16,
    "residential": 0.12,
    "government": 0.48,
    "inventories": 0.71,
    "net_exports": 0.55,
}


def with_files(store, *paths):
    assert not [file.error for file in import_paths(store, paths) if file.error]
    return store


@pytest.fixture(scope="module")
def store(real_store, tmp_path_factory):
    return Store(shutil.copy(real_store("nipa-2017").path, tmp_path_factory.mktemp("race") / "gdpnow.duckdb"))


@pytest.fixture(scope="module")
def race(store):
    return run_backtest(store, "2000Q1", "2013Q4", 1)


@pytest.fixture(scope="module")
def later(store, race):
    return run_backtest(store, "2005Q1", "2016Q4", 1, models=OURS)


@pytest.mark.parametrize(
    ("model", "paper", "tolerance"),
    [
        ("ar2", 2.43, 0.15),
        ("quarterly_bvar", 2.28, 0.15),
        ("factor_ar2", 1.95, 0.15),
        ("mixed_frequency_bvar", 1.73, 0.15),
    ],
)
def test_pin_todays_rivals_near_table_5_and_significantly_worse_than_the_model(race, model, paper, tolerance):
    assert race.rmse[model] == pytest.approx(paper, abs=tolerance)
    assert race.diebold_mariano["statistic"][model] > 1.96


def test_pin_todays_rmse_and_those_of_the_contributions(race):
    """The RMSE has a standard error of 0.10, so meeting the paper's to two decimals is chance."""
    assert (race.data, len(race.forecasts), race.failed) == ("pseudo-real-time", 56, {})
    assert round(race.rmse["gdpnow"], 2) <= 1.15
    assert not {name: rmse for name, rmse in race.contribution_rmse.items() if rmse > TABLE_6C[name] + 0.10}


def test_the_error_falls_as_the_release_nears(store, race):
    rmse = run_backtest(store, "2000Q1", "2013Q4", [85, 60, 30, 1], models=OURS).rmse_by_days_before["gdpnow"]
    assert list(rmse.index) == ["85", "60", "30", "1"]
    assert (rmse.diff().dropna() < 0).all()


def test_both_figures_bands_hold_about_their_share_of_later_advance_estimates(imported):
    store = imported("monthly", "nipa-2024", "benchmarks/gdp-first-second-third.xlsx")
    rows = run_backtest(store, "2014Q1", "2024Q2", 30, models=["pooled"], against="advance").forecasts
    rows = rows[~rows["quarter"].str.startswith("2020")]
    assert len(rows) == 38
    for prefix in ("", "pooled_"):
        for percent in (68, 90):
            inside = rows["actual"].between(rows[f"{prefix}low_{percent}"], rows[f"{prefix}high_{percent}"])
            assert binomtest(int(inside.sum()), len(inside), percent / 100).pvalue > 0.05, (prefix, percent)


def test_pin_todays_loss_without_the_atlanta_feds_indicators_from_2005(later, real_data, tmp_path):
    files = [real_data / name for name in ("monthly/agencies.parquet", "monthly/bea.parquet", "nipa-2017")]
    alone = run_backtest(with_files(Store(tmp_path / "gdpnow.duckdb"), *files), "2005Q1", "2016Q4", 1, models=OURS)
    assert alone.rmse["gdpnow"] == pytest.approx(later.rmse["gdpnow"], abs=0.15)


def test_an_estimate_that_the_store_lacks_is_refused_with_advice(store):
    with pytest.raises(MissingDataError, match="no third estimate"):
        run_backtest(store, "2000Q1", "2013Q4", 1, against="third")


def test_every_date_of_the_atlanta_feds_archive_runs_through_the_shutdown_of_2019(real_store, real_data, tmp_path):
    store = Store(shutil.copy(real_store("nipa-2024").path, tmp_path / "gdpnow.duckdb"))
    with_files(store, real_data / "benchmarks" / "gdpnow-tracking-archives.csv")
    result = run_backtest(store, "2018Q4", "2018Q4", dates_of="atlanta_fed", models=OURS, against="advance")
    theirs = store.query("FROM forecasts WHERE measure = 'gdp' AND quarter = '2018-10-01'")
    found = result.against_published()["atlanta_fed"]
    assert (found["forecasts"], result.failed) == (len(theirs), {})
    assert result.outcomes.growth["2018Q4"] == pytest.approx(2.6, abs=0.05)
    assert "theirs were live; ours are pseudo-real-time" in found["note"]
    assert len(within_reach(store.history().calendar, dates_of(store, "atlanta_fed"))) == 871
