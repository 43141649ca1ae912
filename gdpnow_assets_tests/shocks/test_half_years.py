import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks import Options, caveats
from gdpnow_assets.shocks.panel import LastYear, Survey, SurveyPanel, growth_path, interpolate_half_years
from gdpnow_assets.shocks.readers import read_surveys
from gdpnow_assets.shocks.revisions import forecast_revisions, growth_revisions, select_surveys


def survey(month, quarterly, annual=()):
    month = pd.Period(month, "M")
    first = pd.Period(f"{month.year}Q{1 if month.month < 7 else 3}")
    quarters = {first + step: growth for step, growth in enumerate(quarterly)}
    return Survey.from_growth(month, quarters, dict(enumerate(annual, month.year + 2)))


def panel_of(rows, tmp_path, options=None):
    rows.to_csv(tmp_path / "panel.csv", index=False)
    return select_surveys(read_surveys([tmp_path / "panel.csv"])[0], options or Options())


def test_half_year_growth_runs_from_closing_quarter_to_closing_quarter():
    growth = growth_path(survey("2000-03", [2, 4, 0, 10]))
    assert growth == pytest.approx([50 * np.log(1.02 * 1.04), 50 * np.log(1.10)])


@pytest.mark.parametrize(("month", "quarters", "horizons"), [("2000-03", 8, 14), ("2000-10", 6, 13)])
def test_steady_forecasts_stay_steady_through_the_annual_years(month, quarters, horizons):
    growth = growth_path(survey(month, [3] * quarters, [3] * 5))
    assert len(growth) == horizons
    # Smoothing changes in levels, not in logs, bends the last year a little. The paper stops at 9 too.
    assert growth[:10] == pytest.approx(100 * np.log(1.03), abs=0.005)


@pytest.mark.parametrize("first_half_known", [False, True])
def test_interpolating_half_years_solves_the_constrained_problem_of_appendix_1(first_half_known):
    known, annual = [100.0, 101.0, 103.0], np.array([104.0, 109.0, 110.0])

    def path(new):
        return np.append(known, new)

    solved = minimize(
        lambda new: (np.diff(path(new), n=2) ** 2).sum(),
        np.full(6 - first_half_known, 105.0),
        constraints={"type": "eq", "fun": lambda new: path(new)[-6:].reshape(3, 2).mean(axis=1) - annual},
        tol=1e-12,
    )
    assert interpolate_half_years(known, annual, first_half_known=first_half_known) == pytest.approx(solved.x, abs=1e-4)


@pytest.mark.parametrize(("month", "quarters"), [("2000-03", 8), ("2000-10", 6)])
def test_the_last_interpolated_year_is_dropped_unless_it_is_the_only_one(month, quarters):
    two_years, one_year = (survey(month, [3] * quarters, annual) for annual in ([2, 5], [2]))
    assert growth_path(two_years, LastYear.DROP_UNLESS_ONLY).tolist() == growth_path(two_years)[:-2].tolist()
    assert len(growth_path(one_year, LastYear.DROP_UNLESS_ONLY)) == quarters / 2 + 2
    assert len(growth_path(one_year, LastYear.DROP)) == quarters / 2


def test_only_a_horizon_that_needs_the_last_year_uses_it_and_the_study_says_so(blue_chip_rows, tmp_path):
    panel = panel_of(blue_chip_rows(), tmp_path)
    papers, longest = forecast_revisions(panel), forecast_revisions(panel, horizon=11)
    assert not any("last year" in line for line in caveats.assumptions(panel, papers))
    assert "the horizon cannot be reached without it" in caveats.assumptions(panel, longest)[-1]


def test_a_revision_compares_two_forecasts_of_the_same_half_year():
    revisions = growth_revisions(pd.DataFrame([[1.0, 2.0, 3.0], [2.5, 2.0, 9.0]]))
    assert revisions.iloc[1].tolist() == [0.5, -1.0]
    assert revisions.iloc[0].isna().all()


def test_the_papers_surveys_give_46_revisions_at_10_horizons(blue_chip_rows, tmp_path):
    rows = blue_chip_rows()
    revisions = forecast_revisions(panel_of(rows[rows["survey"] <= "2005-03"], tmp_path))
    assert revisions.growth.dropna().shape == (46, 10)
    asked = rows.loc[rows["target"] == "long run", "growth"].to_numpy()[:47]
    assert revisions.long_run["change"].to_numpy() == pytest.approx(100 * np.diff(np.log(100 + asked)))


def test_no_revision_starts_or_ends_in_an_excluded_year(blue_chip_rows, tmp_path):
    revisions = forecast_revisions(panel_of(blue_chip_rows(range(2005, 2024)), tmp_path))
    for index in (revisions.dates, revisions.long_run.index):
        assert [str(half) for half in index if 2019 <= half.year <= 2021] == ["2019Q2", "2019Q4", "2021Q4"]


def test_a_short_panel_is_called_too_short(blue_chip_rows, tmp_path):
    with pytest.raises(InputError, match=r"too short.* 10 half-yearly surveys"):
        forecast_revisions(panel_of(blue_chip_rows(range(1990, 1995)), tmp_path))


def test_years_with_no_surveys_are_called_too_short(blue_chip_rows, tmp_path):
    with pytest.raises(InputError, match=r"too short.*1982 to 2005"):
        panel_of(blue_chip_rows(), tmp_path, Options(first_year=2010))


def test_a_panel_without_consecutive_surveys_is_called_too_ragged(blue_chip_rows, tmp_path):
    rows = blue_chip_rows()
    with pytest.raises(InputError, match=r"too ragged.* 0 of its 24 surveys"):
        forecast_revisions(panel_of(rows[rows["survey"].str.endswith("03")], tmp_path))


def test_a_horizon_beyond_the_panel_names_the_furthest_it_supports(blue_chip_rows, tmp_path):
    rows = blue_chip_rows()
    with pytest.raises(InputError, match=r"too ragged.*horizon of 2 at most"):
        forecast_revisions(panel_of(rows[rows["target"].str.contains("Q")], tmp_path), horizon=5)


def test_forecasts_that_never_change_cannot_identify_the_model():
    surveys = [survey(f"{year}-{month}", [3] * 6) for year in range(1990, 2010) for month in ("03", "10")]
    with pytest.raises(InputError, match="never revised"):
        forecast_revisions(SurveyPanel("constant", tuple(surveys)))
