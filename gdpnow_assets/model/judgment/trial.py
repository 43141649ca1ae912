"""Running the model again with assumed figures, which is what scenarios and house views have in common."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from gdpnow_assets.datatypes.vintage import Vintage
from gdpnow_assets.errors import InputError
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.graph import Amendment
from gdpnow_assets.model.judgment.assumptions import AssumedLevel, Assumption, apply_assumptions
from gdpnow_assets.model.judgment.missing_parts import missing_parts
from gdpnow_assets.model.judgment.overrides import (
    AmendedBlend,
    ComponentOverride,
    IndicatorOverride,
    amend_indicators,
    indicator_level,
    missing_counterparts,
    override_blends,
)
from gdpnow_assets.model.judgment.parsing import Setting
from gdpnow_assets.model.judgment.unused import why_unused
from gdpnow_assets.model.nowcast import Model, Nowcast
from gdpnow_assets.model.outlook.figures import price_changes, price_moves, prices_of
from gdpnow_assets.model.wiring import keys

_SUSPECT_RATIO = 10


@dataclass(frozen=True)
class Trial:
    """`figures` are those that were set, and `carried` those that were added so that the model can use them.

    `doubtful` has those of the `notes` that say a figure seems to be in other units.
    """

    nowcast: Nowcast
    figures: tuple[AssumedLevel, ...]
    carried: tuple[AssumedLevel, ...]
    notes: tuple[str, ...]
    doubtful: tuple[str, ...] = ()


def try_settings(model: Model, baseline: Nowcast, settings: Sequence[Setting], quarter: pd.Period | None) -> Trial:
    """Series are set first, then indicators, then components, so that each overrules what it is made from.

    Args:
        quarter: As in `Model.run`.
    """
    if twice := repeated(settings):
        raise InputError(f"{listed(twice)} is set more than once")
    in_order, spec = sorted(settings, key=lambda setting: setting.ordinal), baseline.spec
    assumptions = [setting for setting in in_order if isinstance(setting, Assumption)]
    indicators = [setting for setting in in_order if isinstance(setting, IndicatorOverride)]
    components = [setting for setting in in_order if isinstance(setting, ComponentOverride)]

    vintage, levels, notes = baseline.vintage, list[AssumedLevel](), list[str]()
    if assumptions:
        parts, notes_on_parts = missing_parts(model, baseline, assumptions)
        vintage, levels, notes = apply_assumptions(vintage, [*assumptions, *parts], spec)
        notes += notes_on_parts
    with_series = model.run(vintage, quarter, spec)
    counterparts = missing_counterparts(indicators, with_series)
    notes += [f"Not set for {other.period}, and carried on as forecast: {other.title}." for other in counterparts]
    amendments: dict[str, Amendment] = {**amend_indicators([*indicators, *counterparts])}
    nowcast, component_levels = _with_components(model, vintage, with_series, amendments, components)
    levels += [indicator_level(override, with_series, nowcast) for override in (*indicators, *counterparts)]

    named = {(setting.name, setting.period) for setting in settings}
    figures = [level for level in levels if (level.series_id, level.period) in named]
    positive = {assumption.name for assumption in assumptions if not assumption.series.signed}
    positive |= {override.name for override in indicators if (baseline.values[override.key].values.values > 0).all()}
    doubtful = tuple(_notes_on_units(figure for figure in figures if figure.series_id in positive))
    notes += doubtful
    notes += [f"New fallback: {fallback}" for fallback in nowcast.fallbacks if fallback not in baseline.fallbacks]
    carried = tuple(level for level in levels if level not in figures)
    return Trial(nowcast, (*figures, *component_levels), carried, tuple(dict.fromkeys(notes)), doubtful)


def repeated(settings: Sequence[Setting]) -> list[str]:
    """Each `ID:PERIOD` that is given two values. Points can be added any number of times."""
    named = [f"{setting.name}:{setting.period}" for setting in settings if setting.kind != "points"]
    return [name for name in dict.fromkeys(named) if named.count(name) > 1]


def notes_on_no_effect(settings: Sequence[Setting], before: Nowcast, after: Nowcast) -> Iterator[str]:
    """Why the nowcast does not move; or, where it does, which figures the model could not use in full."""
    old, new = before.growth.components, after.growth.components
    largest = max(abs(new[name].contribution - old[name].contribution) for name in new)
    reasons = [reason for setting in settings if (reason := why_unused(setting, before, after))]
    if round(largest, 2):
        yield from reasons
    else:
        small = f"The model reads these figures, but the largest change in a component is {largest:.4f} points."
        prices = prices_of(after)
        moves_inflation = price_moves(prices, price_changes(prices_of(before), prices))
        yield " ".join(["Only inflation moves." if moves_inflation else "Nothing moves.", *(reasons or [small])])


def _with_components(
    model: Model,
    vintage: Vintage,
    unamended: Nowcast,
    amendments: dict[str, Amendment],
    overrides: Sequence[ComponentOverride],
) -> tuple[Nowcast, list[AssumedLevel]]:
    """The open quarters are taken in turn, since the second builds on the first."""
    horizon, figures, blends = unamended.horizon, [], dict[str, dict[int, float]]()
    for override in overrides:
        if override.ordinal <= horizon.published.ordinal:
            raise InputError(f"BEA had published {override.period} by {vintage.day}, so its components cannot be set")
    for quarter in pd.period_range(horizon.published + 1, horizon.target):
        if own := [override for override in overrides if override.ordinal == quarter.ordinal]:
            blended, levels = override_blends(own, model.run(vintage, quarter, unamended.spec, amendments))
            figures += levels
            blends |= {name: {**blends.get(name, {}), quarter.ordinal: value} for name, value in blended.items()}
            amendments = amendments | {keys.blend(name): AmendedBlend(values) for name, values in blends.items()}
    return model.run(vintage, horizon.target, unamended.spec, amendments), figures


def _notes_on_units(figures: Iterable[AssumedLevel]) -> Iterator[str]:
    """For figures of series that are always positive."""
    for figure in figures:
        ratio = figure.value / figure.previous if figure.previous else 1
        if not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
            previous = f"{figure.previous:,.8g} ({figure.unit})"
            yield f"Check the units: {figure.title} ({figure.series_id}) was {previous} in the period before."
