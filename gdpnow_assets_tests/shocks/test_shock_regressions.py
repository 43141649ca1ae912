import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.shocks import Economy, caveats
from gdpnow_assets.shocks.averaging import averaging_bound
from gdpnow_assets.shocks.economy import Cfnai
from gdpnow_assets.shocks.panel import Survey, SurveyPanel, half_year_growth, half_year_range
from gdpnow_assets.shocks.readers import read_surveys
from gdpnow_assets.shocks.regressions import (
    cfnai_readings,
    forecast_errors,
    news_regressions,
    rationality,
    serial_correlation,
)

HALVES = half_year_range(pd.Period("1800Q2"), pd.Period("1999Q4"))


def normals(count):
    return np.random.default_rng(0).standard_normal((count, len(HALVES)))


def test_rational_forecasts_pass_and_exaggerated_ones_fail():
    signal, surprise = normals(2)
    actual = pd.Series(3 + signal + surprise, HALVES)
    forecasts = pd.DataFrame({0: 3 + signal, 1: 3 + 2 * np.roll(signal, -1)}, HALVES)
    table = rationality(forecasts, actual)
    assert table["slope"].tolist() == pytest.approx([1, 0.5], abs=0.1)
    assert table["rmse"].tolist() == pytest.approx([1, np.sqrt(2)], abs=0.1)
    assert table.loc[0, "p_value"] > 0.05 > 1e-6 > table.loc[1, "p_value"]


def test_the_mean_errors_standard_error_is_newey_wests_with_lags_counted_by_date():
    signal, surprise = normals(2)
    errors = pd.Series(surprise + np.roll(surprise, 1), HALVES).mask(np.arange(len(HALVES)) % 5 == 0)
    gaps = errors - errors.mean()
    expected = np.sqrt((gaps**2).sum() + 2 * 0.5 * (gaps * gaps.shift(1)).sum()) / errors.count()
    table = rationality(pd.DataFrame({0: signal}, HALVES), signal + errors)
    assert table.loc[0, "mean_error_se"] == pytest.approx(expected)


def test_the_news_regression_recovers_a_reaction_that_is_stronger_in_a_weak_economy():
    *readings, error, noise = normals(6)
    news = pd.DataFrame({f"cfnai_{lag}": reading for lag, reading in enumerate(readings)}, HALVES)
    weak = np.where(readings[0] < -0.5, readings[0], 0)
    shock = -0.2 * error + 0.3 * readings[0] + 0.1 * readings[3] + 1.2 * weak + noise / 20
    table = news_regressions(pd.DataFrame({"shock": shock}, HALVES), news.assign(lagged_error=error))
    row = table.loc["shock", "threshold"]
    assert row[["lagged_error", "cfnai", "weak"]].tolist() == pytest.approx([-0.2, 0.4, 1.2], abs=0.03)
    assert row["weak_p"] < 0.001
    assert row["r_squared"] > table.loc[("shock", "linear"), "r_squared"]


def test_a_survey_knows_the_cfnai_as_published_two_months_back():
    revised = pd.Series(np.arange(1.0, 25), pd.period_range("2000-01", periods=24, freq="M"))
    cfnai = Cfnai(revised, {pd.Period("2001-01"): -revised[:13]})
    readings = cfnai_readings(pd.Series([date(2000, 10, 10), date(2001, 3, 10)]), cfnai)
    assert readings.to_numpy().tolist() == [[8, 7, 6, 5, False], [-13, -12, -11, -10, True]]
    assert cfnai.before_each_quarter()["2000Q3"] == 6


def economy_of_2000():
    """GDP in 2000Q2 is first printed as 101, late, then revised to 102 in September and to 105 in November."""
    quarters = pd.period_range("1999Q4", "2000Q4", freq="Q")
    rows = [("1999Q4", "2000-04-28", 100), ("2000Q2", "2000-08-05", 101), ("2000Q2", "2000-09-28", 102)]
    vintages = pd.DataFrame([*rows, ("2000Q2", "2000-11-27", 105)], columns=["period", "known", "value"])
    vintages["period"] = pd.PeriodIndex(vintages["period"], freq="Q")
    return Economy({"GDPC1": pd.Series([100.0, 103, 105, 106, 107], quarters)}, vintages)


def test_outcomes_are_the_third_estimate_where_there_are_vintages():
    actual = economy_of_2000().actual_growth()
    assert actual["growth"].tolist() == pytest.approx(200 * np.log([1.02, 107 / 105]))
    assert actual["as_published"].tolist() == [True, False]


