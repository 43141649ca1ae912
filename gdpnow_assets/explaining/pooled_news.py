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
    members = (first.growth.gdp, first.top_down.gdp)
    for news, vintage, row in zip(explanation.news, explanation.vintages, result["releases"], strict=True):
        days_before = (vintage.advance_days.get(news.quarter.ordinal, news.day) - news.day).days
        before, weights = members, weights_at(plan, days_before)
        members = (news.growth.gdp, pool.top_down(vintage.series, news.quarter).gdp)
        pooled = combine(plan, *members, weights).gdp
        row |= {"pooled": pooled, "pooled_impact": pooled - combine(plan, *before, weights).gdp, "top_down": members[1]}
    start, end = first.pooled.gdp, pool.run(explanation.last).pooled.gdp
    reweighting = end - start - sum(row["pooled_impact"] for row in result["releases"])
    return result | {"pooled": {"from": start, "to": end, "change": end - start, "reweighting": reweighting}}
