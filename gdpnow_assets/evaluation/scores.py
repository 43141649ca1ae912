"""The statistics of a horse race (Higgins 2014, tables 5 and 6)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

REMAINDER = "remainder"


class Comparison(NamedTuple):
    """Positive when the rival is the less accurate. The p-value is two-sided."""

    statistic: float
    p_value: float


def root_mean_square(errors: pd.DataFrame) -> pd.Series:
    return (errors**2).mean() ** 0.5


def diebold_mariano(rival: pd.Series, ours: pd.Series, actual: pd.Series, quarters: pd.Series, lags: int) -> Comparison:
    """Diebold and Mariano (1995), on the squared errors of log growth as in the paper.

    Forecasts of one quarter share their outcome, so the quarter's mean difference in loss is one observation.

    Args:
        lags: Autocovariances in the variance, with Bartlett's weights: one less than the quarters ahead.
    """
    losses = [(np.log1p(forecast / 100) - np.log1p(actual / 100)) ** 2 for forecast in (rival, ours)]
    differences = (losses[0] - losses[1]).groupby(quarters).mean().dropna().to_numpy()
    if differences.size < 2 or not np.ptp(differences):
        return Comparison(np.nan, np.nan)
    centred = differences - differences.mean()
    spread = centred @ centred
    spread += sum(2 * (1 - lag / (lags + 1)) * centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1))
    statistic = float(differences.sum() / np.sqrt(spread))
    return Comparison(statistic, float(2 * ndtr(-abs(statistic))))


def decompose(errors: pd.DataFrame) -> pd.DataFrame:
    """The mean squared error of `gdp`, by the errors of the contributions in the other columns.

    A component's cross products are with all the others, so the combined terms add up to the whole. The
    remainder is the gap between BEA's growth and the chain-weighted sum of its 13 components.
    """
    errors = errors.dropna()
    total, parts = errors["gdp"], errors.drop(columns="gdp")
    parts[REMAINDER] = total - parts.sum(axis=1)
    squared, combined = (parts**2).mean(), parts.mul(total, axis=0).mean()
    columns = {"squared": squared, "cross_products": combined - squared, "combined": combined, "rmse": squared**0.5}
    return pd.DataFrame(columns).rename_axis("component")
