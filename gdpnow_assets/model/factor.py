"""The common factor of the monthly panel (Higgins 2014, step 2b; Mods, 2018 and 2020)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gdpnow_assets.catalog.formula import Reference
from gdpnow_assets.catalog.schema import Panel, Surveys
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, Array, TimeSeries, stack
from gdpnow_assets.econometrics.autoregression import Autoregression
from gdpnow_assets.econometrics.factor import (
    calibrate_group,
    fit_factor_model,
    replace_outliers,
    smooth_factor,
    weight_down,
)
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.fallback import Fallbacks, lacks
from gdpnow_assets.model.formulas import Data, evaluate, stationary

_REPLAYED_MONTHS = 36  # covers the longest forecast and the factor's lags


@dataclass(frozen=True)
class StationaryPanel:
    """The usable series of a panel, each made stationary. `stand_ins` names the surveys that take ISM's place."""

    series: Mapping[str, TimeSeries]
    fallbacks: Fallbacks = ()
    stand_ins: tuple[str, ...] = ()


@dataclass(frozen=True)
class Factor:
    """
    Attributes:
        values: The smoothed estimate; empty if there is no panel.
        forecast: The rest of the months through the target quarter.
        survey_weight: The weight on the regional surveys where they stand in for ISM's; 1 is the method's own.
        replayed: `Horizon.last_months` of the factor, with as many months forecast in each row as today.
    """

    values: TimeSeries = NOTHING
    forecast: TimeSeries = NOTHING
    series_used: int = 0
    rho: tuple[float, ...] = ()
    survey_weight: float = 1.0
    fallbacks: Fallbacks = ()
    horizon: Horizon | None = field(default=None, repr=False)
    replayed: Array | None = field(default=None, repr=False, compare=False)


def read_panel(subject: str, panel: Panel, data: Data, start: int, stop: int, spec: Spec) -> StationaryPanel:
    """Return the series that are long enough and not constant, on the months [start, stop)."""
    series: dict[str, TimeSeries] = {}
    absent: list[str] = []
    notes: list[str] = []
    for transform, formulas in panel.items():
        for formula in formulas:
            found = evaluate(formula, data, spec)
            changes = stationary(found.values, transform).since(start).before(stop)
            if len(changes) >= spec.least_months and np.fmax.reduce(changes.values) > np.fmin.reduce(changes.values):
                series[str(formula)] = changes
                notes += [*found.faults, *found.late]
            elif not any(data[reference].optional for reference in formula):
                absent += found.lacking or [f"enough of {formula}"]
    if absent:
        notes.append(f"{subject}: {lacks(absent)}; estimated on {len(series)} series")
    return StationaryPanel(series, tuple(notes))


def factor_panel(panel: Panel, surveys: Surveys, data: Data, due: int, spec: Spec) -> StationaryPanel:
    """Read the panel up to `due`, since a month is not used before its ISM manufacturing report (footnote 12)."""
    found = read_panel("factor", panel, data, spec.factor_start, due, spec)
    national = {name: data[Reference("", name)] for name in surveys.national}
    if all(survey.is_finest and survey.values.stop >= due for survey in national.values()):
        return found
    return replace(found, stand_ins=(*surveys.regional, *(name for name in national if not national[name].is_finest)))


def estimate_factor(panel: StationaryPanel, horizon: Horizon, spec: Spec) -> Factor:
    if not panel.series:
        return Factor(fallbacks=("factor: no monthly series; indicators are forecast by their own lags",))
    series = list(panel.series.values())
    start = min(member.start for member in series)
    data = stack(series, start, max(member.stop for member in series))
    if np.isfinite(spec.outlier_ranges):
        data = replace_outliers(data, spec.outlier_ranges)
    data = standardize(data)
    model = fit_factor_model(data, spec.factor_lags, spec.autocorrelated_errors)
    stand_ins = np.array([name in panel.stand_ins for name in panel.series])
    # The newest month is the one to be judged, and the pandemic's would outweigh all the others.
    months = start + np.arange(len(data))
    survey_weight = calibrate_group(data, model, stand_ins, ~np.isin(months, [*spec.dummy_months, months[-1]]))
    factor = TimeSeries("M", start, smooth_factor(data, weight_down(model, stand_ins, survey_weight)))

    replayed = horizon.last_months(factor, _REPLAYED_MONTHS)
    missing = min(max(horizon.stop - factor.stop, 0), _REPLAYED_MONTHS)
    origins = horizon.quarter_stops - missing - start
    replayed[:, _REPLAYED_MONTHS - missing :] = Autoregression(0.0, model.rho).forecast(factor.values, origins, missing)
    forecast = TimeSeries("M", factor.stop, replayed[-1, _REPLAYED_MONTHS - missing :])
    return Factor(factor, forecast, len(series), tuple(model.rho.tolist()), survey_weight, (), horizon, replayed)


def standardize(data: Array) -> Array:
    seen = np.isfinite(data)
    centred = data - data.mean(axis=0, where=seen)
    return centred / np.sqrt((centred**2).mean(axis=0, where=seen))
