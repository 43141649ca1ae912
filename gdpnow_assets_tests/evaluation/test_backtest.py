import json
import shutil
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from gdpnow_assets.cli import app
from gdpnow_assets.datatypes.delivery import FORECAST_COLUMNS, Delivery, SeriesKey
from gdpnow_assets.errors import GdpnowError, InputError, MissingDataError
from gdpnow_assets.evaluation import workers
from gdpnow_assets.evaluation.backtest import run_backtest, track_record
from gdpnow_assets.evaluation.plan import on_release_days
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.operations.nowcasting import compute, save
from gdpnow_assets.runtime.home import Home
from gdpnow_assets.store import Store

SPAN = ("2019Q1", "2019Q2", [30, 1])
MODELS = {"gdpnow", "monthly_only", "quarterly_bvar", "ar2", "factor_ar2", "mixed_frequency_bvar"}


@pytest.fixture(scope="module")
def first_run(simulated_store, tmp_path_factory):
    store = Store(shutil.copy(simulated_store.path, tmp_path_factory.mktemp("backtest") / "gdpnow.duckdb"))
    return store, run_backtest(store, *SPAN)


@pytest.fixture
def backtest(first_run):
    return first_run[1]


@pytest.fixture
def store(first_run):
    """The user's store, with that backtest in it."""
    Home.locate().root.mkdir()
    return Store(shutil.copy(first_run[0].path, Home.locate().database))


def revise(store, series_id, frequency, period, known_on, factor):
    old = store.history().latest(SeriesKey(series_id, frequency)).at(pd.Period(period, frequency).ordinal)
    row = {"series_id": series_id, "frequency": frequency, "value": old * factor}
    dates = {"period": pd.Period(period, frequency).start_time, "known_on": pd.Timestamp(known_on)}
    store.add(Delivery("simulated", pd.DataFrame([row | dates])))


def test_a_vintage_is_that_many_days_before_the_advance_estimate_and_gives_the_nowcast(store, backtest):
    rows = backtest.forecasts
    releases = [date(2019, 4, 30)] * 2 + [date(2019, 7, 30)] * 2
    assert [day + timedelta(days) for day, days in zip(rows["vintage"], [30, 1, 30, 1], strict=True)] == releases
    nowcast = compute(store, date(2019, 7, 29))
    assert rows.iloc[-1][["quarter", "days_before", "gdp"]].tolist() == ["2019Q2", 1, nowcast.growth.gdp]
    sums = backtest.components[backtest.components["component"].isin(list(nowcast.growth.components))]
    sums = sums.pivot_table(index="vintage", columns="model", values="contribution", aggfunc="sum")
    np.testing.assert_allclose(sums, rows[sums.columns])


def test_the_outcome_is_the_latest_estimate_or_the_one_asked_for(store, backtest, economy):
    level = economy.truth[SeriesKey("A191RX", "Q")].to_pandas()
    assert backtest.outcomes.growth["2019Q2"] == pytest.approx(100 * ((level["2019Q2"] / level["2019Q1"]) ** 4 - 1))
    advance = run_backtest(store, *SPAN, against="advance")
    first_print = economy.truth[SeriesKey("GDP_GROWTH_ADVANCE", "Q")].to_pandas()["2019Q2"]
    assert advance.outcomes.growth["2019Q2"] == pytest.approx(first_print)
    assert abs(first_print - backtest.outcomes.growth["2019Q2"]) > 0.01
    assert (advance.outcomes.contributions_against, advance.computed) == ("advance", 0)
    assert advance.decomposition()["combined"].sum() == pytest.approx(advance.rmse["gdpnow"] ** 2)


def test_the_error_splits_into_our_miss_and_beas_revision(backtest, economy):
    rows, split = backtest.forecasts, backtest.error_split
    advance = economy.truth[SeriesKey("GDP_GROWTH_ADVANCE", "Q")].to_pandas()[rows["quarter"]].to_numpy()
    errors = {"miss": rows["gdp"] - advance, "revision": advance - rows["actual"], "total": backtest.errors["gdpnow"]}
    assert split["rmse"].to_dict() == pytest.approx(
        {name: np.sqrt(np.mean(error**2)) for name, error in errors.items()}
    )
    assert split["part_of_mse"][["miss", "revision"]].sum() == pytest.approx(backtest.rmse["gdpnow"] ** 2)


def test_components_are_scored_against_the_accounts_of_the_day_of_the_estimate(store, simulated_history):
    found = run_backtest(store, "2019Q2", "2019Q2", 1, against="advance")
    index = simulated_history.as_of(date(2019, 7, 30)).series[SeriesKey("Y033RA", "Q")].values.values
    error = compute(store, date(2019, 7, 29)).growth.components["equipment"].growth - 100 * (
        (index[-1] / index[-2]) ** 4 - 1
    )
    assert found.by_component.loc["equipment", ["growth_rmse", "accounts"]].tolist() == pytest.approx([abs(error), 1])
    text = CliRunner().invoke(app, "backtest --from 2019Q2 --to 2019Q2 --days-before 1 --against advance").stdout
    assert f"{abs(error):.2f}" in text
    assert "BEA's later revision" in text


