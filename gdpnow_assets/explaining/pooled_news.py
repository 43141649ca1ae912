"""What the releases between two days did to the pooled nowcast."""

from typing import Any

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.explaining.news import Explanation
from gdpnow_assets.model.pooling.nowcast import PooledModel
from gdpnow_assets.model.pooling.weights import combine, weights_at


def with_pooled(explanation: Explanation) -> dict[str, Any]:
    """The explanation's JSON, with a `pooled` section and each release's `pooled_impact`.

    A release moves both models and is weighted as on its day. The weights also drift as the estimate draws near,
    which is `reweighting`; with the impacts it adds up to the change.
    """
    plan, result = load_pooling().pool, explanation.to_dict()
    pool = PooledModel()
    first = pool.run(explanation.first)
    members = (first.growth.gdp, first.other_forecasts)
    for news, vintage, row in zip(explanation.news, explanation.vintages, result["releases"], strict=True):
        days_before = (vintage.advance_days.get(news.quarter.ordinal, news.day) - news.day).days
        before, weights = members, weights_at(plan, days_before)
        members = (news.growth.gdp, pool.other_forecasts(vintage.series, news.quarter))
        pooled = combine(*members, weights)
        row |= {"pooled": pooled, "pooled_impact": pooled - combine(*before, weights), **members[1]._asdict()}
    start, end = first.pooled.gdp, pool.run(explanation.last).pooled.gdp
    reweighting = end - start - sum(row["pooled_impact"] for row in result["releases"])
    return result | {"pooled": {"from": start, "to": end, "change": end - start, "reweighting": reweighting}}
