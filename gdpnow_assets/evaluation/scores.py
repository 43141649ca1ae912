"""The statistics of a horse race (Higgins 2014, tables 5 and 6)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtr

from gdpnow_assets.evaluation.settings import settings

REMAINDER = "remainder"


class Comparison(NamedTuple):
    """The statistic is positive when the rival is less accurate. The p-value is two-sided."""

    statistic: float
    p_value: float


def root_mean_square(errors: pd.DataFrame) -> pd.Series:
    return (errors**2).mean() ** 0.5


def rmse_standard_error(errors: pd.DataFrame, quarters: pd.Series) -> pd.Series:
    """The bootstrap standard error of each column's RMSE. Whole quarters are drawn, since each has one outcome."""
    by_quarter = (errors.astype(float) ** 2).groupby(np.asarray(quarters))
    sums, counts = by_quarter.sum(), by_quarter.count()
    return pd.Series({name: _bootstrap(sums[name].to_numpy(), counts[name].to_numpy()) for name in errors}, dtype=float)


def with_standard_errors(errors: pd.DataFrame, quarters: pd.Series) -> pd.DataFrame:
    """A row for each column of errors: how many `quarters` have one, the `rmse`, and its standard error `se`."""
    counts = errors.notna().groupby(np.asarray(quarters)).any().sum()
    return pd.DataFrame(
        {"quarters": counts, "rmse": root_mean_square(errors), "se": rmse_standard_error(errors, quarters)}
    )


def _bootstrap(sums: np.ndarray, counts: np.ndarray) -> float:
    """The standard error of an RMSE, given each quarter's sum and count of squared errors."""
    bootstrap, scored = settings().bootstrap, np.flatnonzero(counts)
    if scored.size < bootstrap.least_quarters:
        return np.nan
    drawn = np.random.default_rng(bootstrap.seed).choice(scored, (bootstrap.samples, scored.size))
    return float(np.sqrt(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1)).std())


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


def small_sample_test(
    rival: pd.Series, ours: pd.Series, actual: pd.Series, quarters: pd.Series, lags: int
) -> Comparison:
    """The Diebold-Mariano test as Harvey, Leybourne and Newbold (1997) correct it for a few quarters."""
    statistic = diebold_mariano(rival, ours, actual, quarters, lags).statistic
    count, horizon = quarters[(rival + ours + actual).notna()].nunique(), lags + 1
    if count <= horizon:
        return Comparison(np.nan, np.nan)
    statistic *= float(np.sqrt((count + 1 - 2 * horizon + horizon * lags / count) / count))
    return Comparison(statistic, float(2 * stdtr(count - 1, -abs(statistic))))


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
