"""The figures that a scenario must add to those that were set, so that the model can use them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.model.judgment.assumptions import Assumption, apply_assumptions, titles_of
from gdpnow_assets.model.judgment.expectations import expected_level
from gdpnow_assets.model.judgment.settings import judgment_settings
from gdpnow_assets.model.nowcast import Model, Nowcast


def missing_parts(
    model: Model, baseline: Nowcast, assumptions: Sequence[Assumption]
) -> tuple[list[Assumption], list[str]]:
    """The assumptions to add for each new month that is set, and notes that say what they are."""
    known, carried, notes = baseline.vintage, list[Assumption](), list[str]()

    def with_figures(figures: Sequence[Assumption]) -> Vintage:
        return apply_assumptions(known, figures, baseline.spec)[0]

    new = [item for item in assumptions if item.series.frequency == "M" and _is_new(item, known)]
    for month in sorted({assumption.ordinal for assumption in new}):
        given = [assumption for assumption in new if assumption.ordinal == month]
        so_far = [assumption for assumption in (*assumptions, *carried) if assumption.ordinal <= month]
        counterparts = _held_counterparts(given, with_figures(so_far))
        if counterparts:
            # What the model expects of a series can be read only from a run that has it, at whatever level.
            parts, _ = _parts([*given, *counterparts], with_figures([*so_far, *counterparts]))
            trial = model.run(with_figures([*so_far, *counterparts, *parts]), baseline.quarter, baseline.spec)
            counterparts = [_as_forecast(held, baseline, trial) for held in counterparts]
            for outcome, kind in (("as forecast", "level"), ("unchanged, for want of a forecast", "percent")):
                if alike := [added.series for added in counterparts if added.kind == kind]:
                    notes.append(f"Not set for {given[0].period}, and carried on {outcome}: {titles_of(alike)}.")
        parts, notes_on_parts = _parts([*given, *counterparts], with_figures([*so_far, *counterparts]))
        carried += [*counterparts, *parts]
        notes += notes_on_parts
    return carried, notes


def _is_new(assumption: Assumption, known: Vintage) -> bool:
    return assumption.ordinal >= known.series[assumption.series.key].values.stop


def _held_counterparts(given: Sequence[Assumption], vintage: Vintage) -> list[Assumption]:
    month, groups = given[0].ordinal, judgment_settings().counterparts
    wanted = (group for group in groups if any(_matches(item.series, group) for item in given))
    return [Assumption(series, month, 0, "percent") for group in wanted for series in _awaiting(group, month, vintage)]


def _as_forecast(held: Assumption, baseline: Nowcast, trial: Nowcast) -> Assumption:
    key = held.series.key
    expected, _ = expected_level(key, baseline, trial)
    if expected is None:
        return held
    # The model may read a revised copy, whose level is not that of the vintage in which the figure is set.
    read, stored = (vintage.series[key].values.at(held.ordinal) for vintage in (trial.as_read, trial.vintage))
    return replace(held, number=expected * stored / read, kind="level")


def _parts(totals: Sequence[Assumption], vintage: Vintage) -> tuple[list[Assumption], list[str]]:
    """The unset parts of each total in `vintage`, growing at its rate, and a note on each total."""
    rules, parts, notes = judgment_settings(), dict[Series, Assumption](), []
    for total in totals:
        patterns, values = rules.parts.get(total.series.series_id, ()), vintage.series[total.series.key].values
        unset = [series for series in _awaiting(patterns, total.ordinal, vintage) if series not in parts]
        if not unset:
            continue
        is_alone = not any(_matches(other.series, patterns) for other in totals)
        if is_alone and (remainder := rules.usable_alone.get(total.series.series_id)):
            notes.append(f"With no {total.period} figure for its parts, {remainder} grows with the total.")
            continue
        growth = 100 * (values.at(total.ordinal) / values.at(total.ordinal - 1) - 1)
        parts |= {series: Assumption(series, total.ordinal, growth, "percent") for series in unset}
        notes.append(f"Not set for {total.period}, and carried on with the total: {titles_of(unset)}.")
    return list(parts.values()), notes


def _awaiting(patterns: Sequence[str], month: int, vintage: Vintage) -> list[Series]:
    """The monthly series that match and whose next month is `month`."""
    monthly = (series for series in load_catalog().series.values() if series.frequency == "M")
    present = (series for series in monthly if vintage.series[series.key].values and _matches(series, patterns))
    return [series for series in present if vintage.series[series.key].values.stop == month]


def _matches(series: Series, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(series.series_id, pattern) for pattern in patterns)
