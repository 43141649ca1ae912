"""Are the forecasts rational, and what moves them? (Krane 2006, Tables 1 and 4)"""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.regression.linear_model import RegressionResults

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks.economy import Cfnai
from gdpnow_assets.shocks.specification import (
    CFNAI_MONTHS,
    CFNAI_THRESHOLD,
    MIN_REVISIONS,
    RATIONALITY_HORIZONS,
)

_CFNAI = [f"cfnai_{lag}" for lag in range(CFNAI_MONTHS)]


def rationality(forecasts: pd.DataFrame, actual: pd.Series) -> pd.DataFrame:
    """Table 1: by horizon, the forecast errors and the test of a = 0, b = 1 in eq. 1,

        growth(t+k) = a + b f_t growth(t+k) + error.

    A forecast k half-years out overlaps the next k, and the survey after those comes before the outcome is
    final, so the Newey-West errors use k + 1 lags.
    """
    rows = {}
    for k in forecasts.columns[:RATIONALITY_HORIZONS]:
        forecast = forecasts[k].to_numpy()
        outcome = actual.reindex(forecasts.index + 2 * k).to_numpy()
        errors, ones = outcome - forecast, np.ones(len(forecast))
        if (count := np.isfinite(errors).sum()) < MIN_REVISIONS:
            continue
        mean = _newey_west(errors, ones[:, None], k + 1)
        line = _newey_west(outcome, np.column_stack([ones, forecast]), k + 1)
        rows[k] = {
            "observations": count,
            "mean_error": mean.params[0],
            "mean_error_se": mean.bse[0],
            "rmse": np.sqrt(np.nanmean(errors**2)),
            "intercept": line.params[0],
            "intercept_se": line.bse[0],
            "slope": line.params[1],
            "slope_se": line.bse[1],
            "p_value": float(line.wald_test((np.eye(2), [0, 1]), use_f=False, scalar=True).pvalue),
        }
    if not rows:
        raise MissingDataError(f"needs real GDP for at least {MIN_REVISIONS} of the half-years forecast")
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("horizon")


def _newey_west(y: np.ndarray, x: np.ndarray, lags: int) -> RegressionResults:
    # A missing half-year stays as a row of zeros, which changes no estimate and keeps the lags aligned in time.
    seen = np.isfinite(y + x.sum(axis=1))
    model = sm.OLS(np.where(seen, y, 0), np.where(seen[:, None], x, 0))
    return model.fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})


def incoming_news(forecasts: pd.DataFrame, actual: pd.Series, months: pd.Series, cfnai: Cfnai) -> pd.DataFrame:
    """Table 4's regressors: the last survey's horizon-0 error, and the newest readings of the CFNAI-MA3."""
    news = pd.DataFrame([cfnai.readings_known_in(month) for month in months], months.index, _CFNAI)
    return news.assign(lagged_error=(actual.reindex(forecasts.index) - forecasts[0]).shift(1))


def news_regressions(outcomes: pd.DataFrame, news: pd.DataFrame) -> pd.DataFrame:
    """Table 4: each column of `outcomes` on the news, without and with a term for a weak economy.

    That term is the newest CFNAI-MA3 where it is below the threshold, and zero elsewhere; it is left out if
    that applies to fewer than three surveys. `cfnai` is the sum of the monthly coefficients; `cfnai_p` tests
    that sum and `cfnai_joint_p` all of them. The errors are those of ordinary least squares.
    """
    rows = {}
    for name, outcome in outcomes.items():
        sample = news.assign(constant=1.0, outcome=outcome).dropna()
        if len(sample) < MIN_REVISIONS:
            raise MissingDataError(f"needs real GDP and the CFNAI for at least {MIN_REVISIONS} surveys")
        y, newest = sample.pop("outcome"), sample[_CFNAI[0]]
        if y.std() < 1e-4:  # a shock estimated to have no variance
            continue
        weak = newest < CFNAI_THRESHOLD
        rows[name, "linear"] = _news_regression(y, sample)
        if weak.sum() >= 3:
            rows[name, "threshold"] = _news_regression(y, sample.assign(weak=newest * weak))
    columns = ["observations", "lagged_error", "lagged_error_p", "cfnai", "cfnai_p", "cfnai_joint_p"]
    index = pd.MultiIndex.from_tuples(list(rows), names=["outcome", "form"])
    return pd.DataFrame(list(rows.values()), index, [*columns, "weak", "weak_p", "r_squared"])


def _news_regression(y: pd.Series, x: pd.DataFrame) -> dict[str, float]:
    fit = sm.OLS(y, x).fit()
    return {
        "observations": len(y),
        "lagged_error": fit.params["lagged_error"],
        "lagged_error_p": fit.pvalues["lagged_error"],
        "cfnai": fit.params[_CFNAI].sum(),
        "cfnai_p": float(fit.t_test(" + ".join(_CFNAI)).pvalue),
        "cfnai_joint_p": float(fit.f_test(", ".join(_CFNAI)).pvalue),
        "weak": fit.params.get("weak", np.nan),
        "weak_p": fit.pvalues.get("weak", np.nan),
        "r_squared": fit.rsquared,
    }
