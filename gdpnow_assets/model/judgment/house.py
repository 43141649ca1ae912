"""Applying a day's views to its nowcast."""

from collections.abc import Sequence

import numpy as np

from gdpnow_assets.datatypes.view import View
from gdpnow_assets.errors import GdpnowError, InputError
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.display.sources import coverage_of
from gdpnow_assets.model.judgment.assumptions import Assumption
from gdpnow_assets.model.judgment.overrides import ComponentOverride, IndicatorOverride
from gdpnow_assets.model.judgment.parsing import Setting, parse_setting, quarter_of
from gdpnow_assets.model.judgment.trial import Trial, notes_on_no_effect, try_settings
from gdpnow_assets.model.judgment.wiring import House, ViewImpact, ViewStatus
from gdpnow_assets.model.nowcast import Model, Nowcast

_ABSURD_GROWTH = 100  # percent at an annual rate, three times the largest on record


def apply_views(views: Sequence[View], baseline: Nowcast) -> House:
    """Each view is applied on top of those before it, so that the impacts add up."""
    model, trial, applied, impacts = Model(baseline), Trial(baseline, (), (), ()), list[Setting](), {}
    for view in views:
        before = trial
        try:
            settings, status, notes = _sort_out(view, baseline, applied)
            if settings:
                trial = _checked_trial(model, baseline, [*applied, *settings])
                notes += [note for note in trial.notes if note not in before.notes]
                notes += notes_on_no_effect(settings, before.nowcast, trial.nowcast)
                applied += settings
        except GdpnowError as error:
            trial, status, notes = before, "not_applied", [f"It cannot be applied: {error}."]
        if view.added_on > baseline.vintage.day:
            notes.append(f"It was entered in hindsight, on {view.added_on}.")
        impact = trial.nowcast.growth.gdp - before.nowcast.growth.gdp
        days = view.first_day.isoformat(), view.added_on.isoformat()
        impacts[view.name] = ViewImpact(view.name, view.why, impact, status, tuple(notes), view.settings, *days)
    growth = trial.nowcast.growth
    return House(growth.gdp, growth.gdp - baseline.growth.gdp, growth.components, growth.aggregates, impacts)


def _sort_out(view: View, baseline: Nowcast, applied: Sequence[Setting]) -> tuple[list[Setting], ViewStatus, list[str]]:
    """The settings of a view that apply on the day, its status, and a note on each of the others."""
    usable, notes, is_waiting = list[Setting](), [], False
    for setting in sorted((parse_setting(text, baseline) for text in view.settings), key=lambda item: item.ordinal):
        subject, (data_stop, stop) = f"{setting.title} ({setting.name})", _stops(setting, baseline)
        stop = max([stop, *(other.ordinal + 1 for other in (*applied, *usable) if other.name == setting.name)])
        if setting.ordinal < data_stop:
            notes.append(f"{subject} is out for {setting.period}, so the view yields to the published figure.")
        elif quarter_of(setting) > baseline.quarter.ordinal:
            is_waiting = True
            notes.append(f"{subject} is set for {setting.period}, which is after {baseline.quarter}.")
        elif 0 < stop < setting.ordinal:
            is_waiting = True
            gap = period_label(setting.frequency, stop)
            notes.append(f"{subject} is set for {setting.period}, which counts once {gap} is out or is set too.")
        else:
            usable.append(setting)
    return usable, "applied" if usable else "waiting" if is_waiting else "yielded", notes


def _stops(setting: Setting, baseline: Nowcast) -> tuple[int, int]:
    """The first period that is not published, and the first that can be set only after the one before it."""
    if isinstance(setting, ComponentOverride):
        return baseline.horizon.published.ordinal + 1, setting.ordinal
    if isinstance(setting, IndicatorOverride):
        return coverage_of(setting.key, baseline).data_stop, baseline.values[setting.key].values.stop
    _refuse_unfit_series(setting)
    stop = baseline.vintage.series[setting.series.key].values.stop
    return max(stop, baseline.as_read.series[setting.series.key].values.stop), stop


def _refuse_unfit_series(assumption: Assumption) -> None:
    subject, advice = f"{assumption.title} ({assumption.name})", "set a component or one of its inputs instead"
    if assumption.series.pooled_only:
        raise InputError(f"{subject} is read only by the top-down model, which no view changes; {advice}")
    if assumption.frequency == "Q" and assumption.series.source == "bea":
        raise InputError(f"{subject} is a line of the accounts that are being forecast; {advice}")


def _checked_trial(model: Model, baseline: Nowcast, settings: Sequence[Setting]) -> Trial:
    """An absurd figure can break the model's arithmetic, and that must not stop the model's own nowcast."""
    try:
        with np.errstate(all="ignore"):
            trial = try_settings(model, baseline, settings, baseline.quarter)
        is_possible = abs(trial.nowcast.growth.gdp) < _ABSURD_GROWTH
    except (ArithmeticError, ValueError):
        is_possible = False
    if not is_possible:
        raise InputError("with its figures the model gives no possible growth of GDP; check their units")
    if trial.doubtful:
        raise InputError(f"a figure is far out of scale. {trial.doubtful[0].removesuffix('.')}")
    return trial