def test_the_last_error_is_by_gdp_as_it_stood_on_the_surveys_day():
    days = {
        "before a late advance estimate": date(2000, 8, 1),
        "August": date(2000, 8, 10),
        "October": date(2000, 10, 10),
        "December, before the half-year ends": date(2000, 12, 10),
        "after the last vintage": date(2001, 2, 10),
    }
    forecasts = pd.DataFrame({0: [3.0, 1.0]}, pd.PeriodIndex(["2000Q2", "2000Q4"], freq="Q"))
    errors = forecast_errors(forecasts, pd.Series(days), economy_of_2000())
    assert list(errors.index) == list(days)[1:]
    assert errors["lagged_error"].tolist() == pytest.approx(200 * np.log([1.01, 1.02, 1.05, 107 / 105]) - [3, 3, 3, 1])
    [note] = caveats.revised_news(errors, errors[:0])
    assert "revised data (pseudo-real-time) for 1 of 4 surveys" in note


def test_each_spf_is_given_the_gdp_that_was_out_on_its_true_deadline(real_data):
    rows = pd.read_parquet(real_data / "vintages" / "philadelphia-fed.parquet", filters=[("series_id", "=", "GDPC1")])
    periods = pd.PeriodIndex(pd.to_datetime(rows["date"]), freq="Q")
    economy = Economy({}, pd.DataFrame({"period": periods, "known": rows["realtime_start"], "value": rows["value"]}))
    text = (real_data / "surveys" / "spf-release-dates.txt").read_text()
    deadlines = pd.to_datetime(re.findall(r"Q[13]\s+(\d+/\d+/\d+)", text), format="%m/%d/%y")
    deadlines = deadlines[deadlines.year >= 1992].date
    days = read_surveys([real_data / "surveys" / "mean_RGDP_level.xlsx"])[0].days["1992Q2":"2021Q4"]
    for (half_year, day), deadline in zip(days.items(), deadlines, strict=True):
        assert economy.growth_known_on(half_year - 2, day) == economy.growth_known_on(half_year - 2, deadline)


def test_serial_correlation_finds_the_lags_that_were_built_in_and_warns():
    first, second, transitory, permanent = normals(4)
    current = lfilter([1], [1, -0.4], first)
    growth = pd.DataFrame({0: current, 1: second + 0.5 * np.roll(current, 1)}, HALVES)
    tests = serial_correlation(growth, pd.DataFrame({"transitory": 0 * transitory, "permanent": permanent}, HALVES))
    slopes = {("permanent", "permanent"): 0, ("revision_0", "revision_0"): 0.4, ("revision_1", "revision_0"): 0.5}
    assert tests["slope"][list(slopes)].tolist() == pytest.approx(list(slopes.values()), abs=0.1)
    assert "transitory" not in tests.index
    [warning] = caveats.serially_correlated(tests)
    assert warning.startswith("The current revision is serially correlated")


def test_missing_gdp_is_named_by_its_ids():
    with pytest.raises(MissingDataError, match="A191RX or GDPC1"):
        Economy().actual_growth()


def test_a_series_without_periods_is_refused():
    with pytest.raises(InputError, match="UNRATE must be indexed by monthly or quarterly periods"):
        Economy({"UNRATE": pd.Series([4.0])})


def test_with_fixed_groups_of_ten_the_bound_is_the_true_dispersion():
    rng = np.random.default_rng(0)
    surveys = tuple(
        Survey.from_growth(half.asfreq("M") - 3, {half - 1: now, half: now, half + 1: 0, half + 2: 0}, {})
        for half, now in zip(HALVES, rng.normal(0, 1.1, len(HALVES)), strict=True)
    )
    consensus = half_year_growth(surveys)
    # Fifty forecasters whose own revisions to the level have variance 0.16, as in Appendix 3.
    own = pd.DataFrame(rng.normal(0, 0.8, (len(HALVES), 50)), HALVES).rename_axis(columns="forecaster")
    individuals = pd.DataFrame({0: own.add(consensus[0], axis=0).stack(), 1: 0.0})
    groups = {"top": own.iloc[:, :10], "bottom": own.iloc[:, 10:20]}
    extremes = {name: pd.DataFrame({0: consensus[0] + ten.mean(axis=1), 1: 0.0}) for name, ten in groups.items()}

    averaging = averaging_bound(SurveyPanel("simulated", surveys, (), extremes, individuals))
    assert averaging.variance_bound == pytest.approx(0.16, abs=0.025)
    assert averaging.variance_bound_se == pytest.approx(0.16 * np.sqrt(2 / 400), rel=0.25)
    assert averaging.measured_variance == pytest.approx(0.16, abs=0.005)
    assert averaging.summary().loc[0, "individual_deviation_bound"] == pytest.approx(0.68, abs=0.04)
