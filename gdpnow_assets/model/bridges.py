"""Bridge equations for the parts of investment and government spending (Higgins 2014, step 4a)."""

import functools
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from gdpnow_assets.catalog import Catalog, schema
from gdpnow_assets.catalog.formula import Formula
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries, stack, total
from gdpnow_assets.econometrics.regression import complete_rows, ols, with_constant
from gdpnow_assets.model.accounts import Horizon, line_of
from gdpnow_assets.model.fallback import Fallbacks, choose, lacks, listed
from gdpnow_assets.model.formula_functions.aggregates import fisher_less, fisher_sum
from gdpnow_assets.model.formula_functions.linking import fill
from gdpnow_assets.model.monthly import MonthlyForecast
from gdpnow_assets.model.quarterly import autoregress
from gdpnow_assets.model.readings import Reading
from gdpnow_assets.model.samples import too_short


@dataclass(frozen=True)
class Subcomponent:
    """`share` is the nominal share in the quarter before, which is negative for a part that is subtracted."""

    growth: TimeSeries
    share: TimeSeries
    regressor_shares: Mapping[str, TimeSeries] = field(default_factory=dict)


@dataclass(frozen=True)
class Subcomponents:
    partition: str
    parts: Mapping[str, Subcomponent]
    fallbacks: Fallbacks = ()


@dataclass(frozen=True)
class Bridge:
    """A part's log growth, fitted and forecast; empty for a part outside the partition in use.

    `regressors` has each one's log growth in the target quarter, and `formulas` what each was built from.
    """

    fitted: TimeSeries = NOTHING
    equation: str = "not in use"
    coefficients: Mapping[str, float] = field(default_factory=dict)
    regressors: Mapping[str, float] = field(default_factory=dict)
    fallbacks: Fallbacks = ()
    formulas: Mapping[str, Formula] = field(default_factory=dict, repr=False)


@dataclass(frozen=True)
class BottomUp:
    """A component's log growth from its parts, with each part's `shares` and `growth` in the target quarter."""

    fitted: TimeSeries = NOTHING
    shares: Mapping[str, float] = field(default_factory=dict)
    growth: Mapping[str, float] = field(default_factory=dict)
    fallbacks: Fallbacks = ()


def split_component(
    catalog: Catalog, component: str, data: Mapping[str, Reading], horizon: Horizon, spec: Spec
) -> Subcomponents:
    """Split a component by the finest partition published through T. A part without lines is the remainder."""
    plan, stop = catalog.bridges[component], horizon.published.ordinal + 1

    @functools.cache
    def line(code: str) -> tuple[TimeSeries, TimeSeries]:
        value, quantity = line_of(code, catalog.lines[code], data)
        return value.before(stop), quantity.before(stop)

    def parts_of(partition: schema.Partition) -> dict[str, schema.BridgePart]:
        return {name: plan.parts[name] for name in partition.parts if spec.allows(plan.parts[name].requires)}

    def why_unusable(partition: schema.Partition) -> str | None:
        codes = [code for part in parts_of(partition).values() for code in (*part.lines, *part.weights)]
        recent = stop - spec.subcomponent_lags - 1
        missing = [code for code in codes if np.isnan(line(code)[1].window(recent, stop)).any() or not line(code)[0]]
        short = listed(code for code in codes if any(too_short(series, whole, spec) for series in line(code)))
        return lacks(missing) or (f"lacks enough of {short}" if short else None)

    whole = line(str(catalog.components[component].line))
    choice = choose(component, plan.partitions, why_unusable)
    partition = choice.chosen or plan.partitions[-1]
    parts = parts_of(partition)
    named = [line(code) for part in parts.values() for code in part.lines]

    values, quantities = {}, {}
    for name, part in parts.items():
        lines = [line(code) for code in part.lines]
        if lines:
            values[name] = part.sign * total([value for value, _ in lines])
            quantities[name] = fisher_sum(*lines) if len(lines) > 1 else lines[0][1]
        else:
            values[name] = total([whole[0], *(-value for value, _ in named)])
            quantities[name] = fisher_less(whole, *named)
    shares = _lagged_shares(values, horizon)
    subcomponents = {}
    for name, part in parts.items():
        growth = quantities[name].growth().since(spec.bridge_start - spec.subcomponent_lags)
        weights = {label: line(code)[0] for label, code in zip(part.regressors, part.weights, strict=False)}
        subcomponents[name] = Subcomponent(growth, shares[name], _lagged_shares(weights, horizon))
    return Subcomponents(partition.name, subcomponents, choice.fallbacks)


