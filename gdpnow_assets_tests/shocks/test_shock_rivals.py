import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import AutoReg

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks import Economy
from gdpnow_assets.shocks.readers.cfnai import is_cfnai, read_cfnai
from gdpnow_assets.shocks.readers.sheet import Sheet
from gdpnow_assets.shocks.rivals.autoregressions import beveridge_nelson, blanchard_quah, campbell_krane
from gdpnow_assets.shocks.rivals.fitting import RivalSample, consumption_system, fit_campbell_krane, fit_rivals
from gdpnow_assets.shocks.rivals.impulse_responses import scaled_response
from gdpnow_assets.shocks.rivals.unobserved_components import fit_trend_and_cycle, unobserved_components
from gdpnow_assets.sources.files.tables.grid import read_grids


def quarterly(values):
    return pd.Series(values, pd.period_range("1967Q1", periods=len(values), freq="Q"))


def constant(data):
    return pd.DataFrame({"constant": 1.0}, data.index)


def normals(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_beveridge_nelson_matches_the_closed_form_for_an_ar1():
    growth = quarterly(0.7 + lfilter([1], [1, -0.4], normals(300)))
    reference = AutoReg(growth, 1).fit()
    phi, sigma = reference.params.iloc[1], np.sqrt(reference.resid.var(ddof=2))
    model = beveridge_nelson(growth, constant(growth), lags=1)
    assert model.permanent[:, 0] == pytest.approx(sigma / (1 - phi))
    assert model.transitory[:8, 0] == pytest.approx(-sigma * phi ** np.arange(1, 9) / (1 - phi))


def test_a_models_half_year_revision_is_the_change_in_its_own_forecast():
    growth = quarterly(lfilter([1], [1, -0.4, -0.2], normals(200)))
    reference, level = AutoReg(growth, 2).fit(), growth.cumsum()

    def forecast(known):
        ahead = reference.predict(pd.Period(known) + 1, pd.Period("2000Q2"), dynamic=True)
        return level[known] + ahead.sum()

    revisions = beveridge_nelson(growth, constant(growth), lags=2).revisions()
    assert revisions["2000Q2"] == pytest.approx(forecast("1999Q4") - forecast("1999Q2"))


def test_two_quarters_of_a_random_walk_add_in_variance_at_every_horizon():
    assert scaled_response(np.full((48, 1), 0.5), 9) == pytest.approx(0.5 * np.sqrt(2))


def test_blanchard_quah_comes_within_five_points_of_their_table_2(real_data):
    path = real_data / "benchmarks" / "blanchard-quah-1989.xlsx"
    data = pd.read_excel(path, engine="calamine", header=1, index_col=0)
    model = blanchard_quah(data["y"], data["u"], constant(data), lags=8)
    # The transitory share of the variance of the error in forecasting the level so many quarters ahead.
    shares = [
        100 * (model.transitory[:ahead] ** 2).sum() / (model.total[:ahead] ** 2).sum() for ahead in (1, 4, 8, 12, 40)
    ]
    assert shares == pytest.approx([99.0, 97.9, 81.7, 67.6, 39.3], abs=5)


def test_clarks_model_gives_kim_and_nelsons_estimates(real_data):
    gdp = pd.read_csv(real_data / "benchmarks" / "clark-1989.csv", header=None)[0]
    fit = fit_trend_and_cycle(100 * np.log(gdp), drifting=True, burn=20)
    deviations = np.array([fit.trend_deviation, fit.cycle_deviation, fit.drift_deviation]) / 100
    assert deviations == pytest.approx([0.005539, 0.006164, 0.000184], rel=0.01)
    assert fit.autoregression == pytest.approx([1.531659, -0.585422], abs=0.002)
    assert fit.log_likelihood + (len(gdp) - 20) * np.log(100) == pytest.approx(578.5209, abs=0.05)


def test_unobserved_components_recovers_a_simulated_cycle_across_missing_quarters():
    trend, cycle = normals(2, 900)
    growth = quarterly(0.7 + 0.5 * trend + np.diff(lfilter([0.7], [1, -1.4, 0.6], cycle), prepend=0))
    growth.iloc[400:404] = np.nan
    model = unobserved_components(growth, constant(growth), lags=2)
    assert model.permanent[:, 0] == pytest.approx(0.5, abs=0.1)
    assert model.transitory[:3, 1] == pytest.approx([0.7, 0.98, 0.952], abs=0.12)
    assert model.shocks[1].corr(quarterly(cycle)) > 0.7


def test_campbell_krane_finds_the_shock_that_moves_consumption_for_good():
    # Consumption is a random walk. Output closes half of its gap to consumption each quarter.
    permanent, transitory, other = normals(3, 5000)
    ratio = lfilter([1], [1, -0.5], 0.6 * transitory - 0.2 * permanent)
    data = pd.DataFrame({"c": 0.5 * permanent, "ratio": ratio, "rate": other + transitory})
    model = campbell_krane(data, constant(data), max_lags=4, scale=2)
    assert model.permanent[[0, 1, 40], 0] == pytest.approx([0.6, 0.8, 1.0], abs=0.05)
    assert np.linalg.norm(model.transitory[[0, 1, 40]], axis=1) == pytest.approx([1.2, 0.6, 0], abs=0.05)


def test_pin_todays_dependence_of_campbell_kranes_split_on_its_lags(real_series):
    def is_mostly_transitory(lags):
        deviations = fit_campbell_krane(Economy(real_series), RivalSample(pd.Period("2005Q4")), lags).deviations()
        return deviations["transitory"] > deviations["permanent"]

    assert (is_mostly_transitory(None), is_mostly_transitory(4)) == (False, True)


def test_too_few_quarters_are_refused():
    growth = quarterly(normals(30))
    with pytest.raises(MissingDataError, match="60 complete quarters of data, and has 28"):
        beveridge_nelson(growth, constant(growth), lags=2)


def test_an_excluded_year_has_no_influence_on_any_rival():
    growth, unemployment = 0.7 + normals(2, 240) / 2
    shocked = growth.copy()
    shocked[213:215] += [-9, 7]  # 2020Q2 and Q3

    def fitted(path):
        series = {"GDPC1": quarterly(np.exp(path.cumsum() / 100)), "UNRATE": quarterly(5 + unemployment)}
        return fit_rivals(Economy(series), pd.Period("2026Q4"), [2020])

    calm, stormy = fitted(growth), fitted(shocked)
    assert len(calm.models) == 3
    assert set(calm.left_out) == {"rivals_with_cfnai", "campbell_krane"}
    for key, model in calm.models.items():
        assert stormy.models[key].total == pytest.approx(model.total, abs=1e-2)


def test_private_gdp_and_government_add_back_to_gdp(real_series):
    system = consumption_system(Economy(real_series))
    share = real_series["A822RC"] / real_series["A191RC"]
    government = 100 * np.log(real_series["B822RA"]).diff()
    rebuilt = share * government + (1 - share) * system["private_growth"]
    assert (rebuilt - system["gdp_growth"]).abs().max() < 0.03


def test_pin_the_figures_of_table_5_that_todays_rivals_come_near(real_data, real_series):
    sheet = Sheet.find(read_grids(real_data / "surveys" / "cfnai.xlsx")[0], is_cfnai)
    rivals = fit_rivals(Economy(real_series, cfnai=read_cfnai([sheet])), pd.Period("2005Q4"))

    def deviation(name, with_cfnai, part):
        return rivals.models[name, with_cfnai].deviations()[part]

    assert not rivals.left_out
    assert deviation("beveridge_nelson", False, "total") == pytest.approx(1.65, abs=0.1)
    assert deviation("unobserved_components", False, "total") == pytest.approx(1.41, abs=0.1)
    assert deviation("unobserved_components", True, "total") == pytest.approx(0.99, abs=0.1)
    assert deviation("blanchard_quah", False, "transitory") == pytest.approx(1.19, abs=0.1)
    with_cfnai = [deviation("blanchard_quah", True, part) for part in ("total", "transitory", "permanent")]
    assert with_cfnai == pytest.approx([0.64, 0.42, 0.46], abs=0.1)
