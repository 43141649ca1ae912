"""The unobserved-components model of forecast revisions (Krane 2006, eqs. 10 to 14).

    F_t = B S_t + v_t,    S_t = (u_t, e_t, w_t)',    Var F_t = B Sigma_S B' + Sigma_v

F_t stacks the revisions to growth at horizons 0..J and in the long run. u is the transitory shock, e the
permanent shock to the level, w the shock to trend growth and v measurement error. Every moment here follows
from eq. 13: the printed eq. 9 drops covariance terms, and eq. 15 has B on the wrong side.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gdpnow_assets.econometrics import Array
from gdpnow_assets.shocks.panel import half_year_range
from gdpnow_assets.shocks.revisions import Revisions

# Growth is at an annual rate and lasts half a year (footnote 12).
TO_LEVEL = 0.5
SHOCKS = ["transitory", "permanent", "trend"]


@dataclass(frozen=True)
class ShockParameters:
    """Variances are of growth in points at an annual rate. The arrays run over horizons 0..J.

    Attributes:
        transitory: rho_k, from 1 at horizon 0 to 0 at J.
        permanent: theta_k, from 1 at horizon 0, with theta_J = theta_{J-1}.
        covariance: theta_lr, between e and w.
        measurement_variance: The variance of v(k), which is 0 at horizon 0.
    """

    transitory: Array
    permanent: Array
    transitory_variance: float
    permanent_variance: float
    trend_variance: float
    covariance: float
    measurement_variance: Array

    @property
    def horizon(self) -> int:
        return len(self.transitory) - 1

    @property
    def loadings(self) -> Array:
        """B of eq. 13."""
        steps = np.diff([self.transitory, self.permanent], prepend=0).T
        return np.column_stack([np.vstack([steps, [0, 0]]), np.ones(self.horizon + 2)])

    @property
    def shock_covariance(self) -> Array:
        """Sigma_S of eq. 13."""
        covariance = np.diag([self.transitory_variance, self.permanent_variance, self.trend_variance])
        covariance[1, 2] = covariance[2, 1] = self.covariance
        return covariance

    @property
    def permanent_share(self) -> float:
        """The part of the variance of the horizon-0 revision that is due to e and w together."""
        return float(1 - self.transitory_variance / self.shock_covariance.sum())


def level_variances(parameters: ShockParameters) -> dict[str, Array]:
    """What each source adds to the variance of the revision to the level of GDP, in percent squared.

    That revision is (rho_k u + theta_k e + (k+1) w + v(1) + ... + v(k)) / 2.
    """
    periods = np.arange(parameters.horizon + 1) + 1
    parts = {
        "transitory": parameters.transitory**2 * parameters.transitory_variance,
        "permanent": parameters.permanent**2 * parameters.permanent_variance,
        "trend": periods**2 * parameters.trend_variance,
        "covariance": 2 * periods * parameters.permanent * parameters.covariance,
        "measurement": np.cumsum(parameters.measurement_variance),
    }
    return {name: TO_LEVEL**2 * part for name, part in parts.items()}


def variance_decomposition(parameters: ShockParameters, totals: Array | None = None) -> pd.DataFrame:
    """Table 3: the variance of the level revision at each horizon, and each source's share of it.

    Given `totals`, the shares are of those, and measurement error is what the shocks leave unexplained.
    """
    parts = pd.DataFrame(level_variances(parameters)).rename_axis("horizon")
    if totals is not None:
        parts["measurement"] += totals - parts.sum(axis=1)
    variance = parts.sum(axis=1)
    return pd.concat([variance.rename("variance"), parts.div(variance, axis=0)], axis=1)


def responses(parameters: ShockParameters) -> dict[str, Array]:
    """Table 2's responses to a unit shock, and Figure 3's to a shock of one standard deviation.

    `scaled_combined` is the standard deviation of the level revision due to e and w together.
    """
    parts = level_variances(parameters)
    return {
        "transitory_growth": np.diff(parameters.transitory, prepend=0),
        "transitory_level": TO_LEVEL * parameters.transitory,
        "permanent_growth": np.diff(parameters.permanent, prepend=0),
        "permanent_level": TO_LEVEL * parameters.permanent,
        "scaled_transitory": TO_LEVEL * parameters.transitory * np.sqrt(parameters.transitory_variance),
        "scaled_permanent": TO_LEVEL * parameters.permanent * np.sqrt(parameters.permanent_variance),
        "scaled_combined": np.sqrt(parts["permanent"] + parts["trend"] + parts["covariance"]),
    }


def simulate(parameters: ShockParameters, size: int, rng: np.random.Generator) -> tuple[Revisions, pd.DataFrame]:
    """Draw `size` half-years of revisions from eq. 14 with normal shocks. Returns the revisions and the shocks."""
    start = pd.Period(ordinal=1, freq="Q")
    index = half_year_range(start, start + 2 * (size - 1))
    shocks = rng.multivariate_normal(np.zeros(3), parameters.shock_covariance, size)
    errors = rng.standard_normal((size, parameters.horizon + 1)) * np.sqrt(parameters.measurement_variance)
    growth = pd.DataFrame(shocks @ parameters.loadings[:-1].T + errors, index).rename_axis(columns="horizon")
    long_run = pd.DataFrame({"change": shocks[:, 2], "span": 1}, index)
    return Revisions(growth, long_run), pd.DataFrame(shocks, index, SHOCKS)
