"""The assumptions and warnings that are printed with an estimate."""

import pandas as pd

from gdpnow_assets.shocks.averaging import AveragingBound
from gdpnow_assets.shocks.estimation import ShockEstimate
from gdpnow_assets.shocks.panel import LastYear, SurveyPanel, half_year_growth
from gdpnow_assets.shocks.revisions import Revisions, growth_revisions
from gdpnow_assets.shocks.specification import PAPER_HORIZON, SENSITIVE_SHARE, SERIAL_TITLES, WIDE_INTERVAL

# A transitory share below this prints as zero.
_NEGLIGIBLE = 0.005


def assumptions(panel: SurveyPanel, revisions: Revisions) -> tuple[str, ...]:
    """The assumptions that identify the model on this panel, and how they differ from the paper's."""
    horizon = revisions.horizon
    lines = [
        f"A transitory shock is assumed to be gone from the level of GDP by horizon {horizon}, "
        f"{6 * horizon} months on. Whatever outlasts that counts as permanent."
    ]
    if horizon < PAPER_HORIZON:
        lines.append(
            f"Krane (2006) allows {6 * PAPER_HORIZON} months. With fewer horizons a slow recovery looks "
            "permanent, so this share is not the paper's measure."
        )
    if revisions.long_run.empty:
        lines.append(
            "The files have too few changes in a long-run forecast, so trend growth is assumed never to be revised."
        )
    return (*lines, *_last_year_departure(panel, revisions), *panel.caveats)


def _last_year_departure(panel: SurveyPanel, revisions: Revisions) -> list[str]:
    """Say so if any revision uses a last interpolated year, which Appendix 1 drops."""
    papers = growth_revisions(half_year_growth(panel.surveys, LastYear.DROP)).reindex_like(revisions.growth)
    if not (count := (revisions.growth.notna() & papers.isna()).any(axis=1).sum()):
        return []
    reason = "the horizon cannot be reached without it"
    if revisions.last_year is LastYear.DROP_UNLESS_ONLY:
        reason = "their surveys have no other annual forecast"
    return [
        f"Krane (2006) drops the last year interpolated from annual forecasts. {count} revisions use it, "
        f"because {reason}."
    ]


def revised_news(errors: pd.DataFrame, readings: pd.DataFrame) -> list[str]:
    """Say how many of Table 4's regressors are revised data, which the forecasters did not have."""
    return [
        f"In the regressions on news, {name} is from revised data (pseudo-real-time) for {count} of {len(table)} "
        "surveys, which have no vintage of it."
        for name, table in {"the last forecast error": errors, "the CFNAI": readings}.items()
        if (count := (~table["real_time"]).sum())
    ]


def sensitive_variants(robustness: pd.DataFrame) -> list[str]:
    """Warn of each other treatment of the data that moves the permanent share much."""
    baseline = robustness.loc["baseline", "permanent_share"]
    moved = robustness[(robustness["permanent_share"] - baseline).abs() >= SENSITIVE_SHARE]
    return [
        f"{row.title}, the permanent share is {row.permanent_share:.2f}, not {baseline:.2f}."
        for row in moved.itertuples()
    ]


def serially_correlated(tests: pd.DataFrame) -> list[str]:
    """Warn of a shock or current revision that its own last value predicts, at the 5 percent level."""
    return [
        f"The {SERIAL_TITLES[outcome]} is serially correlated (slope {test['slope']:.2f}, p = {test['p_value']:.2f}). "
        "The model and its bootstrap assume that it is not, so the standard errors may be too small."
        for (outcome, _), test in tests.iterrows()
        if outcome in SERIAL_TITLES and test["p_value"] < 0.05
    ]


def _second_peak(estimate: ShockEstimate) -> list[str]:
    if 2 not in estimate.peaks.index:
        return []
    first, second = estimate.peaks.loc[1], estimate.peaks.loc[2]
    k = (first["transitory"] - second["transitory"]).abs().idxmax()
    first, second = first.loc[k], second.loc[k]
    return [
        f"The likelihood has a second peak, only {first['log_likelihood'] - second['log_likelihood']:.2f} lower in "
        f"logs, so the transitory response is not identified. At horizon {k} it is {first['transitory']:z.2f} "
        f"percent of GDP at the first peak and {second['transitory']:z.2f} at the second, whose permanent share is "
        f"{second['permanent_share']:.2f}."
    ]


def warnings(
    estimate: ShockEstimate, revisions: Revisions, averaging: AveragingBound | None, replications: int
) -> tuple[str, ...]:
    """Warn where the data say little about the permanent share, or contradict the paper's assumptions."""
    lines = []
    low, high = estimate.likelihood_interval
    if estimate.is_flat:
        lines.append(
            f"The likelihood is flat: every permanent share from {low:.2f} to {high:.2f} fits about as well. "
            "The panel barely tells the two shocks apart."
        )
    if estimate.permanent_share > 1 - _NEGLIGIBLE:
        lines.append(
            "The transitory shock is estimated to have no variance. At that boundary the standard error is "
            "unreliable, and the transitory responses mean nothing."
        )
    elif high == 1:
        lines.append(
            "A share of 1 fits about as well: the panel does not show that any of the current revision is "
            "transitory, and the likelihood is nearly flat in the transitory responses."
        )
    lines += _second_peak(estimate)
    least, greatest = estimate.scalars.loc["permanent_share", ["low", "high"]]
    if greatest - least >= WIDE_INTERVAL and not estimate.is_flat:
        lines.append(
            f"The estimate depends on a few surveys: 95 percent of resampled panels give {least:.2f} to "
            f"{greatest:.2f}. Trust that range over the likelihood's."
        )
    if estimate.parameters.permanent[-1] <= 0:
        lines.append("The permanent shock's lasting effect is not positive, which the model (eq. 5) rules out.")
    complete, dates = len(revisions.growth.dropna()), len(revisions.dates)
    if complete < dates / 2:
        lines.append(
            f"Only {complete} of the {dates} revisions reach horizon {revisions.horizon}, and the estimate "
            "rests mostly on those."
        )
    if estimate.replications < 0.95 * replications:
        lines.append(f"Only {estimate.replications} of {replications} bootstrap samples converged.")
    if averaging and averaging.measured_variance > averaging.variance_bound:
        lines.append(
            "Individual revisions are more dispersed than the bound from the ten highest and ten lowest "
            "allows, so on this panel it is not a bound."
        )
    return tuple(lines)