def _lagged_shares(values: Mapping[str, TimeSeries], horizon: Horizon) -> dict[str, TimeSeries]:
    whole = total(list(values.values())) if values else NOTHING
    stop = horizon.target.ordinal + 1
    return {name: (value / whole).lag().held(stop).since(horizon.first.ordinal) for name, value in values.items()}


def fit_bridge(
    component: str,
    name: str,
    regressors: Mapping[str, schema.Regressor],
    subcomponents: Subcomponents,
    forecasts: Mapping[str, MonthlyForecast],
    horizon: Horizon,
    spec: Spec,
    own: Collection[str] = (),
) -> Bridge:
    """Regress a part's growth on its indicators' forecast growth (eq. 6), or without any on its own lags.

    A regressor that is the user's `own` is used even if it shortens the sample, since that is what was asked for.
    """
    if name not in subcomponents.parts:
        return Bridge()
    part = subcomponents.parts[name]
    allowed = {label: regressor for label, regressor in regressors.items() if spec.allows(regressor.requires)}
    standard = {label: regressor for label, regressor in allowed.items() if label not in own}
    actual = part.growth.window(horizon.first.ordinal, horizon.target.ordinal + 1)
    growth = functools.cache(functools.partial(regressor_growth, forecasts))

    def why_unusable(formula: Formula) -> str | None:
        if missing := lacks(code for reference in formula for code in forecasts[reference.name].lacking):
            return missing
        sample = growth(formula) + part.growth
        others = (growth(other) + part.growth for regressor in standard.values() for other in regressor.formulas)
        long_enough = len(sample) >= spec.least_quarters and (
            str(formula) in own or not too_short(sample, others, spec)
        )
        return None if long_enough and np.isfinite(horizon.of(growth(formula))) else f"lacks enough of {formula}"

    formulas: dict[str, Formula] = {}
    notes: list[str] = []
    for label, regressor in allowed.items():
        choice = choose(f"{component} ({name})", regressor.formulas, why_unusable, otherwise=f"left out {label}")
        notes += choice.fallbacks
        if choice.chosen:
            formulas[label] = choice.chosen
    columns = {label: growth(formula) for label, formula in formulas.items()}
    if part.regressor_shares and columns.keys() >= part.regressor_shares.keys():
        weighted = [columns.pop(label) * share for label, share in part.regressor_shares.items()]
        columns = {" and ".join(part.regressor_shares): total(weighted)} | columns

    design = with_constant(stack(list(columns.values()), horizon.first.ordinal, horizon.target.ordinal + 1))
    if not columns or complete_rows(actual, design).sum() < spec.least_quarters:
        fitted = autoregress(part.growth, spec.subcomponent_lags, horizon, spec)
        return Bridge(fitted, f"AR({spec.subcomponent_lags})", fallbacks=tuple(notes))
    estimates = ols(actual, design)
    coefficients = dict(zip(["constant", *columns], estimates.tolist(), strict=True))
    latest = dict(zip(columns, design[-1, 1:].tolist(), strict=True))
    fitted = horizon.series(design @ estimates)
    # The earlier quarters are filled in, or a short bridge would cut the sample of the component's blend weight.
    if any(label in columns for label in own):
        fitted = fill(fitted, fit_bridge(component, name, standard, subcomponents, forecasts, horizon, spec).fitted)
    elif too_short(fitted, [part.growth], spec):
        fitted = fill(fitted, autoregress(part.growth, spec.subcomponent_lags, horizon, spec))
    return Bridge(fitted, "bridge", coefficients, latest, tuple(notes), formulas)


def regressor_growth(forecasts: Mapping[str, MonthlyForecast], formula: Formula) -> TimeSeries:
    """The quarterly log growth of a formula on the means of monthly indicators."""
    current = formula.evaluate(lambda reference: forecasts[reference.name].current, {})
    return (current / formula.evaluate(lambda reference: forecasts[reference.name].previous, {})).log()


def add_up(subcomponents: Subcomponents, bridges: Mapping[str, Bridge], horizon: Horizon) -> BottomUp:
    """Equation 7: the parts' growth, weighted by their shares in the quarter before."""
    parts = subcomponents.parts
    return BottomUp(
        total([part.share * bridges[name].fitted for name, part in parts.items()]),
        {name: horizon.of(part.share) for name, part in parts.items()},
        {name: horizon.of(bridges[name].fitted) for name in parts},
    )
