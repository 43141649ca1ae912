"""What the releases between two days did to the pooled nowcast."""

from typing import Any

from gdpnow_assets.catalog.pooled import load_pooling
from gdpnow_assets.evaluation.pooler import Pooler
from gdpnow_assets.explaining.news import Explanation
from gdpnow_assets.model.pooling.weights import combine


def with_pooled(explanation: Explanation, pooler: Pooler) -> dict[str, Any]:
    """The explanation's JSON, with a `pooled` section and each release's `pooled_impact`.

    A release moves both models and is weighted as on its day. The weights also drift as the estimate draws near,
    which is `reweighting`; with the impacts it adds up to the change.
    """
    plan, result = load_pooling().pool, explanation.to_dict()
    first = pooler.run(explanation.first)
    members = (first.growth.gdp, first.top_down.gdp)
    for news, vintage, row in zip(explanation.news, explanation.vintages, result["releases"], strict=True):
        before, weights = members, pooler.weights(news.day, news.quarter)
        members = (news.growth.gdp, pooler.model.top_down(vintage.series, news.quarter).gdp)
        pooled = combine(plan, *members, weights).gdp
        row |= {"pooled": pooled, "pooled_impact": pooled - combine(plan, *before, weights).gdp, "top_down": members[1]}
    start, end = first.pooled.gdp, pooler.run(explanation.last).pooled.gdp
    reweighting = end - start - sum(row["pooled_impact"] for row in result["releases"])
    return result | {"pooled": {"from": start, "to": end, "change": end - start, "reweighting": reweighting}}
