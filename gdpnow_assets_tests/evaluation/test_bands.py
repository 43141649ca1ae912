"""The model's replays are made up here, so that their errors are known. The last test runs the model itself."""

from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gdpnow_assets.catalog.bands import load_bands
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.evaluation.bands import Bands
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.operations.nowcasting import NowcastRunner
from gdpnow_assets.runtime.home import CACHE_VARIABLE
from gdpnow_assets.store import Store

SETTINGS = load_bands()
DEFAULT = dict(zip(SETTINGS.measures["gdp"].days_before, SETTINGS.measures["gdp"].scale, strict=True))
EVE, QUARTER = date(2021, 10, 28), "2021Q3"
T_95_WITH_5_DEGREES = 2.015  # from a table of Student's t


@pytest.fixture(scope="module")
def advance(economy):
    return economy.truth[SeriesKey("GDP_GROWTH_ADVANCE", "Q")].to_pandas().rename(str)


@pytest.fixture
def missing_by(simulated_store, simulated_history, advance, monkeypatch):
    """Gives bands whose replays miss the advance estimate by `error(origin)`, and a list of the origins replayed."""

    monkeypatch.setitem(SETTINGS.__dict__, "quarters", 12)

    def make(error):
        class MadeUp(Bands):
            def _replay_all(self, origins, spec):
                replayed.extend(origins)
                forecasts = {origin.quarter: advance[origin.quarter] + error(origin) for origin in origins}
                return {quarter: {"gdp": gdp, "pooled": advance[quarter]} for quarter, gdp in forecasts.items()}

        replayed = []
        return MadeUp(simulated_store, simulated_history), replayed

    return make


def test_without_true_vintages_the_bands_are_the_default_and_nothing_is_replayed(economy, tmp_path, monkeypatch):
    rows = economy.delivery.observations.query("series_id in ('A191RX', 'GDP_GROWTH_ADVANCE')")
    copies = rows.drop_duplicates(["series_id", "period"], keep="last").assign(known_on=pd.NaT)
    (store := Store(tmp_path / "copies.duckdb")).add(replace(economy.delivery, observations=copies))
    bands = Bands(store)
    monkeypatch.setattr(bands.history, "as_of", pytest.fail)
    found = bands.around("gdp", 2.0, EVE, QUARTER)
    width = DEFAULT[1] * T_95_WITH_5_DEGREES
    assert found.bands["90"] == pytest.approx([2 - width, 2 + width], abs=1e-3)
    assert found.chance_below_zero == pytest.approx(stats.t(5, 2, DEFAULT[1]).cdf(0))
    assert "2000 to 2013" in found.note
    between = bands.around("gdp", 2.0, EVE - timedelta(44), QUARTER)
    assert between.scale == pytest.approx((DEFAULT[30] + DEFAULT[60]) / 2)
    assert bands.around("gdp", 2.0, EVE + timedelta(9), QUARTER).scale == DEFAULT[1]  # the estimate is overdue


def test_the_default_gives_way_to_each_forecasts_own_errors(missing_by):
    bands, _ = missing_by(lambda origin: 6.0)
    gdp, pooled = (bands.around(measure, 2.0, EVE, QUARTER) for measure in ("gdp", "pooled"))
    assert 4 < gdp.scale < 6
    # Twelve errors of zero beside a default that counts as four leave a quarter of its variance.
    assert pooled.scale == pytest.approx(SETTINGS.measures["pooled"].scale[0] / 2)
    assert "12 simulated errors at 1 day before GDP's release (2017Q3 to 2021Q2, without 2020)" in gdp.note


def test_errors_are_of_the_nearest_distance_and_count_from_the_day_of_their_release(missing_by, simulated_history):
    bands, replayed = missing_by(lambda origin: 1.0)
    bands.around("gdp", 2.0, EVE - timedelta(50), QUARTER)
    releases = [simulated_history.calendar.day_of("gdp", pd.Period(origin.quarter).ordinal) for origin in replayed]
    assert {(release - origin.vintage).days for release, origin in zip(releases, replayed, strict=True)} == {60}
    assert "to 2021Q2" in bands.around("gdp", 2.0, EVE, "2021Q4").note
    assert "to 2021Q3" in bands.around("gdp", 2.0, EVE + timedelta(1), "2021Q4").note


