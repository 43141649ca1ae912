"""Consumption, which is published monthly and so needs no bridge (Higgins 2014, step 6)."""

from collections.abc import Mapping

import numpy as np

from gdpnow_assets.catalog.schema import Consumption, Partition
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.model.accounts import Horizon
from gdpnow_assets.model.bridges import BottomUp
from gdpnow_assets.model.fallback import choose, lacks, listed
from gdpnow_assets.model.indicators import Indicator
from gdpnow_assets.model.monthly import MonthlyForecast
from gdpnow_assets.model.samples import too_short


def add_up_consumption(
    component: str,
    plan: Consumption,
    forecasts: Mapping[str, MonthlyForecast],
    spending: Mapping[str, Indicator],
    horizon: Horizon,
    spec: Spec,
) -> BottomUp:
    """Equations 14 and 15: the groups' growth, weighted by their shares of spending in the quarter before."""

    def why_unusable(partition: Partition) -> str | None:
        missing = lacks(
            code for name in partition.parts for code in (*forecasts[name].lacking, *spending[name].lacking)
        )
        total = [forecasts[name].values for name in plan.partitions[-1].parts]
        short = listed(name for name in partition.parts if too_short(forecasts[name].values, total, spec))
        return missing or (f"lacks enough of {short}" if short else None)

    partitions = [partition for partition in plan.partitions if spec.allows(partition.requires)]
    choice = choose(component, partitions, why_unusable, otherwise="has no monthly forecast")
    if choice.chosen is None:
        return BottomUp(fallbacks=choice.fallbacks)
    groups, start = choice.chosen.parts, horizon.stop - 3
    values = np.array([spending[name].values.held(start).window(start - 3, start).sum() for name in groups])
    shares, growth = values / values.sum(), np.array([forecasts[name].growth for name in groups])
    return BottomUp(
        TimeSeries("Q", horizon.target.ordinal, [shares @ growth]),
        dict(zip(groups, shares.tolist(), strict=True)),
        dict(zip(groups, growth.tolist(), strict=True)),
        choice.fallbacks,
    )
