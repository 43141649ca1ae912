"""A mixed-frequency dynamic factor model with drifting long-run growth, leads and lags, and Student-t errors.

After Bok and others (2017) and Antolin-Diaz, Drechsel and Petrella (2017, 2024). With months t and series i,

    y[t, i] = c[i] + b[i] a[t] + l[i](L) f[t] + u[t, i],    r[i](L) u[t, i] = e[t, i]
    g[t]    = m(L) (a[t] + l(L) f[t] + d . u[t]) + e[t]     in the last month of a quarter
    q(L) f[t] = e[t] for each factor,    a[t] = a[t - 1] + n[t]

where g is GDP's quarterly growth, m(L) turns monthly growth into quarterly (Mariano and Murasawa 2003), and d is
zero but for the series that measure a part of GDP. Every e is Student's t and n is normal.

Estimation is variational EM. A Student-t error is a normal one with a random precision, so each round smooths the
states given the precisions, then updates the precisions and the parameters from the states' moments.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gdpnow_assets.econometrics import Array
from gdpnow_assets.econometrics.precision import Windows, smooth

QUARTERLY = np.array([1, 2, 3, 2, 1]) / 9
_INITIAL_PRECISION = 0.1
_CLIP = 4.0  # standard deviations; for the starting values only


@dataclass(frozen=True)
class Design:
    """
    Attributes:
        leads: How many months a series may move before the factors, and `lags` after.
        order: The order of the factors' autoregressions and of each series' own.
        tightness: The prior variance of a coefficient h months away is this over (1 + h)^2.
        drift: The standard deviation of n.
        degrees: The degrees of freedom of every Student-t error.
        least_noise: A floor under the variance of e, so that no pair of like series captures a factor.
        part_variance: The prior variance of each d.
    """

    factors: int
    leads: int
    lags: int
    order: int
    tightness: float
    drift: float
    degrees: float
    least_noise: float
    part_variance: float
    rounds: int

    @property
    def loading_months(self) -> int:
        return self.leads + 1 + self.lags

    @property
    def span(self) -> int:
        return self.loading_months + max(self.order, QUARTERLY.size - 1)


class Sample(NamedTuple):
    """Months by series, standardized; GDP growth less its mean; b; and which series are parts. NaN is missing."""

    panel: Array
    gdp: Array
    trend_loadings: Array
    parts: np.ndarray


@dataclass(frozen=True)
class Parameters:
    """
    Attributes:
        loadings: For each series c, then l from the longest lag to the longest lead, the factors side by side.
        persistence: For each series and then each factor, the autoregression's coefficients from lag 1.
        gdp_loadings: GDP's l, then d.
        variances: The squared scale of each equation's error: the series, the factors, GDP and the trend.
    """

    loadings: Array
    persistence: Array
    gdp_loadings: Array
    variances: Array


class Fit(NamedTuple):
    """By month: the factors, and the three terms of GDP growth in the quarter that would end then."""

    parameters: Parameters
    factors: Array
    trend: Array
    cycle: Array
    parts: Array


class Equations(NamedTuple):
    """The arguments of `precision.smooth`, with `seen` marking the values that exist."""

    coefficients: Array
    values: Array
    seen: np.ndarray


def fit_dynamic_factor(sample: Sample, design: Design) -> Fit:
    model = StateSpace(sample, design)
    parameters, windows = model.start()
    own = model.idiosyncratic_terms(parameters, windows)
    weights = np.ones((len(sample.gdp), parameters.variances.size))
    for _ in range(design.rounds):
        equations = model.equations(parameters, own)
        windows = smooth(*equations[:2], equations.seen * weights / parameters.variances, _INITIAL_PRECISION)
        squares = _expected_squares(equations, windows)
        weights = (design.degrees + 1) / (design.degrees + squares / parameters.variances)
        weights[:, -1] = 1
        own = model.idiosyncratic_terms(parameters, windows)
        parameters = model.update(parameters, windows, own, equations.seen * weights)
    equations = model.equations(parameters, own)
    windows = smooth(*equations[:2], equations.seen * weights / parameters.variances, _INITIAL_PRECISION)
    return model.decompose(parameters, windows)


class StateSpace:
    """The equations as linear functions of a window of states, in which the trend follows the factors."""

    def __init__(self, sample: Sample, design: Design) -> None:
        self.sample, self.design = sample, design
        self.count = sample.panel.shape[1]
        states, order = design.factors + 1, design.order
        selectors = np.eye(design.span * states).reshape(design.span, states, -1)
        # Rows that pick from a window, 0, 1, ... months back: what l multiplies, the trend, and the newest factors.
        backs = range(design.span - design.loading_months + 1)
        self.common = np.stack(
            [np.concatenate(selectors[-back - design.loading_months :][: design.loading_months, :-1]) for back in backs]
        )
        self.trend = np.stack([selectors[-1 - design.leads - back, -1] for back in backs])
        self.newest = selectors[::-1][: order + 1, :-1].transpose(1, 0, 2)
        self.drift = selectors[-1, -1] - selectors[-2, -1]
        self.gdp_common = np.tensordot(QUARTERLY, self.common[: QUARTERLY.size], 1)
        self.gdp_trend = QUARTERLY @ self.trend[: QUARTERLY.size]
        lagged = _lagged(sample.panel, order + 1)
        self.whole, self.lagged = np.isfinite(lagged).all(axis=2), np.nan_to_num(lagged)
        distance = np.abs(np.arange(-design.lags, design.leads + 1)).repeat(design.factors)
        self.loading_prior = np.where(distance, (1 + distance) ** 2 / design.tightness, 1.0)
        self.persistence_prior = np.diag((1 + np.arange(order)) ** 2 / design.tightness)

    def start(self) -> tuple[Parameters, Windows]:
        """Return starting values from the principal components of the panel, with its outliers clipped."""
        design, sample = self.design, self.sample
        clipped = np.clip(sample.panel, -_CLIP, _CLIP)
        filled = np.nan_to_num(clipped)
        components = filled @ np.linalg.eigh(filled.T @ filled)[1][:, ::-1][:, : design.factors]
        components *= np.sign(components.T @ filled.sum(axis=1)) / components.std(axis=0)
        states = np.pad(components, ((design.span - 1 - design.leads, design.leads), (0, 1)))
        mean = sliding_window_view(states.ravel(), self.drift.size)[:: design.factors + 1]
        windows = Windows(mean, np.zeros((len(mean), self.drift.size, self.drift.size)))
        blank = Parameters(
            np.zeros((self.count, 1 + self.loading_prior.size)),
            np.zeros((self.count + design.factors, design.order)),
            np.zeros(self.loading_prior.size + sample.parts.sum()),
            np.r_[np.ones(self.count + design.factors + 1), design.drift**2],
        )
        limit = _CLIP * 1.4826 * np.nanmedian(np.abs(sample.gdp))
        robust = StateSpace(sample._replace(panel=clipped, gdp=np.clip(sample.gdp, -limit, limit)), design)
        own = np.zeros((len(mean), sample.parts.sum()))
        return robust.update(blank, windows, own, robust.equations(blank, own).seen * 1.0), windows

    def equations(self, parameters: Parameters, own: Array) -> Equations:
        """Each series is filtered by its r(L), so a month counts only if those before it are there too."""
        months, factors = len(own), self.design.factors
        filters = _filters(parameters.persistence)
        of_series, of_factors = filters[: self.count], filters[self.count :]
        slopes, direct = np.split(parameters.gdp_loadings, [self.loading_prior.size])
        coefficients = np.vstack(
            [
                np.einsum("ij,ijw->iw", of_series, self._coefficients(parameters.loadings)),
                np.einsum("kj,kjw->kw", of_factors, self.newest),
                self.gdp_trend + slopes @ self.gdp_common,
                self.drift,
            ]
        )
        series = np.einsum("tij,ij->ti", self.lagged - parameters.loadings[:, :1], of_series)
        gdp = np.nan_to_num(self.sample.gdp) - own @ direct
        values = np.column_stack([series, np.zeros((months, factors)), gdp, np.zeros(months)])
        always = np.ones(months, bool)
        seen = np.column_stack([self.whole, *[always] * factors, np.isfinite(self.sample.gdp), always])
        return Equations(coefficients.reshape(len(coefficients), self.design.span, -1), values, seen)

    def idiosyncratic_terms(self, parameters: Parameters, windows: Windows) -> Array:
        """m(L) u for each part, with u forecast by its autoregression past the ragged edge."""
        parts, order = self.sample.parts, self.design.order
        fitted = parameters.loadings[parts, 0] + windows.mean @ self._coefficients(parameters.loadings)[parts, 0].T
        own = self.sample.panel[:, parts] - fitted
        stops = len(own) - np.isfinite(own)[::-1].argmax(axis=0)
        own, persistence = np.nan_to_num(own), parameters.persistence[: self.count][parts]
        for month in range(max(stops.min(initial=len(own)), order), len(own)):
            forecast = np.einsum("ij,ji->i", persistence, own[month - order : month][::-1])
            own[month] = np.where(month < stops, own[month], forecast)
        return np.nan_to_num(_lagged(own, QUARTERLY.size)) @ QUARTERLY

    def update(self, parameters: Parameters, windows: Windows, own: Array, weights: Array) -> Parameters:
        """Each block of parameters at its posterior mode, given the others and the errors' precisions."""
        count, design = self.count, self.design
        second = windows.covariance + windows.mean[:, :, None] * windows.mean[:, None, :]
        moments = np.tensordot(weights.T, second, 1)
        loadings, of_series = self._series(parameters, windows, moments[:count], weights[:, :count])
        of_factors = self.newest @ moments[count:-2] @ self.newest.transpose(0, 2, 1)
        lags = np.concatenate([of_series, of_factors])
        priors = parameters.variances[:-2, None, None] * self.persistence_prior
        persistence = np.linalg.solve(lags[:, 1:, 1:] + priors, lags[:, 1:, :1])[:, :, 0]
        filters = _filters(persistence)
        gdp_loadings, gdp_squares = self._gdp(parameters, windows, moments[-2], own, weights[:, -2])
        squares = np.r_[np.einsum("ij,ijk,ik->i", filters, lags, filters), gdp_squares]
        variances = squares / np.count_nonzero(weights[:, :-1], axis=0)
        variances[:count] = np.maximum(variances[:count], design.least_noise)
        return Parameters(loadings, persistence, gdp_loadings, np.r_[variances, design.drift**2])

    def decompose(self, parameters: Parameters, windows: Windows) -> Fit:
        slopes, direct = np.split(parameters.gdp_loadings, [self.loading_prior.size])
        states = windows.mean.reshape(len(windows.mean), self.design.span, -1)
        return Fit(
            parameters,
            states[:, -1 - self.design.leads, :-1],
            windows.mean @ self.gdp_trend,
            windows.mean @ (slopes @ self.gdp_common),
            self.idiosyncratic_terms(parameters, windows) @ direct,
        )

    def _coefficients(self, loadings: Array) -> Array:
        """For each series and lag of r(L), b a + l(L) f as a function of the window."""
        lags = self.design.order + 1
        common = np.tensordot(loadings[:, 1:], self.common[:lags], (1, 1))
        return common + self.sample.trend_loadings[:, None, None] * self.trend[:lags]

    def _series(self, parameters: Parameters, windows: Windows, moments: Array, weights: Array) -> tuple[Array, Array]:
        """The loadings, and the moments of each u with its lags. z stacks y's lags, a one and the window."""
        count, lags = self.count, self.design.order + 1
        known = np.concatenate([self.lagged, np.ones((len(weights), count, 1))], axis=2).transpose(1, 2, 0)
        weighted = known * weights.T[:, None, :]
        cross = weighted @ windows.mean
        zz = np.block([[weighted @ known.transpose(0, 2, 1), cross], [cross.transpose(0, 2, 1), moments]])

        explained = np.zeros((count, lags, zz.shape[1]))
        explained[:, :, :lags] = np.eye(lags)
        explained[:, :, lags + 1 :] = -self.sample.trend_loadings[:, None, None] * self.trend[:lags]
        regressors = np.zeros((lags, 1 + self.loading_prior.size, zz.shape[1]))
        regressors[:, 0, lags] = 1
        regressors[:, 1:, lags + 1 :] = self.common[:lags]

        filters = _filters(parameters.persistence[:count])
        x, y = np.tensordot(filters, regressors, 1), np.einsum("ij,ijz->iz", filters, explained)
        priors = parameters.variances[:count, None, None] * np.diag(np.r_[1.0, self.loading_prior])
        loadings = np.linalg.solve(x @ zz @ x.transpose(0, 2, 1) + priors, x @ zz @ y[:, :, None])[:, :, 0]
        own = explained - np.tensordot(loadings, regressors, (1, 1))
        return loadings, own @ zz @ own.transpose(0, 2, 1)

    def _gdp(
        self, parameters: Parameters, windows: Windows, moments: Array, own: Array, weights: Array
    ) -> tuple[Array, float]:
        """GDP's loadings and its weighted sum of squared errors. z stacks GDP, the parts' terms and the window."""
        known = np.column_stack([np.nan_to_num(self.sample.gdp), own])
        weighted, parts = known.T * weights, own.shape[1]
        cross = weighted @ windows.mean
        zz = np.block([[weighted @ known, cross], [cross.T, moments]])
        y = np.r_[1, np.zeros(parts), -self.gdp_trend]
        x = np.vstack([np.pad(self.gdp_common, ((0, 0), (1 + parts, 0))), np.eye(parts, y.size, 1)])
        prior = np.r_[self.loading_prior, np.full(parts, 1 / self.design.part_variance)]
        loadings = np.linalg.solve(x @ zz @ x.T + parameters.variances[-2] * np.diag(prior), x @ zz @ y)
        error = y - loadings @ x
        return loadings, float(error @ zz @ error)


def _expected_squares(equations: Equations, windows: Windows) -> Array:
    coefficients = equations.coefficients.reshape(len(equations.coefficients), -1)
    products = (coefficients[:, :, None] * coefficients[:, None, :]).reshape(len(coefficients), -1)
    spread = windows.covariance.reshape(len(windows.mean), -1) @ products.T
    return (equations.values - windows.mean @ coefficients.T) ** 2 + spread


def _filters(persistence: Array) -> Array:
    return np.column_stack([np.ones(len(persistence)), -persistence])


def _lagged(values: Array, count: int) -> Array:
    """Add a last axis for lags 0 to `count` - 1, which are NaN before the sample."""
    padded = np.pad(values, ((count - 1, 0), (0, 0)), constant_values=np.nan)
    return sliding_window_view(padded, count, axis=0)[:, :, ::-1]