def test_published_contributions_are_not_taken_for_growth_rates(store):
    measures = {"gdp": 2.0, "contribution.pce": 1.5, "contribution.inventories": -0.4}
    rows = [("atlanta_fed", "2019-07-25", "2019-04-01", *measure) for measure in measures.items()]
    theirs = pd.DataFrame(rows, columns=FORECAST_COLUMNS).astype({"vintage": "M8[s]", "quarter": "M8[s]"})
    store.add(Delivery("fred", forecasts=theirs))
    found = run_backtest(store, *SPAN).to_dict()["published"]["atlanta_fed"]
    assert (found["forecasts"], list(found["distance"])) == (1, ["gdp"])


def test_the_commands_json_keeps_its_contract(store):
    arguments = ["backtest", "--from", "2019Q1", "--to", "2019Q2", "--days-before", "30,1"]
    found = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    assert {"vintage", "quarter", "days_before", "gdp", "actual", "real_time_share"} <= found["forecasts"][0].keys()
    assert found["rmse"].keys() == MODELS
    assert list(found["contribution_rmse"]) == [
        *("pce", "equipment", "ipp", "structures", "residential", "government", "inventories", "net_exports")
    ]
    errors = [row["gdp"] - row["actual"] for row in found["forecasts"]]
    assert found["rmse"]["gdpnow"] == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert found["rmse_by_days_before"]["1"]["gdpnow"] == pytest.approx(np.sqrt(np.mean(np.square(errors[1::2]))))
    assert found["rmse_se"].keys() == found["rmse_by_days_before_se"]["30"].keys() == MODELS
    assert found["contribution_rmse_se"].keys() == found["contribution_rmse"].keys()
    assert (found["data"], found["against"]) == ("simulated", "latest")
    assert store.query("FROM asset('backtest/scores') WHERE field = 'rmse.ar2'")["value"][0] == found["rmse"]["ar2"]

    text = CliRunner().invoke(app, [*arguments, "--models", "ar2"]).stdout
    assert f"{found['rmse']['ar2']:.2f}" in text
    assert "simulated" in text
    assert "Mixed-frequency" not in text


def test_without_days_it_takes_each_release_day_between_two_advance_estimates(simulated_history):
    days = [origin.vintage for origin in on_release_days(simulated_history.calendar, [pd.Period("2019Q2")])]
    assert days[0] == date(2019, 4, 30)
    assert date(2019, 6, 7) in days  # the employment report
    assert days[-1] < date(2019, 7, 30)


def test_more_than_a_quarter_ahead_the_target_is_still_that_quarter(store):
    row = run_backtest(store, "2019Q2", "2019Q2", 100).forecasts.iloc[0]
    assert row["gdp"] == compute(store, date(2019, 4, 21), "2019Q2").growth.gdp
    assert np.isfinite(row[list(MODELS)].astype(float)).all()


def test_an_unpublished_quarter_is_forecast_and_not_scored(store):
    found = run_backtest(store, "2026Q3", "2026Q3", 1).to_dict()
    assert (found["vintages"], found["scored"]) == (1, 0)
    assert np.isnan(found["rmse"]["gdpnow"])


def test_an_interrupted_backtest_resumes(store, backtest, monkeypatch):
    monkeypatch.setattr(workers, "spread", partial(workers.spread, longest=1))

    def interrupt(text):
        if text == "1 of 2":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_backtest(store, "2019Q1", "2019Q3", [30, 1], progress=interrupt)
    resumed = run_backtest(store, "2019Q1", "2019Q3", [30, 1])
    assert (resumed.computed, len(resumed.forecasts)) == (1, 6)
    pd.testing.assert_frame_equal(resumed.forecasts[:4], backtest.forecasts)


def test_changed_data_are_computed_again_from_the_day_they_were_known(store, backtest):
    revise(store, "PAYEMS", "M", "2019-05", "2019-07-20", 1.004)
    assert len(track_record(store).forecasts) == 3
    again = run_backtest(store, *SPAN)
    assert again.computed == 1
    assert (again.forecasts["gdp"] == backtest.forecasts["gdp"]).tolist() == [True, True, True, False]
    assert len(store.query("FROM asset('backtest/forecasts')")) == 4 * len(MODELS)


def test_another_specification_is_never_served_from_these_results(store, backtest):
    assert track_record(store, spec="vintage") is None
    older = run_backtest(store, "2019Q2", "2019Q2", 1, spec="vintage")
    assert older.forecasts["gdp"][0] == compute(store, date(2019, 7, 29), spec="2019-07-29").growth.gdp
    assert older.forecasts["gdp"][0] != backtest.forecasts["gdp"].iloc[-1]
    pd.testing.assert_frame_equal(track_record(store).forecasts.drop(columns="naive"), backtest.forecasts)


