"""Runs every stage of Krane (2006), from the survey files to one result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks import caveats
from gdpnow_assets.shocks.averaging import AveragingBound, averaging_bound
from gdpnow_assets.shocks.comparison import RivalComparison, compare
from gdpnow_assets.shocks.economy import Economy
from gdpnow_assets.shocks.estimation import ShockEstimate, estimate_model, share_by_horizon
from gdpnow_assets.shocks.panel import SurveyPanel, half_year_growth, half_year_label
from gdpnow_assets.shocks.readers import read_surveys
from gdpnow_assets.shocks.regressions import (
    cfnai_readings,
    forecast_errors,
    news_regressions,
    rationality,
    serial_correlation,
)
from gdpnow_assets.shocks.revisions import Revisions, forecast_revisions, select_surveys
from gdpnow_assets.shocks.rivals.fitting import FittedRivals, fit_rivals
from gdpnow_assets.shocks.robustness import robustness, seasonal_means
from gdpnow_assets.shocks.specification import STUDY_VERSION, Options

T = TypeVar("T")


@dataclass(frozen=True)
class ShockStudy:
    """The results of a study. A stage that lacked data is None, and `left_out` says what it needs.

    Attributes:
        panel: The surveys used.
        forecasts: Their growth by half-year and horizon.
        sensitivity: The permanent share under each shorter horizon.
        robustness: The estimate under other treatments of the data.
        serial_correlation: The tests of footnote 14.
        forecast_errors: The last error that each survey knew, for Table 4 and Figure 4a.
        cfnai: The readings of the CFNAI-MA3 that each survey knew, for Table 4 and Figure 4b.
        actual: The outcomes, as `Economy.actual_growth` gives them, from the first survey on.
        rationality: Table 1.
        regressions: Table 4, for the `total` revision and the two shocks.
        averaging_regressions: The same for the gaps of Appendix 3.
    """

    options: Options
    panel: SurveyPanel
    forecasts: pd.DataFrame
    revisions: Revisions
    estimate: ShockEstimate
    sensitivity: pd.Series
    robustness: pd.DataFrame
    serial_correlation: pd.DataFrame
    forecast_errors: pd.DataFrame | None
    cfnai: pd.DataFrame | None
    actual: pd.DataFrame | None
    rationality: pd.DataFrame | None
    regressions: pd.DataFrame | None
    averaging: AveragingBound | None
    averaging_regressions: pd.DataFrame | None
    rivals: FittedRivals
    comparison: RivalComparison
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    left_out: Mapping[str, str]

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the study. Indexes become columns, and half-years are text such as `2005H1`."""
        long_run = [survey.long_run for survey in self.panel.surveys]
        tables = {
            "surveys": self.panel.days.map(str).to_frame("day").assign(long_run=long_run),
            "forecasts": self.forecasts.stack().dropna().to_frame("growth"),
            "revisions": self.revisions.growth.stack().dropna().to_frame("revision"),
            "long_run_revisions": self.revisions.long_run,
            "parameters": self.estimate.scalars,
            "responses": self.estimate.responses,
            "variance_decomposition": self.estimate.decomposition,
            "shocks": self.estimate.shocks,
            "profile": self.estimate.profile.to_frame(),
            "sensitivity": self.sensitivity.to_frame(),
            "peaks": self.estimate.peaks,
            "robustness": self.robustness,
            "seasonal_means": seasonal_means(self.revisions),
            "serial_correlation": self.serial_correlation,
            "forecast_errors": self.forecast_errors,
            "cfnai": self.cfnai,
            "actual": self.actual,
            "rationality": self.rationality,
            "regressions": self.regressions,
            "averaging_regressions": self.averaging_regressions,
            "comparison": self.comparison.deviations,
            "comparison_responses": self.comparison.responses,
        }
        return {name: _flat(table) for name, table in tables.items() if table is not None}

    def to_dict(self) -> dict[str, Any]:
        """What `gdpnow shocks --json` prints. A number that does not exist is None."""
        dates = self.revisions.dates
        return {
            "version": STUDY_VERSION,
            "source": self.panel.source,
            "permanent_share": self.estimate.permanent_share,
            "standard_error": self.estimate.standard_error,
            "likelihood_interval": list(self.estimate.likelihood_interval),
            "flat_likelihood": self.estimate.is_flat,
            "log_likelihood": self.estimate.log_likelihood,
            "first": half_year_label(dates[0]),
            "last": half_year_label(dates[-1]),
            "observations": len(dates),
            "horizon": self.revisions.horizon,
            "excluded_years": list(self.options.excluded_years),
            "replications": self.estimate.replications,
            "seed": self.options.seed,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
            "left_out": dict(self.left_out),
            "averaging": self.averaging and _records(self.averaging.summary())[0],
            **{name: _records(table) for name, table in self.tables().items()},
        }


