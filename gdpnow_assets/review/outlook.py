"""Inflation, nominal GDP, the year, and the forecast made a quarter earlier, each against its first print."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from gdpnow_assets.model.outlook.figures import outlook_rows
from gdpnow_assets.review.misses import compare

NEXT_QUARTER = "next_quarter"


def compare_outlook(
    summary: Mapping[str, Any],
    quarter_before: Mapping[str, Any] | None,
    first_prints: Mapping[str, pd.DataFrame],
    known_by: date,
) -> dict[str, dict[str, Any]]:
    """The figures that the reviewed quarter settles. A year's are settled by its fourth quarter.

    Args:
        summary: The nowcast of the eve.
        quarter_before: That of the eve before, whose next quarter is the reviewed one; None if there is none.
    """
    quarter, found = summary["quarter"], {}
    settled = {quarter, quarter.removesuffix("Q4")}
    for nowcast in filter(None, [summary, quarter_before]):
        for row in outlook_rows(nowcast):
            if row.period not in settled or (row.measure == NEXT_QUARTER) != (nowcast is quarter_before):
                continue
            prints = first_prints[row.measure]
            actual = prints.loc[prints["published_on"] <= known_by, "growth"].to_dict().get(quarter)
            title = "Real GDP, a quarter ahead" if row.measure == NEXT_QUARTER else row.title
            found[row.measure] = {"title": title, "unit": row.unit, "vintage": nowcast["vintage"]}
            found[row.measure] |= compare(row.value, actual)
    return found
