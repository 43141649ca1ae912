"""Measuring a late release by supplying its missing periods, with the surprises that it has lately brought."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.datatypes.delivery import SeriesKey
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.datatypes.vintage import Observed
from gdpnow_assets.health.channels import rms
from gdpnow_assets.health.concerns import SHOWN_CONCERNS, Concern
from gdpnow_assets.health.expectations import expect, usable_series
from gdpnow_assets.health.gaps import VarianceAtRisk, total_points
from gdpnow_assets.health.reruns import component_moves, rerun
from gdpnow_assets.health.settings import settings
from gdpnow_assets.model.nowcast import Nowcast

# Over a longer gap, replayed surprises compound to levels that a series never had, so they can only lower an estimate.
_SHORT_GAP_MONTHS = 3


def size_gaps(nowcast: Nowcast, causes: Sequence[tuple[Concern, list[VarianceAtRisk]]]) -> tuple[list[Concern], float]:
    """Replace the estimates of the largest late releases by measurements. Return the concerns and their total.

    Measuring goes on until no estimate is left among the late releases that could be shown first.
    """
    measured: list[float] = []
    concerns, estimated_risks, measured_risks = [], [], []
    for concern, risks in sorted(causes, key=lambda cause: -cause[0].points):
        # Late accounts cannot be supplied, since that would change the quarter that is forecast.
        can_supply = concern.kind == "late" and all(risk.gap.series.frequency != "Q" for risk in risks)
        could_show = sum(points > concern.points for points in measured) < SHOWN_CONCERNS
        if can_supply and could_show and concern.points >= settings().least_measured_points:
            points, components = _measure(nowcast, risks)
            if any(len(risk.gap.months) > _SHORT_GAP_MONTHS for risk in risks):
                points = min(points, concern.points)
            concerns.append(replace(concern, points=points, components=components))
            measured.append(points)
            measured_risks += risks
        else:
            concerns.append(concern)
            estimated_risks += risks
    # Where two releases withhold the same month, supplying either one alone moves nothing.
    together = min(_measure(nowcast, measured_risks)[0], total_points(measured_risks)) if len(measured) > 1 else 0.0
    return concerns, math.hypot(total_points(estimated_risks), max(math.hypot(*measured), together))


def _measure(nowcast: Nowcast, risks: Sequence[VarianceAtRisk]) -> tuple[float, tuple[str, ...]]:
    """The RMS move of the nowcast when some late series are supplied, and the components that move.

    Each draw gives all the series the surprises of the same past periods, so totals still move with their parts.
    """
    usable, late = usable_series(nowcast), list(dict.fromkeys(risk.gap.series.key for risk in risks))
    series = {key: usable[key] for key in late}
    draws: list[dict[SeriesKey, TimeSeries]] = [{} for _ in range(settings().late_draws)]
    for frequency in dict.fromkeys(risk.gap.series.frequency for risk in risks):
        made = expect(series, frequency, nowcast)
        errors = np.where(made.is_past | made.is_recent, made.errors, 0)
        longest_gap = max(nowcast.vintage.series[key].due - series[key].stop for key in made.keys)
        for number, draw in enumerate(draws):
            changes = made.expected + np.roll(errors, longest_gap + number, axis=0)
            draw |= {key: TimeSeries(frequency, made.start, changes[:, at]) for at, key in enumerate(made.keys)}
    others = [rerun(nowcast, {key: partial(_supplied, series[key], key, draw[key]) for key in late}) for draw in draws]
    moves = np.array([other.growth.gdp - nowcast.growth.gdp for other in others])
    return rms(moves), tuple(component_moves(nowcast, *others))


def _supplied(usable: TimeSeries, key: SeriesKey, changes: TimeSeries, observed: Observed) -> Observed:
    known = observed.values.before(usable.stop)
    if not known:
        return observed
    last, path = known.values[-1], np.nancumsum(changes.window(known.stop, observed.due))
    values = last + path if load_catalog().series[key].signed else last * np.exp(path)
    return replace(observed, values=known.followed_by(values))