def test_a_new_version_of_the_model_leaves_no_track_record(store, monkeypatch):
    monkeypatch.setattr("gdpnow_assets.model.version.MODEL_VERSION", -1)
    assert track_record(store) is None


def test_a_materialized_vintage_is_scored_without_being_computed(store):
    save(store, nowcast := compute(store, date(2019, 10, 29)))
    found = run_backtest(store, "2019Q3", "2019Q3", 1, models=["gdpnow", "quarterly_bvar"])
    assert found.computed == 0
    assert found.forecasts["quarterly_bvar"][0] == nowcast.values["rival/quarterly_bvar"].gdp


def test_the_track_record_of_a_day_knows_nothing_later(store):
    save(store, compute(store, date(2019, 7, 1)))
    record = track_record(store, known_by=date(2019, 7, 1))
    assert record.forecasts["actual"].notna().tolist() == [True, True, False, False]
    assert set(record.rmse.dropna().index) == MODELS | {"naive"}


def test_a_failed_vintage_is_reported_and_the_rest_are_scored(store, monkeypatch):
    run = Model.run

    def singular_in_september(self, vintage, *options):
        if vintage.day.month == 9:
            raise np.linalg.LinAlgError("Singular matrix")
        return run(self, vintage, *options)

    monkeypatch.setattr(Model, "run", singular_in_september)
    result = CliRunner().invoke(app, "backtest --from 2019Q3 --to 2019Q3 --days-before 30,1 --json")
    found = json.loads(result.stdout)
    assert found["failed"] == [{"vintage": "2019-09-30", "quarter": "2019Q3", "error": "LinAlgError: Singular matrix"}]
    assert [row["vintage"] for row in found["forecasts"]] == ["2019-10-29"]
    assert isinstance(result.exception, GdpnowError)
    with pytest.raises(GdpnowError, match=r"every vintage failed.*Singular"):
        run_backtest(store, "2019Q3", "2019Q3", 30)


def test_a_published_forecast_meets_ours_only_if_it_was_out_and_recent(store, backtest):
    ours = backtest.components.query("model == 'gdpnow' and component == 'equipment'")["growth"].iloc[-1]
    name = "o'brien; DROP TABLE forecasts"
    rows = [
        (name, "2019-03-01", "2019-01-01", "gdp", 9.0),
        (name, "2019-07-01", "2019-04-01", "gdp", 8.0),
        (name, "2019-07-25", "2019-04-01", "gdp", 2.0),
        (name, "2019-07-25", "2019-04-01", "equipment", ours + 3),
        (name, "2019-07-30", "2019-04-01", "gdp", 7.0),
    ]
    theirs = pd.DataFrame(rows, columns=FORECAST_COLUMNS).astype({"vintage": "M8[s]", "quarter": "M8[s]"})
    store.add(Delivery("theirs", forecasts=theirs))
    found, last = run_backtest(store, *SPAN).against_published()[name], backtest.forecasts.iloc[-1]
    assert found["forecasts"] == 1
    assert found["rmse"] == pytest.approx({"ours": abs(last.gdp - last.actual), "theirs": abs(2 - last.actual)})
    assert found["distance"]["equipment"] == pytest.approx({"forecasts": 1, "rms": 3, "mean": -3})
    assert "theirs were live; ours are simulated" in found["note"]

    assert f"try --dates-of {name}" in run_backtest(store, "2019Q1", "2019Q1", 1).notes[0]
    on_their_dates = run_backtest(store, "2019Q2", "2019Q2", dates_of=name, models=["gdpnow"])
    assert on_their_dates.forecasts["vintage"].tolist() == [date(2019, 7, 1), date(2019, 7, 25)]
    assert "Left out 1 " in on_their_dates.notes[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--from 2019Q3 --to 2019Q1", "is after"),
        ("--from 2019 --to 2019Q1", "not a quarter"),
        ("--from 1990Q1 --to 2019Q1", "start in 1999"),
        ("--from 2090Q1 --to 2090Q1", "no such vintage"),
        ("--days-before 0", "from 1 to 180"),
        ("--days-before 1,x", "not a list of days"),
        ("--days-before 1 --dates-of spf", "not both"),
        ("--dates-of spf", "no forecasts by 'spf'"),
        ("--models ar3", "no model 'ar3'"),
        ("--against final", "not an estimate"),
        ("--workers 0", "at least 1"),
    ],
)
def test_bad_options_are_refused_by_name(first_run, monkeypatch, options, message):
    monkeypatch.setenv("GDPNOW_HOME", str(first_run[0].path.parent))
    error = CliRunner().invoke(app, f"backtest --from 2019Q1 --to 2019Q2 {options}").exception
    assert isinstance(error, InputError | MissingDataError)
    assert message in str(error)


def test_an_empty_store_says_how_to_get_data(tmp_path):
    with pytest.raises(MissingDataError, match="gdpnow update"):
        run_backtest(Store(tmp_path / "none.duckdb"), *SPAN)
    assert track_record(Store(tmp_path / "none.duckdb")) is None
