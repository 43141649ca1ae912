"""The assumptions and warnings that are printed with an estimate."""

from gdpnow_assets.shocks.averaging import AveragingBound
from gdpnow_assets.shocks.estimation import ShockEstimate
from gdpnow_assets.shocks.panel import SurveyPanel
from gdpnow_assets.shocks.revisions import Revisions
from gdpnow_assets.shocks.specification import PAPER_HORIZON, WIDE_INTERVAL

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
    return (*lines, *panel.caveats)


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
