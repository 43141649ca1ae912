"""Assumed figures that take the place of the model's own: a month of an indicator, or a quarter of a component."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from gdpnow_assets.catalog import load_catalog, units
from gdpnow_assets.errors import InputError, MissingDataError
from gdpnow_assets.model.accounts import INVENTORIES
from gdpnow_assets.model.aggregation import Growth, annualize
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.display.rows import period_label
from gdpnow_assets.model.display.sources import unit_of
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.judgment.assumptions import AssumedLevel, LevelKind, assumed_level, with_value
from gdpnow_assets.model.judgment.expectations import model_forecasts, nan_to_none
from gdpnow_assets.model.judgment.settings import judgment_settings
from gdpnow_assets.model.nowcast import Nowcast
from gdpnow_assets.model.wiring import keys, model_graph

_MOST_ROUNDS, _TOLERANCE, _FIRST_STEP = 50, 1e-10, 1e-3


@dataclass(frozen=True)
class IndicatorOverride:
    """A month of an indicator or price, whose step has the `key`. `number` is as in an `Assumption`."""

    name: str
    key: str
    ordinal: int
    number: float
    kind: LevelKind

    frequency: Literal["M"] = "M"

    @property
    def title(self) -> str:
        return model_graph().steps[self.key].title

    @property
    def period(self) -> str:
        return period_label("M", self.ordinal)


@dataclass(frozen=True)
class ComponentOverride:
    """A quarter of a component: its `growth`, the `level` of inventory investment, or `points` of contribution."""

    name: str
    ordinal: int
    number: float
    kind: Literal["growth", "level", "points"]

    frequency: Literal["Q"] = "Q"

    @property
    def title(self) -> str:
        return load_catalog().titles[self.name]

    @property
    def period(self) -> str:
        return period_label("Q", self.ordinal)


@dataclass(frozen=True)
class AmendedMonths:
    """The amendment of an indicator's step. The overrides are in order of month."""

    overrides: tuple[IndicatorOverride, ...]

    def __call__(self, indicator: Indicator, values: Mapping[str, Any]) -> Indicator:
        series = indicator.values
        for override in self.overrides:
            if not series:
                raise MissingDataError(
                    f"the data do not give “{override.title}” ({override.name}), so it cannot be set"
                )
            if series.frequency != "M":
                raise InputError(f"{override.name} is not monthly; set the series from which it is built")
            signed = bool((series.values <= 0).any())
            level = assumed_level(override.name, series, override.ordinal, override.number, override.kind, signed)
            series = with_value(series, override.ordinal, level)
        return replace(indicator, values=series)


@dataclass(frozen=True)
class AmendedBlend:
    """The amendment of a component's blend: its value in each of some quarters, by ordinal."""

    blended: Mapping[int, float]

    def __call__(self, blend: Blend, values: Mapping[str, Any]) -> Blend:
        return replace(blend, blended=self.blended.get(values[keys.HORIZON].target.ordinal, blend.blended))


def amend_indicators(overrides: Sequence[IndicatorOverride]) -> dict[str, AmendedMonths]:
    in_order = sorted(overrides, key=lambda override: override.ordinal)
    return {
        key: AmendedMonths(tuple(override for override in in_order if override.key == key))
        for key in {override.key for override in overrides}
    }


def missing_counterparts(overrides: Sequence[IndicatorOverride], nowcast: Nowcast) -> list[IndicatorOverride]:
    """For each side of trade that is set alone, the other side at the model's forecast."""
    forecasts, carried = model_forecasts(nowcast) if overrides else {}, []
    given = {(override.name, override.ordinal) for override in overrides}
    for override in overrides:
        groups = (group for group in judgment_settings().counterparts if override.name in group)
        for name in (name for group in groups for name in group if (name, override.ordinal) not in given):
            key = keys.indicator(name)
            if key in forecasts and nowcast.values[key].values.stop <= override.ordinal < forecasts[key].stop:
                carried.append(
                    IndicatorOverride(name, key, override.ordinal, forecasts[key].at(override.ordinal), "level")
                )
    return carried


def indicator_level(override: IndicatorOverride, baseline: Nowcast, nowcast: Nowcast) -> AssumedLevel:
    old, new = (run.values[override.key].values for run in (baseline, nowcast))
    previous, replaces = nan_to_none(new.at(override.ordinal - 1)), nan_to_none(old.at(override.ordinal))
    value, unit = new.at(override.ordinal), unit_of(override.key, nowcast).label
    return AssumedLevel(override.name, override.title, override.period, value, previous, replaces, unit)


def override_blends(
    overrides: Sequence[ComponentOverride], nowcast: Nowcast
) -> tuple[dict[str, float], list[AssumedLevel]]:
    """The blends that meet the overrides of the nowcast's quarter, and the figures. Points are added last."""
    blended, figures = dict[str, float](), []
    for override in sorted(overrides, key=lambda override: override.kind == "points"):
        name, model = override.name, nowcast.values[keys.blend(override.name)].blended
        if override.kind == "points":
            before = _growth_with(blended, nowcast).components[name].contribution
            value, unit = before + override.number, units.POINTS
            blended[name] = _blend_for_contribution(name, value, {name: model} | blended, nowcast)
        elif override.kind == "growth":
            before, value, unit = annualize(math.exp(model)), override.number, units.GROWTH
            blended[name] = math.log1p(value / 100) / 4
        else:
            before, value, unit = model / 1000, override.number, units.REAL_BILLIONS
            blended[name] = 1000 * value  # the model counts in millions
        figures.append(AssumedLevel(name, override.title, override.period, value, None, before, unit.label))
    return blended, figures


def _growth_with(blended: Mapping[str, float], nowcast: Nowcast) -> Growth:
    blends = {keys.blend(name): value for name, value in blended.items()}
    amended = {key: replace(nowcast.values[key], blended=value) for key, value in blends.items()}
    return model_graph().steps[keys.NOWCAST].run({**nowcast.values, **amended})


def _blend_for_contribution(name: str, wanted: float, blended: Mapping[str, float], nowcast: Nowcast) -> float:
    """Solve by the secant method, in the quantity, in which a contribution is all but linear."""

    def to_blend(quantity: float) -> float:
        if name != INVENTORIES and quantity <= 0:
            raise InputError(f"{load_catalog().titles[name]} is too small to contribute {wanted:+.2f} points")
        return quantity if name == INVENTORIES else math.log(quantity)

    def gap(quantity: float) -> float:
        return _growth_with({**blended, name: to_blend(quantity)}, nowcast).components[name].contribution - wanted

    last = blended[name] if name == INVENTORIES else math.exp(blended[name])
    guess, last_gap = last + _FIRST_STEP, gap(last)
    for _ in range(_MOST_ROUNDS):
        if abs(new_gap := gap(guess)) < _TOLERANCE:
            return to_blend(guess)
        last, last_gap, guess = guess, new_gap, guess - new_gap * (guess - last) / (new_gap - last_gap)
    raise InputError(f"no value of {load_catalog().titles[name]} contributes {wanted:+.2f} points")
