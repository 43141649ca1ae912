"""Are the forecasts rational, and what moves them? (Krane 2006, Tables 1 and 4, and footnote 14)"""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.regression.linear_model import RegressionResults

from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.shocks.economy import Cfnai, Economy
from gdpnow_assets.shocks.panel import half_year_of
from gdpnow_assets.shocks.specification import (
    ADVANCE_ESTIMATE_DAYS,
    CFNAI_DELAY,
    CFNAI_MONTHS,
    CFNAI_THRESHOLD,
    MIN_REVISIONS,
    MIN_SERIAL_PAIRS,
    RATIONALITY_HORIZONS,
    SERIAL_TITLES,
)

_CFNAI = [f"cfnai_{lag}" for lag in range(CFNAI_MONTHS)]
# A shock with a smaller standard deviation was estimated to have no variance, and is not regressed.
_NO_VARIANCE = 1e-4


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


def forecast_errors(forecasts: pd.DataFrame, days: pd.Series, economy: Economy) -> pd.DataFrame:
    """Table 4's `lagged_error`: the newest error of a horizon-0 forecast, by GDP as it stood on each survey's day.

    That is the error for the last half-year whose advance estimate was due. Outside the span of GDP's vintages,
    revised growth stands in and `real_time` is false. Inside it, an estimate that was not yet out gives NaN.
    """
    revised, rows = economy.revised_growth(), []
    for day in days:
        half_year = half_year_of(pd.Period(day, "D") - ADVANCE_ESTIMATE_DAYS - 1) - 2
        growth = economy.growth_known_on(half_year, day)
        real_time = bool(np.isfinite(growth)) or economy.has_vintages_around(day)
        outcome = growth if real_time else revised.get(half_year, np.nan)
        rows.append((outcome - forecasts[0].get(half_year, np.nan), real_time))
    return pd.DataFrame(rows, days.index, ["lagged_error", "real_time"]).dropna()


def cfnai_readings(days: pd.Series, cfnai: Cfnai) -> pd.DataFrame:
    """Table 4's readings of the CFNAI-MA3, newest first, and whether they are from the survey's own vintage."""
    months = [pd.Period(day, "M") for day in days]
    readings = pd.DataFrame([cfnai.readings_known_in(month) for month in months], days.index, _CFNAI)
    return readings.assign(real_time=[month - CFNAI_DELAY in cfnai.vintages for month in months]).dropna()


def serial_correlation(growth: pd.DataFrame, shocks: pd.DataFrame) -> pd.DataFrame:
    """Footnote 14: least squares of each `outcome` on a constant and one `regressor` of the half-year before.

    The two shocks and the horizon-0 revision are each regressed on their own lag, and every later horizon on the
    lag of every horizon. The model takes all these slopes to be zero (eq. 7).
    """
    revisions = growth.add_prefix("revision_")
    series = revisions.join(shocks)
    pairs = [(name, name) for name in SERIAL_TITLES]
    pairs += [(outcome, regressor) for outcome in revisions.columns[1:] for regressor in revisions]
    rows = []
    for outcome, regressor in pairs:
        sample = pd.DataFrame({"y": series[outcome], "lag": series[regressor].shift(1), "constant": 1.0}).dropna()
        if len(sample) >= MIN_SERIAL_PAIRS and sample[["y", "lag"]].std().min() > _NO_VARIANCE:
            fit = sm.OLS(sample.pop("y"), sample).fit()
            slope = fit.params["lag"], fit.bse["lag"], fit.pvalues["lag"]
            rows.append((outcome, regressor, len(sample), *slope, fit.rsquared_adj))
    columns = ["outcome", "regressor", "observations", "slope", "slope_se", "p_value", "adjusted_r_squared"]
    return pd.DataFrame(rows, columns=columns).set_index(["outcome", "regressor"])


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
        if y.std() < _NO_VARIANCE:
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
