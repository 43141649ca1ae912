"""Maximum-likelihood estimates of the revision model, and their uncertainty (Krane 2006, section 4)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.stats import chi2

from gdpnow_assets.econometrics import Array
from gdpnow_assets.errors import InputError
from gdpnow_assets.shocks.likelihood import Likelihood, LocalMaximum
from gdpnow_assets.shocks.model import SHOCKS, ShockParameters, responses, variance_decomposition
from gdpnow_assets.shocks.revisions import Revisions
from gdpnow_assets.shocks.specification import WIDE_INTERVAL

SCALARS = ("permanent_share", "transitory_variance", "permanent_variance", "trend_variance", "covariance")

# A factor model's likelihood has several peaks, so the search starts from several points.
_STARTS = 20
_SHARES = np.linspace(0.02, 1, 50)
# A fit is about as good as the best when twice the log likelihood that it loses is below this.
_CRITICAL_RATIO = chi2.ppf(0.95, 1)
# Smaller responses, in percent of GDP, print as zero.
_NEGLIGIBLE_RESPONSE = 0.005


@dataclass(frozen=True)
class ShockEstimate:
    """The fitted model. In `scalars` and `responses`, `low` and `high` are the bootstrap's 95 percent interval.

    Attributes:
        log_likelihood: Eq. 15, which leaves out the constant.
        scalars: The permanent share and the shocks' variances, by name.
        responses: Table 2 and Figure 3, by response and horizon.
        decomposition: Table 3, by horizon.
        shocks: Figure 4: u, e and w by half-year, in points at an annual rate.
        profile: Twice the log likelihood lost by holding the permanent share at each value of its index.
        peaks: The scaled responses at the highest peak of the likelihood, numbered 1, and at each other peak
            that fits about as well with a different transitory response.
        replications: The number of bootstrap samples whose fit converged. Only those are used.
    """

    parameters: ShockParameters
    log_likelihood: float
    scalars: pd.DataFrame
    responses: pd.DataFrame
    decomposition: pd.DataFrame
    shocks: pd.DataFrame
    profile: pd.Series
    peaks: pd.DataFrame
    replications: int

    @property
    def permanent_share(self) -> float:
        return self.parameters.permanent_share

    @property
    def standard_error(self) -> float:
        """The bootstrap's standard error of the permanent share."""
        return float(self.scalars.loc["permanent_share", "standard_error"])

    @property
    def likelihood_interval(self) -> tuple[float, float]:
        """The least and greatest permanent share that a likelihood-ratio test at 5 percent accepts."""
        accepted = [self.permanent_share, *self.profile.index[self.profile <= _CRITICAL_RATIO]]
        return float(min(accepted)), float(max(accepted))

    @property
    def is_flat(self) -> bool:
        low, high = self.likelihood_interval
        return high - low >= WIDE_INTERVAL


def fit_model(revisions: Revisions, seed: int = 0) -> ShockParameters:
    """Find the point estimates, without the bootstrap or the profile."""
    likelihood = Likelihood.of(revisions)
    return likelihood.parameters(_local_maxima(likelihood, np.random.default_rng(seed))[0].x)


def share_by_horizon(revisions: Revisions, seed: int = 0) -> pd.Series:
    """Estimate the permanent share again for each horizon from 1 to J by which a transitory shock is to be gone."""
    horizons = pd.RangeIndex(1, revisions.horizon + 1, name="horizon")
    shortened = [replace(revisions, growth=revisions.growth.iloc[:, : horizon + 1]) for horizon in horizons]
    return pd.Series([fit_model(cut, seed).permanent_share for cut in shortened], horizons, name="permanent_share")


