"""The forecasts that stand beside our nowcast in a review: our own second opinions, and other people's."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gdpnow_assets.evaluation.settings import Publisher, settings
from gdpnow_assets.operations.comparison import implied_contributions
from gdpnow_assets.review.actuals import Actual
from gdpnow_assets.review.misses import compare_forecast, compare_ours

HOUSE = "house"
_CONTRIBUTION = "contribution."


def second_opinions(summary: Mapping[str, Any], actual: Actual) -> dict[str, dict[str, Any]]:
    """The house view, the pooled figure and the naive rule of the eve, where the nowcast has them."""
    pooled = summary["pooled"]
    forecasts = {
        HOUSE: ("House view", summary.get(HOUSE)),
        "pooled": ("Pooled", pooled if pooled["top_down"]["gdp"] is not None else None),
        "naive": ("Naive rule", pooled["naive"]),
    }
    found = {
        name: {"title": title, "vintage": summary["vintage"], **compare_ours(forecast, actual)}
        for name, (title, forecast) in forecasts.items()
        if forecast and forecast["gdp"] is not None
    }
    if HOUSE in found:
        miss = found[HOUSE]["gdp"]["miss"]
        found[HOUSE]["views"] = [_judge_view(view, miss, summary["vintage"]) for view in summary[HOUSE]["views"]]
    return found


def _judge_view(view: Mapping[str, Any], house_miss: float, vintage: str) -> dict[str, Any]:
    """Its `gain` is how many points nearer to BEA's figure the house view came with it than it would have without."""
    gain = abs(house_miss - view["impact"]) - abs(house_miss)
    return {**view, "gain": gain, "in_hindsight": view["added_on"] > vintage}


def published_forecasts(
    published: pd.DataFrame, summary: Mapping[str, Any], actual: Actual
) -> dict[str, dict[str, Any]]:
    """Each forecaster's last forecast of the quarter that was out by the eve, from the rows of `read_published`."""
    rows = published[(published["quarter"] == actual.quarter) & (published["published_on"] <= pd.Timestamp(actual.eve))]
    found = {}
    for forecaster, day in rows[rows["measure"] == "gdp"].groupby("forecaster")["published_on"].max().items():
        # Components from before that forecast would not add up to it.
        own = rows[(rows["forecaster"] == forecaster) & (rows["published_on"] >= day)].sort_values("published_on")
        values = dict(zip(own["measure"], own["value"].tolist(), strict=True))
        given = {name.removeprefix(_CONTRIBUTION): value for name, value in values.items() if _CONTRIBUTION in name}
        implied = {} if given else implied_contributions(summary, values)
        points = given or implied
        figures = {name: {"growth": values.get(name), "contribution": points.get(name)} for name in values | points}
        title = settings().forecasters.get(forecaster, Publisher(title=forecaster)).title
        compared = compare_forecast(values["gdp"], figures, actual)
        found[forecaster] = {"title": title, "vintage": day.date().isoformat(), "implied": bool(implied), **compared}
    return found
