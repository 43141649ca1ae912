import numpy as np
import pandas as pd
import pytest

from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.shocks import Economy
from gdpnow_assets.shocks.averaging import averaging_bound
from gdpnow_assets.shocks.economy import Cfnai
from gdpnow_assets.shocks.panel import Survey, SurveyPanel, half_year_growth, half_year_range
from gdpnow_assets.shocks.regressions import incoming_news, news_regressions, rationality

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


def test_a_survey_knows_its_last_error_and_the_cfnai_as_published_two_months_back():
    halves = pd.PeriodIndex(["2000Q4", "2001Q2"], freq="Q")
    months = pd.Series(pd.PeriodIndex(["2000-10", "2001-03"], freq="M"), halves)
    revised = pd.Series(np.arange(1.0, 25), pd.period_range("2000-01", periods=24, freq="M"))
    cfnai = Cfnai(revised, {pd.Period("2001-01"): -revised[:13]})
    news = incoming_news(pd.DataFrame({0: [3.0, 2.0]}, halves), pd.Series([1.0, 9.0], halves), months, cfnai)
    assert news.iloc[0].tolist()[:4] == [8, 7, 6, 5]
    assert news.iloc[1].tolist() == [-13, -12, -11, -10, -2]
    assert cfnai.before_each_quarter()["2000Q3"] == 6


def test_outcomes_are_the_third_estimate_where_there_are_vintages():
    quarters = pd.period_range("1999Q4", "2000Q4", freq="Q")
    rows = [("1999Q4", "2000-07-28", 100), ("2000Q2", "2000-07-28", 101), ("2000Q2", "2000-09-28", 102)]
    vintages = pd.DataFrame([*rows, ("2000Q2", "2001-07-27", 105)], columns=["period", "known", "value"])
    vintages["period"] = pd.PeriodIndex(vintages["period"], freq="Q")
    actual = Economy({"GDPC1": pd.Series([100.0, 103, 105, 106, 107], quarters)}, vintages).actual_growth()
    assert actual["growth"].tolist() == pytest.approx(200 * np.log([1.02, 107 / 105]))
    assert actual["as_published"].tolist() == [True, False]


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