def study_shocks(
    files: Iterable[str | Path], economy: Economy | None = None, options: Options | None = None
) -> ShockStudy:
    """Read the surveys in `files`, and any CFNAI among them, and run every stage that the data allow.

    Raises:
        InputError: A file cannot be read, or the panel cannot identify the model.
    """
    panel, cfnai = read_surveys(files)
    economy, options = economy or Economy(), options or Options()
    economy = replace(economy, cfnai=cfnai or economy.cfnai)
    panel = select_surveys(panel, options)
    forecasts = half_year_growth(panel.surveys)
    revisions = forecast_revisions(panel, options.horizon)
    estimate = estimate_model(revisions, options.replications, options.seed)
    left_out = {}

    def optional_stage(name: str, stage: Callable[[], T]) -> T | None:
        try:
            return stage()
        except MissingDataError as error:
            left_out[name] = str(error)
            return None

    @cache
    def outcomes() -> pd.DataFrame:
        actual = economy.actual_growth().loc[forecasts.index[0] :].rename_axis("half_year")
        return actual[~actual.index.year.isin(options.excluded_years)]

    @cache
    def errors() -> pd.DataFrame:
        return forecast_errors(forecasts, panel.days, economy)

    def readings() -> pd.DataFrame:
        return cfnai_readings(panel.days, economy.cfnai_average())

    def regress_on_news(table: pd.DataFrame) -> pd.DataFrame:
        return news_regressions(table, errors()[["lagged_error"]].join(readings().drop(columns="real_time")))

    shocks = revisions.growth[0].to_frame("total").join(estimate.shocks[["transitory", "permanent"]])
    rationality_tests = optional_stage("rationality", lambda: rationality(forecasts, outcomes()["growth"]))
    regressions = optional_stage("regressions", lambda: regress_on_news(shocks))
    averaging = optional_stage("averaging", lambda: averaging_bound(panel, options.seed))
    gap_table = optional_stage("averaging_regressions", lambda: regress_on_news(averaging.gaps)) if averaging else None
    rivals = fit_rivals(economy, panel.surveys[-1].half_year, options.excluded_years)
    variants = robustness(panel, revisions, estimate.parameters, options)
    serial_tests = serial_correlation(revisions.growth, estimate.shocks)
    warnings = caveats.warnings(estimate, revisions, averaging, options.replications)
    revised_news = [] if regressions is None else caveats.revised_news(errors(), readings())
    return ShockStudy(
        options=options,
        panel=panel,
        forecasts=forecasts,
        revisions=revisions,
        estimate=estimate,
        sensitivity=share_by_horizon(revisions, options.seed),
        robustness=variants,
        serial_correlation=serial_tests,
        forecast_errors=errors() if economy.has("gdp") else None,
        cfnai=optional_stage("cfnai", readings),
        actual=outcomes() if economy.has("gdp") else None,
        rationality=rationality_tests,
        regressions=regressions,
        averaging=averaging,
        averaging_regressions=gap_table,
        rivals=rivals,
        comparison=compare(estimate, revisions, rivals),
        assumptions=(*caveats.assumptions(panel, revisions), *revised_news),
        warnings=(*warnings, *caveats.sensitive_variants(variants), *caveats.serially_correlated(serial_tests)),
        left_out={**left_out, **rivals.left_out},
    )


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    flat = table.reset_index()
    if "half_year" in flat:
        flat["half_year"] = [half_year_label(half_year) for half_year in flat["half_year"]]
    return flat


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")
