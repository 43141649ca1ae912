"""How much of the forecasters' revisions does their average hide? (Krane 2006, Appendix 3)

A forecaster's horizon-0 revision is the consensus revision plus z, independent of it and across forecasters:

    Var(individual) = Var(consensus) + Var(z)        (eq. 28)

The revisions here are to the level of GDP, in percent, as in the paper.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks.model import TO_LEVEL
from gdpnow_assets.shocks.panel import SurveyPanel, half_year_growth
from gdpnow_assets.shocks.revisions import growth_revisions
from gdpnow_assets.shocks.specification import EXTREME_GROUP_SIZE, MIN_EXTREME_REVISIONS

_REPLICATIONS = 5000


@dataclass(frozen=True)
class AveragingBound:
    """A bound on how far individual revisions stray from the consensus revision.

    Attributes:
        gaps: The revisions of the `top` ten, the `bottom` ten and the two `combined`, less the consensus's.
        variance_bound: The paper's bound on Var(z): 20 times the variance of the combined gap.
        measured_variance: Var(z) itself, or NaN without the individual forecasts.
    """

    gaps: pd.DataFrame
    consensus_variance: float
    variance_bound: float
    variance_bound_se: float
    measured_variance: float

    def summary(self) -> pd.DataFrame:
        """One row: the variances, and the standard deviations that they imply by eq. 28."""
        row = {
            "observations": len(self.gaps),
            "variance_bound": self.variance_bound,
            "variance_bound_se": self.variance_bound_se,
            "measured_variance": self.measured_variance,
            "consensus_deviation": np.sqrt(self.consensus_variance),
            "individual_deviation_bound": np.sqrt(self.consensus_variance + self.variance_bound),
            "individual_deviation_measured": np.sqrt(self.consensus_variance + self.measured_variance),
        }
        return pd.DataFrame([row])


def averaging_bound(panel: SurveyPanel, seed: int = 0) -> AveragingBound:
    """Compute the bound, and its standard error by resampling half-years."""
    if not panel.extremes:
        raise MissingDataError(
            "needs the ten highest and ten lowest forecasts: the columns top10 and bottom10 in a table, or "
            "the SPF's file of individual forecasts"
        )
    consensus = TO_LEVEL * growth_revisions(half_year_growth(panel.surveys))[0]
    groups = {name: TO_LEVEL * growth_revisions(growth)[0] for name, growth in panel.extremes.items()}
    gaps = pd.DataFrame(groups).sub(consensus, axis=0).dropna()
    if len(gaps) < MIN_EXTREME_REVISIONS:
        raise MissingDataError(
            f"needs {MIN_EXTREME_REVISIONS} revisions by the ten highest and ten lowest, and has {len(gaps)}"
        )
    gaps["combined"] = gaps.mean(axis=1)
    samples = np.random.default_rng(seed).choice(gaps["combined"].to_numpy(), (_REPLICATIONS, len(gaps)))
    return AveragingBound(
        gaps=gaps,
        consensus_variance=float(consensus[gaps.index].var()),
        variance_bound=float(2 * EXTREME_GROUP_SIZE * gaps["combined"].var()),
        variance_bound_se=float(2 * EXTREME_GROUP_SIZE * samples.var(axis=1, ddof=1).std()),
        measured_variance=np.nan if panel.individuals is None else _variance_of_z(panel.individuals, gaps.index),
    )


def _variance_of_z(individuals: pd.DataFrame, half_years: pd.Index) -> float:
    """The variance of the revision across the forecasters who answered both surveys, averaged over time."""
    now, ahead = (individuals[k].unstack("forecaster") for k in (0, 1))
    revisions = TO_LEVEL * (now - ahead.set_axis(ahead.index + 2))
    return float(revisions.reindex(half_years).var(axis=1).mean())
