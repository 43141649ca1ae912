"""The stored forecasts here are made up, with errors that are known: each is the outcome plus 1 or minus 1."""

import shlex
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.cli import app
from gdpnow_assets.datatypes.delivery import Delivery, SeriesKey
from gdpnow_assets.evaluation.backtest import track_record
from gdpnow_assets.evaluation.bands import Errors, bands_for
from gdpnow_assets.evaluation.past_errors import make_missing_errors
from gdpnow_assets.evaluation.settings import settings
from gdpnow_assets.freshness import result_key
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store.backtests import Forecast
from gdpnow_assets_tests.stores import copy_store

SPEC = load_catalog().spec_date()
T_95_WITH_10_DEGREES = 1.812  # from a table of Student's t


def summary(vintage, quarter, spec=SPEC):
    return {"vintage": vintage, "quarter": quarter, "gdp": 2.0, "spec": str(spec)}


@pytest.fixture(scope="module")
def forecast_store(simulated_store, simulated_history, tmp_path_factory):
    """Forecasts on the eve of each release from 2018Q1 to 2022Q4, off by 1 from the estimates of 2021-10-28."""
    store = copy_store(simulated_store.path, Home(tmp_path_factory.mktemp("bands")))
    level = simulated_history.as_of(date(2021, 10, 28)).series[SeriesKey("A191RX", "Q")].values.to_pandas()
    growth, rows = 100 * ((level / level.shift()) ** 4 - 1), []
    for quarter in pd.period_range("2018Q1", "2022Q4", freq="Q"):
        day = simulated_history.calendar.day_of("gdp", quarter.ordinal) - timedelta(1)
        gdp = 50.0 if quarter.year == 2020 else growth.get(quarter, 50.0) + (-1) ** quarter.quarter
        inputs = result_key(simulated_history.as_of(day), None)
        rows.append(Forecast(day, str(quarter), SPEC, "gdpnow", gdp, "pseudo-real-time", 0.0, inputs, "{}"))
    store.save_forecasts(rows)
    return store


@pytest.fixture
def store(forecast_store):
    return copy_store(forecast_store.path, Home.locate().demo)


def test_bands_rest_on_the_errors_known_by_the_vintage_without_2020(store):
    found = bands_for(store, summary("2021-10-28", "2021Q3"))
    assert found["bands"]["90"] == pytest.approx([2 - T_95_WITH_10_DEGREES, 2 + T_95_WITH_10_DEGREES], abs=1e-3)
    assert "10 pseudo-real-time errors" in found["bands_note"]
    assert "2018Q1 to 2021Q2, without 2020" in found["bands_note"]
    assert "too narrow for live use" in found["bands_note"]
    scored = track_record(store).forecasts.set_index("quarter").loc["2021Q3"]
    assert scored["high_90"] - scored["gdp"] == pytest.approx(T_95_WITH_10_DEGREES, abs=1e-3)


def test_a_later_revision_of_an_outcome_leaves_the_bands_as_they_were(store):
    before = bands_for(store, summary("2021-10-28", "2021Q3"))
    dates = {"period": pd.Timestamp("2019-01-01"), "known_on": pd.Timestamp("2021-10-29")}
    store.add(Delivery("simulated", pd.DataFrame([{"series_id": "A191RX", "frequency": "Q", "value": 1e7, **dates}])))
    assert bands_for(store, summary("2021-10-28", "2021Q3")) == before


def test_errors_of_the_eve_are_not_lent_to_a_nowcast_80_days_out(store):
    found = bands_for(store, summary("2021-08-10", "2021Q3"))
    assert found["bands"] is None
    command = found["bands_note"].partition("gdpnow ")[2]
    assert command == "backtest --from 2011Q3 --to 2021Q2 --days-before 80 --demo"
    shorter = command.replace("2011Q3", "2018Q3")
    assert CliRunner().invoke(app, [*shlex.split(shorter), "--models", "gdpnow"]).exit_code == 0
    assert "8 simulated errors made about 80 days" in bands_for(store, summary("2021-08-10", "2021Q3"))["bands_note"]


