from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from gdpnow_assets.report.shock_charts import study_charts
from gdpnow_assets.shocks import Options, study_shocks
from gdpnow_assets.shocks.estimation import fit_model
from gdpnow_assets.shocks.readers import read_surveys
from gdpnow_assets.shocks.revisions import Revisions, forecast_revisions
from gdpnow_assets.shocks.robustness import robustness, seasonal_means, without_half_years

EVENTS = pd.PeriodIndex(["1988Q2", "1990Q4", "2001Q2", "2001Q4"], freq="Q")


@pytest.fixture
def panel(blue_chip_file):
    return read_surveys([blue_chip_file])[0]


def variants(panel, revisions):
    return robustness(panel, revisions, fit_model(revisions), Options(horizon=1))


def test_large_shocks_on_the_papers_four_dates_do_not_reach_the_estimate_without_them(panel):
    calm = forecast_revisions(panel, 1)
    stormy = replace(calm, growth=calm.growth.copy())
    stormy.growth.loc[EVENTS, 0] -= 5
    before, after = variants(panel, calm), variants(panel, stormy)
    assert after.loc["without_events", "title"].endswith("(1988H1, 1990H2, 2001H1, 2001H2)")
    assert after.loc["without_events"].equals(before.loc["without_events"])
    assert after.loc["baseline", "permanent_variance"] > 2 * after.loc["without_events", "permanent_variance"]


def test_a_yearly_change_in_the_long_run_is_left_out_with_either_of_its_half_years():
    index = pd.period_range("2000Q4", "2003Q2", freq="Q")[::2]
    revisions = Revisions(pd.DataFrame({0: 1.0}, index), pd.DataFrame({"change": 1.0, "span": 2}, index[1::2]))
    kept = without_half_years(revisions, [pd.Period("2000Q4"), pd.Period("2002Q2")])
    assert list(kept.long_run.index) == [pd.Period("2003Q2")]


def test_a_seasonal_mean_is_found_and_does_not_reach_the_estimate_without_it(panel):
    plain = forecast_revisions(panel, 1)
    seasonal = replace(plain, growth=plain.growth.copy())
    seasonal.growth[1] += np.where(seasonal.growth.index.quarter == 2, 1, -1)
    means = seasonal_means(seasonal)
    assert means.loc[1, ["first_half", "second_half"]].tolist() == pytest.approx([1, -1], abs=0.3)
    assert means.loc[1, "p_value"] < 0.001 < means.loc[0, "p_value"]
    shares = [
        variants(panel, revisions).loc["seasonal_means_removed", "permanent_share"] for revisions in (plain, seasonal)
    ]
    assert shares[0] == pytest.approx(shares[1], abs=1e-3)


def test_figure_1_dates_a_forecast_by_its_target_and_breaks_at_an_excluded_year(blue_chip_file):
    study = study_shocks([blue_chip_file], options=Options(excluded_years=(1995,), horizon=1, replications=20))
    charts, axes = study_charts(study.to_dict()), Figure().add_subplot()
    assert list(charts) == ["1", "3", "4a"]
    charts["1"].panels["Forecast made a year earlier"](axes)
    drawn = dict(axes.lines[-1].get_xydata())
    assert drawn[1991.25] == study.forecasts.loc["1990Q2", 2]
    assert np.isnan([drawn[1996.25], drawn[1996.75]]).all()
    assert list(study_charts({"responses": study.to_dict()["responses"]})) == ["3"]