def test_bands_hold_their_share_of_errors_half_as_large_again_as_the_default(missing_by):
    random, held = np.random.default_rng(0), []
    bands, _ = missing_by(lambda origin: 1.5 * DEFAULT[1] * random.standard_t(5))
    for _ in range(300):
        ends = bands.around("gdp", 0.0, EVE, QUARTER).bands.values()
        held.append([np.diff(stats.t.cdf(band, 5, scale=1.5 * DEFAULT[1]))[0] for band in ends])
    assert 100 * np.mean(held, axis=0) == pytest.approx([68, 90], abs=7)


def test_a_quarter_on_which_the_model_fails_is_left_out_and_counted(simulated_store, monkeypatch, tmp_path):
    def singular(*arguments):
        raise np.linalg.LinAlgError("Singular matrix")

    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    monkeypatch.setattr(Model, "run", singular)
    found = Bands(simulated_store).around("gdp", 2.0, EVE, QUARTER)
    assert found.scale == DEFAULT[1]
    assert "failed on 2 of the past quarters" in found.note


def test_errors_made_on_revised_data_do_not_count(simulated_store, monkeypatch, tmp_path):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    monkeypatch.setattr("gdpnow_assets.datatypes.vintage.Vintage.real_time_share", 0.89)
    monkeypatch.setattr(Model, "run", pytest.fail)
    assert Bands(simulated_store).around("gdp", 2.0, EVE, QUARTER).scale == DEFAULT[1]


@pytest.mark.parametrize(("share", "kind"), [(1.0, "2 real-time errors"), (0.95, "2 nearly real-time errors")])
def test_errors_are_called_real_time_only_if_every_series_was_a_true_vintage(
    simulated_store, simulated_history, monkeypatch, tmp_path, share, kind
):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    bands, shares = Bands(simulated_store, simulated_history), iter([share, 1.0])
    summary = {"gdp": 2.0, "year": {"year": 2021}}
    nowcast = SimpleNamespace(summary=lambda: summary | {"real_time_share": next(shares)})
    monkeypatch.setattr(Model, "run", lambda *arguments: None)
    monkeypatch.setattr(PooledModel, "run", lambda *arguments: nowcast)
    monkeypatch.setattr(bands.history, "simulated", False)
    assert kind in bands.around("gdp", 2.0, EVE, QUARTER).note


@pytest.mark.parametrize(
    ("measure", "first_print"),
    [
        ("gdp_prices", "the advance estimate,"),
        ("pce_prices", "the first monthly release"),
        ("core_pce_prices", "the first monthly release"),
        ("q4_over_q4", "the year's growth"),
        ("annual_average", "the year's growth"),
    ],
)
def test_the_note_names_each_figures_own_first_print(simulated_store, simulated_history, measure, first_print):
    found = Bands(simulated_store, simulated_history).around(measure, 2.0, date(1990, 10, 1), "1990Q4")
    assert found.note.startswith(f"Bands for {first_print}")


def test_the_errors_are_those_of_past_nowcasts_and_are_replayed_once(
    simulated_store, simulated_history, advance, monkeypatch
):
    day, runner = date(2026, 10, 29), NowcastRunner(simulated_history)
    eves = [simulated_history.calendar.day_of("gdp", pd.Period(name).ordinal) for name in ("2026Q1", "2026Q2")]
    nowcasts = [runner.run(release - timedelta(1)) for release in eves]
    errors = np.array([nowcast.pooled.gdp - advance[str(nowcast.quarter)] for nowcast in nowcasts])
    found = Bands(simulated_store, simulated_history).around("pooled", 2.0, day, "2026Q3")
    # The likelihood's first-order condition, with the default as four observations.
    squares, default = errors**2, SETTINGS.measures["pooled"].scale[0]
    assert 6 * found.scale**2 == pytest.approx((6 * squares / (5 + squares / found.scale**2)).sum() + 4 * default**2)
    monkeypatch.setattr(Model, "run", pytest.fail)
    assert Bands(simulated_store, simulated_history).around("pooled", 2.0, day, "2026Q3") == found
