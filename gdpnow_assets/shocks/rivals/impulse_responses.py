"""A quarterly model's impulse responses, converted to a survey's half-yearly revisions (Krane 2006, eq. 17)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.econometrics import Array

RESPONSE_QUARTERS = 48


@dataclass(frozen=True)
class ImpulseResponses:
    """Responses of the level of GDP, in percent, to orthogonal shocks of one standard deviation.

    Attributes:
        permanent: The part the model calls permanent, by quarter from impact (rows) and shock (columns).
        transitory: The rest of the response, in the same layout.
        shocks: The estimated shocks, a row for each consecutive quarter.
    """

    permanent: Array
    transitory: Array
    shocks: pd.DataFrame

    @property
    def total(self) -> Array:
        return self.permanent + self.transitory

    def deviations(self) -> dict[str, float]:
        """The standard deviation of the horizon-0 revision, in total and for each kind of shock."""
        parts = {"total": self.total, "transitory": self.transitory, "permanent": self.permanent}
        return {name: float(np.linalg.norm(half_year_loadings(level, 0))) for name, level in parts.items()}

    def revisions(self) -> pd.Series:
        """The model's horizon-0 revision in each half-year, from the shocks of the half-year before."""
        weights = half_year_loadings(self.total, 0)[0]
        learned = pd.concat([self.shocks.shift(1), self.shocks], axis=1) @ weights
        closing = learned[learned.index.quarter % 2 == 0].dropna()
        return closing.set_axis(closing.index + 2)


def half_year_loadings(level: Array, horizon: int) -> Array:
    """Eq. 17: the revision at horizons 0..`horizon` to each shock of the last half-year's two quarters,

        revision(k) = omega[2k + 3] shock(first quarter) + omega[2k + 2] shock(second quarter),

    where omega[i] is the response of the level i quarters on. The paper prints a sum over i as well, but
    omega is already the sum of the responses of growth (eqs. 25 and 26), and summing twice would diverge.
    """
    k = np.arange(horizon + 1)
    return np.hstack([level[2 * k + 3], level[2 * k + 2]])


def scaled_response(level: Array, horizon: int) -> Array:
    """The expected revision at each horizon, given a revision of one standard deviation at horizon 0.

    This weights the quarters' and the shocks' responses by their covariance with the horizon-0 revision
    (footnote 18), and its first element is that revision's standard deviation.
    """
    loadings = half_year_loadings(level, horizon)
    deviation = np.linalg.norm(loadings[0])
    return loadings @ loadings[0] / deviation if deviation else np.zeros(horizon + 1)
