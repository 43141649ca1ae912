"""Whether the figures that a release lists account for its impact. The tests and the benchmark share this."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from gdpnow_assets.catalog import load_catalog
from gdpnow_assets.explaining.attribution import Effect
from gdpnow_assets.explaining.news import News, explain
from gdpnow_assets.explaining.releases import FACTOR_MONTH
from gdpnow_assets.model.nowcast import Model
from gdpnow_assets.store.history import History

LARGE_MOVE = 0.2


class Accounted(NamedTuple):
    """Shares of a release's impact.

    Attributes:
        listed: The sum of the effects that it lists.
        alone: The move of a separate run that is given only the listed series, on the data before the release.
        first_three: The same for the first three entries of its list.
    """

    news: News
    listed: float
    alone: float
    first_three: float


def large_moves(history: History, first: date, last: date) -> Iterator[Accounted]:
    explanation, model = explain(history, first, last, effects=True), Model()
    befores = [explanation.first.vintage, *explanation.vintages]
    for news, before, after in zip(explanation.news, befores, explanation.vintages, strict=False):
        if abs(news.impact) >= LARGE_MOVE and news.release not in news.causes:
            listed = sum(effect.points or 0 for effect in news.effects)
            moves = [_move_with(model, news, part, before, after) for part in (news.effects, news.effects[:3])]
            yield Accounted(news, *(move / news.impact for move in (listed, *moves)))


def _move_with(model, news: News, effects: tuple[Effect, ...], before, after) -> float:
    def gdp(vintage, series):
        return model.run(replace(vintage, series={**vintage.series, **series}), news.quarter).growth.gdp

    listed = {name for effect in effects for name in effect.series}
    if news.release != FACTOR_MONTH:
        return gdp(before, {key: seen for key, seen in after.series.items() if key.series_id in listed}) - gdp(
            before, {}
        )
    # The month's figures are already in the data, so the unlisted ones are taken out of both runs.
    month = before.series["PAYEMS", "M"].values.period(before.due[load_catalog().spec().factor_release])
    unlisted = {
        key: replace(seen, values=seen.values.before(month.asfreq(seen.values.last.freq, "start").ordinal))
        for key, seen in after.series.items()
        if key.series_id not in listed and seen.values and key.frequency != "Q"
    }
    return gdp(after, unlisted) - gdp(before, unlisted)
