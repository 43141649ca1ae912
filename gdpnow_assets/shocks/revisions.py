"""From forecasts to the revisions that the model explains (Krane 2006, eqs. 4 and 5)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.panel import LastYear, SurveyPanel, half_year_growth
from gdpnow_assets.shocks.specification import (
    MAX_LONG_RUN_SPAN,
    MIN_LONG_RUN_CHANGES,
    MIN_REVISIONS,
    PAPER_HORIZON,
    Options,
)


@dataclass(frozen=True)
class Revisions:
    """Changes in forecast growth from one survey to the next, in points at an annual rate.

    Attributes:
        growth: A row for each consecutive half-year and a column for each horizon 0..J; NaN where unknown.
        long_run: The `change` in the long-run forecast, and the `span` of half-years it built up over, for
            the half-years that have one. Empty when the model is to do without shocks to trend growth.
        last_year: What was done with each survey's last interpolated year.
    """

    growth: pd.DataFrame
    long_run: pd.DataFrame
    last_year: LastYear = LastYear.DROP_UNLESS_ONLY

    @property
    def horizon(self) -> int:
        return self.growth.shape[1] - 1

    @property
    def dates(self) -> pd.PeriodIndex:
        """The half-years with a revision."""
        return self.growth.dropna(how="all").index


def select_surveys(panel: SurveyPanel, options: Options) -> SurveyPanel:
    """Keep the surveys of the chosen years."""
    long_run_years = [survey.month.year for survey in panel.surveys if np.isfinite(survey.long_run)]
    default_first = min(long_run_years) if len(long_run_years) > MIN_LONG_RUN_CHANGES else 0
    years = range(options.first_year or default_first, (options.last_year or 9999) + 1)
    kept = [survey for survey in panel.surveys if survey.month.year not in options.excluded_years]
    surveys = tuple(survey for survey in kept if survey.month.year in years)
    if not surveys:
        span = f"{panel.surveys[0].month.year} to {panel.surveys[-1].month.year}"
        raise InputError(f"the panel is too short: none of its surveys ({span}) is in the years chosen")
    return replace(panel, surveys=surveys)


def growth_revisions(forecasts: pd.DataFrame) -> pd.DataFrame:
    """f_t growth(t+k) - f_{t-1} growth(t+k): horizon k of this survey less horizon k+1 of the last."""
    return (forecasts - forecasts.shift(1).shift(-1, axis=1)).iloc[:, :-1]


def forecast_revisions(panel: SurveyPanel, horizon: int | None = None, last_year: LastYear | None = None) -> Revisions:
    """The panel's revisions at horizons 0..J. Raises `InputError` if they cannot identify the model.

    Appendix 1 drops the last interpolated year. By default so does this, with two exceptions: in a survey that has
    no other interpolated year, and when `horizon` cannot be reached without it.
    """
    if last_year is None:
        try:
            return forecast_revisions(panel, horizon, LastYear.DROP_UNLESS_ONLY)
        except InputError:
            last_year = LastYear.KEEP
    growth = growth_revisions(half_year_growth(panel.surveys, last_year))
    growth = growth.iloc[:, : _supported_horizon(growth, len(panel.surveys), horizon) + 1]
    complete = growth.dropna().to_numpy()
    # Two shocks and measurement error need a rank of three, and the revision at horizon 0 must vary.
    if np.linalg.matrix_rank(complete, tol=1e-6) < min(3, growth.shape[1]) or complete[:, 0].std() < 1e-6:
        raise InputError(
            "the panel cannot identify the model: its forecasts are never revised, or are revised in "
            "lockstep at every horizon"
        )
    return Revisions(growth, _long_run_changes(panel), last_year)


def _supported_horizon(growth: pd.DataFrame, surveys: int, wanted: int | None) -> int:
    if surveys <= MIN_REVISIONS:
        raise InputError(
            f"the panel is too short to identify the model: it has {surveys} half-yearly surveys and needs "
            f"at least {MIN_REVISIONS + 1}"
        )
    needed = wanted or 1
    complete_to = growth.notna().cummin(axis=1).sum()
    supported = int((complete_to >= MIN_REVISIONS).sum()) - 1
    if (count := complete_to.get(needed, 0)) < MIN_REVISIONS:
        advice = (
            f"It supports a horizon of {supported} at most"
            if supported >= 1
            else "A revision needs surveys in two half-years running, the first reaching three half-years out"
        )
        raise InputError(
            f"the panel is too ragged to identify the model: {count} of its {surveys} surveys revise every "
            f"horizon from 0 to {needed}, and at least {MIN_REVISIONS} must. {advice}"
        )
    return wanted or min(supported, PAPER_HORIZON)


def _long_run_changes(panel: SurveyPanel) -> pd.DataFrame:
    """w_t of eq. 5, or the sum of two of them where the question skips a survey."""
    asked = [survey for survey in panel.surveys if np.isfinite(survey.long_run)]
    index = pd.PeriodIndex([survey.half_year for survey in asked], freq="Q", name="half_year")
    rates = 100 * np.log1p(np.array([survey.long_run for survey in asked]) / 100)
    changes = pd.DataFrame({"change": np.diff(rates), "span": np.diff(index.asi8) // 2}, index=index[1:])
    changes = changes[changes["span"] <= MAX_LONG_RUN_SPAN]
    usable = len(changes) >= MIN_LONG_RUN_CHANGES and changes["change"].any()
    return changes if usable else changes.iloc[:0]
