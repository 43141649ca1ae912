"""Why the model makes no use, or only partial use, of a figure that a scenario sets."""

from collections.abc import Iterator

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.catalog.schema import Series
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.judgment.assumptions import Assumption, titles_of
from gdpnow_assets.model.judgment.parsing import Setting, quarter_of
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph


def why_unused(assumption: Setting, baseline: Nowcast, nowcast: Nowcast) -> str | None:
    """A sentence on what stops the figure on its way to the nowcast, or None if nothing is found to."""
    after = f"{assumption.period} is after {nowcast.quarter}; --quarter chooses the quarter that is forecast."
    if not isinstance(assumption, Assumption):
        return after if quarter_of(assumption) > nowcast.quarter.ordinal else None
    series, key = assumption.series, assumption.series.key
    subject = titles_of([series])
    if series.pooled_only:
        return f"{subject} has no bearing on real GDP's nowcast: only the pooled figure or inflation reads it."
    if nowcast.vintage.series[key].values == baseline.vintage.series[key].values:
        return f"{subject} already has that value for {assumption.period}."
    if nowcast.as_read.series[key].values == baseline.as_read.series[key].values:
        return f"{subject} is read from a revised copy, which already has {assumption.period}."
    if series.frequency == "M" and assumption.ordinal >= nowcast.horizon.stop:
        return after

    steps = model_graph().steps
    readers = [name for name, step in steps.items() if keys.reading(keys.raw(key)) in step.sources]
    # If the nowcast moves, the figure got through somewhere, and only the indicators built directly on it matter.
    for name in steps if nowcast.growth == baseline.growth else readers:
        inputs = set(_raw_inputs(name, nowcast))
        if key in inputs and nowcast.values[name].values == baseline.values[name].values:
            unset = [other for other in load_catalog().series.values() if other.key in inputs]
            unset = [other for other in unset if _ends_before(other, assumption, nowcast)]
            if unset:
                lacking = f"{assumption.period} is not set for {titles_of(unset)}"
                return f"“{steps[name].title}” is still forecast, since {lacking}."
    if any(nowcast.values[name] != baseline.values[name] for name in readers):
        return None
    titles = "; ".join(f"“{steps[name].title}”" for name in readers)
    if all(isinstance(nowcast.values[name], Indicator) and key not in _raw_inputs(name, nowcast) for name in readers):
        return f"{subject} is not used, since in this store other series give {titles}."
    return f"{subject} is read only for {titles}, where it changes nothing without later data."


def _raw_inputs(step: str, nowcast: Nowcast) -> Iterator[SeriesKey]:
    """The raw series from which an indicator was built, directly or through other indicators."""
    result = nowcast.values.get(step)
    for reference in result.read if isinstance(result, Indicator) else ():
        if reference.raw:
            yield reference.raw
        elif not reference.scope:
            yield from _raw_inputs(keys.indicator(reference.name), nowcast)


def _ends_before(other: Series, assumption: Assumption, nowcast: Nowcast) -> bool:
    """Whether a series of the same release lacks the assumed period."""
    stop = nowcast.vintage.series[other.key].values.stop
    return other.release == assumption.series.release and 0 < stop <= assumption.ordinal