def test_too_few_errors_or_those_of_another_specification_give_no_bands(store):
    assert "the store has 7" in bands_for(store, summary("2020-01-29", "2019Q4"))["bands_note"]
    other = bands_for(store, summary("2021-10-28", "2021Q3", "original"))
    assert other["bands"] is None
    assert "--spec original" in other["bands_note"]


def test_errors_from_data_that_have_since_changed_are_not_used(store):
    dates = {"period": pd.Timestamp("2015-01-01"), "known_on": pd.Timestamp("2016-01-01")}
    store.add(Delivery("simulated", pd.DataFrame([{"series_id": "PAYEMS", "frequency": "M", "value": 1e5, **dates}])))
    found = bands_for(store, summary("2021-10-28", "2021Q3"))
    assert found["bands"] is None
    assert "10 more are from data or code that have since changed" in found["bands_note"]


def test_bands_from_a_few_normal_errors_hold_their_share_of_the_next():
    draws = np.random.default_rng(0).normal(scale=3, size=(4000, 9))
    bands = [Errors(tuple(row[:8]), (), frozenset(), 0).bands(0.0) for row in draws]
    for percent in ("68", "90"):
        held = [one[percent][0] < row[8] < one[percent][1] for one, row in zip(bands, draws, strict=True)]
        assert 100 * np.mean(held) == pytest.approx(int(percent), abs=2)


def add_real_time_forecasts(store, history, economy, quarters):
    """Three days before each release, off by 3 from the advance estimate."""
    advance, rows = economy.truth[SeriesKey("GDP_GROWTH_ADVANCE", "Q")], []
    for quarter in quarters:
        day = history.calendar.day_of("gdp", quarter.ordinal) - timedelta(3)
        gdp, inputs = advance.at(quarter.ordinal) + 3, result_key(history.as_of(day), None)
        rows.append(Forecast(day, str(quarter), SPEC, "gdpnow", gdp, "real-time", 1.0, inputs, "{}"))
    store.save_forecasts(rows)


def test_real_time_errors_against_the_advance_estimate_take_over_once_enough_are_known(
    store, simulated_history, economy
):
    day, quarters = summary("2021-10-28", "2021Q3"), pd.period_range("2018Q1", "2022Q4", freq="Q")
    before = bands_for(store, day)
    add_real_time_forecasts(store, simulated_history, economy, quarters[3:])  # seven are known, without 2020
    assert bands_for(store, day) == before
    add_real_time_forecasts(store, simulated_history, economy, quarters[:3])
    found = bands_for(store, day)
    assert found["bands"]["90"][1] - 2 == pytest.approx(3 * T_95_WITH_10_DEGREES, abs=0.01)
    assert "10 real-time errors" in found["bands_note"]
    assert found["bands_note"].endswith("(2018Q1 to 2021Q2, without 2020), against the advance estimate.")


def test_missing_errors_are_made_once_without_scoring_and_a_failure_is_only_counted(store, monkeypatch):
    day, said, run = summary("2021-10-12", "2021Q3"), [], Model.run
    few = settings().model_copy(update={"bands": settings().bands.model_copy(update={"advised_quarters": 13})})
    monkeypatch.setattr("gdpnow_assets.evaluation.bands.settings", lambda: few)

    def singular_in_2021_july(self, vintage, *options):
        if vintage.day >= date(2021, 7, 1):
            raise np.linalg.LinAlgError("Singular matrix")
        return run(self, vintage, *options)

    monkeypatch.setattr(Model, "run", singular_in_2021_july)
    make_missing_errors(store, day, said.append)
    assert said[0].startswith("Replaying 9 past quarters")
    assert said[-1].startswith("1 of the 9 failed")
    assert "8 simulated errors" in bands_for(store, day)["bands_note"]
    assert store.scores() == {}
    make_missing_errors(store, day, pytest.fail)
    make_missing_errors(store, summary("2000-04-03", "2000Q1"), pytest.fail)