def estimate_model(revisions: Revisions, replications: int = 500, seed: int = 0) -> ShockEstimate:
    """Maximize eq. 15, profile it in the permanent share, and bootstrap it by resampling half-years."""
    likelihood = Likelihood.of(revisions)
    search, sampling = np.random.default_rng(seed).spawn(2)
    peaks = _local_maxima(likelihood, search)
    profile = _profile(likelihood, peaks)
    # Tracing the profile can find a higher peak that the random starts missed.
    best = _best([peaks[0], likelihood.maximize(_best(profile).x)])
    parameters = likelihood.parameters(best.x)

    draws = _bootstrap(likelihood, best.x, replications, sampling)
    scalars = _summarize(np.array([[getattr(fit, name) for name in SCALARS] for fit in (parameters, *draws)]))
    paths = np.array([np.concatenate(list(responses(fit).values())) for fit in (parameters, *draws)])
    path_names = [list(responses(parameters)), range(revisions.horizon + 1)]
    shocks = pd.DataFrame(likelihood.shocks(best.x, len(revisions.growth)), revisions.growth.index, SHOCKS)
    losses = [max(2 * (best.log_likelihood - fit.log_likelihood), 0) for fit in profile]
    return ShockEstimate(
        parameters=parameters,
        log_likelihood=best.log_likelihood,
        scalars=scalars.set_axis(pd.Index(SCALARS, name="name")),
        responses=_summarize(paths).set_axis(pd.MultiIndex.from_product(path_names, names=["response", "horizon"])),
        decomposition=variance_decomposition(parameters),
        shocks=shocks.loc[revisions.dates],
        profile=pd.Series(losses, pd.Index(_SHARES.round(2), name="permanent_share"), name="likelihood_ratio"),
        peaks=_competing_peaks(likelihood, [best, *peaks]),
        replications=len(draws),
    )


def _best(fits: Iterable[LocalMaximum]) -> LocalMaximum:
    return max(fits, key=lambda fit: (fit.converged, fit.log_likelihood))


def _local_maxima(likelihood: Likelihood, rng: np.random.Generator) -> list[LocalMaximum]:
    """The distinct local maxima found, highest first."""
    fits = [likelihood.maximize(likelihood.random_start(rng)) for _ in range(_STARTS)]
    distinct = {round(fit.log_likelihood, 2): fit for fit in fits if fit.converged}
    if not distinct:
        raise InputError("the panel cannot identify the model: no search for the likelihood's peak converged")
    return [distinct[height] for height in sorted(distinct, reverse=True)]


def _competing_peaks(likelihood: Likelihood, peaks: list[LocalMaximum]) -> pd.DataFrame:
    """The first peak, and those about as high whose transitory response differs from that of each one kept.

    Two responses differ if, at some horizon, they are apart by over half the largest value of either.
    """
    kept: list[pd.DataFrame] = []
    for peak in peaks:
        parameters = likelihood.parameters(peak.x)
        paths = {kind: responses(parameters)[f"scaled_{kind}"] for kind in ("transitory", "permanent")}
        is_close = 2 * (peaks[0].log_likelihood - peak.log_likelihood) <= _CRITICAL_RATIO
        if is_close and all(_differ(paths["transitory"], other["transitory"].to_numpy()) for other in kept):
            fit = {"log_likelihood": peak.log_likelihood, "permanent_share": parameters.permanent_share}
            kept.append(pd.DataFrame(paths).assign(**fit))
    return pd.concat(dict(enumerate(kept, start=1)), names=["peak", "horizon"])


def _differ(response: Array, other: Array) -> bool:
    return bool(np.abs(response - other).max() > max(np.abs([response, other]).max() / 2, _NEGLIGIBLE_RESPONSE))


def _profile(likelihood: Likelihood, peaks: list[LocalMaximum]) -> list[LocalMaximum]:
    """The best fit at each share, found by stepping up and down from each of the highest peaks."""
    found: list[list[LocalMaximum]] = [[] for _ in _SHARES]
    for peak in peaks[:4]:
        middle = int(np.searchsorted(_SHARES, likelihood.parameters(peak.x).permanent_share))
        for walk in (range(middle, len(_SHARES)), reversed(range(middle))):
            fit = peak
            for step in walk:
                fit = likelihood.maximize_at_share(_SHARES[step], fit.x)
                found[step].append(fit)
    return [_best(fits) for fits in found]


def _bootstrap(
    likelihood: Likelihood, start: Array, replications: int, rng: np.random.Generator
) -> list[ShockParameters]:
    draws = []
    for _ in range(replications):
        sample = likelihood.resample(rng)
        # Starting only from the estimate would hide the samples whose highest peak is elsewhere.
        fit = _best([sample.maximize(start), sample.maximize(sample.random_start(rng))])
        if fit.converged:
            draws.append(likelihood.parameters(fit.x))
    if len(draws) < replications / 2:
        raise InputError(
            f"the panel cannot identify the model: only {len(draws)} of {replications} bootstrap samples have a maximum"
        )
    return draws


def _summarize(values: Array) -> pd.DataFrame:
    """Summarize each column, whose first row is the estimate and whose other rows are bootstrap draws."""
    low, high = np.quantile(values[1:], [0.025, 0.975], axis=0)
    spread = values[1:].std(axis=0, ddof=1)
    return pd.DataFrame({"estimate": values[0], "standard_error": spread, "low": low, "high": high})
