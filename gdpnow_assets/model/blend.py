"""The blend of each component's monthly-data forecast with the quarterly BVAR's (Higgins 2014, step 4b)."""

from dataclasses import dataclass

import numpy as np

from gdpnow_assets.catalog.schema import Trade
from gdpnow_assets.catalog.spec import Spec
from gdpnow_assets.datatypes.timeseries import NOTHING, TimeSeries, stack
from gdpnow_assets.econometrics.regression import combination_weight
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.bridges import BottomUp
from gdpnow_assets.model.fallback import Fallbacks
from gdpnow_assets.model.inventories.total import InventoryForecast
from gdpnow_assets.model.quarterly import QuantityForecast
from gdpnow_assets.model.trade import TradeForecast


@dataclass(frozen=True)
class Blend:
    """The target quarter's log growth (for inventories, the real change) from the monthly data, the BVAR and both.

    `weight` is the weight on the monthly data. Where they give no forecast, `monthly` repeats the BVAR's.
    """

    blended: float
    monthly: float
    bvar: float
    weight: float
    fallbacks: Fallbacks = ()


def blend_weight(
    actual: TimeSeries, monthly: TimeSeries, bvar: TimeSeries, excluded: tuple[int, ...], horizon: Horizon, spec: Spec
) -> float:
    """Weight on the monthly data's forecast, with the rest on the BVAR (eq. 8; Mods, 2023).

    A quarter t before the last published one counts 1 / (1 + t / memory)^2.
    """
    start, stop = horizon.first.ordinal, horizon.published.ordinal + 1
    weights = 1 / (1 + np.arange(stop - start)[::-1] / spec.blend_memory) ** 2
    weights[[quarter - start for quarter in excluded if start <= quarter < stop]] = 0
    history = stack([actual, monthly, bvar], start, stop)
    return combination_weight(history[:, 0], history[:, 1], history[:, 2], weights)


def blend_consumption(component: str, monthly: BottomUp, bvar: QuantityForecast, horizon: Horizon) -> Blend:
    """Give the monthly data all the weight, since they are BEA's own estimates."""
    return _blend(component, monthly.fitted, bvar, 1.0, horizon)


def blend_bridges(
    component: str, monthly: BottomUp, bvar: QuantityForecast, accounts: Accounts, horizon: Horizon, spec: Spec
) -> Blend:
    actual = accounts.quantities[component].growth()
    weight = blend_weight(actual, monthly.fitted, bvar.forecasts[component], spec.growth_blend_excludes, horizon, spec)
    return _blend(component, monthly.fitted, bvar, weight, horizon)


def blend_trade(
    component: str,
    plan: Trade,
    monthly: TradeForecast,
    bvar: QuantityForecast,
    accounts: Accounts,
    horizon: Horizon,
    spec: Spec,
) -> Blend:
    """Exports and imports share the weight that best forecasts their net contribution (eqs. 12 and 13)."""
    exports, imports = plan.exports.component, plan.imports.component
    actual = {name: accounts.quantities[name].growth() for name in (exports, imports)}
    shares = {name: accounts.share_of_gdp(name).lag() for name in actual}
    net = [
        shares[exports] * growth.get(exports, NOTHING) - shares[imports] * growth.get(imports, NOTHING)
        for growth in (actual, monthly.fitted, bvar.forecasts)
    ]
    weight = blend_weight(net[0], net[1], net[2], spec.contribution_blend_excludes, horizon, spec)
    return _blend(component, monthly.fitted.get(component, NOTHING), bvar, weight, horizon)


def blend_inventories(
    monthly: InventoryForecast, bvar: QuantityForecast, accounts: Accounts, horizon: Horizon, spec: Spec
) -> Blend:
    """Equation 19. The last quarter's investment is common to all three contributions, and cancels."""
    per_dollar = accounts.prices[INVENTORIES] / accounts.nominal_gdp.lag()
    changes = accounts.quantities[INVENTORIES], monthly.fitted, bvar.forecasts[INVENTORIES]
    actual, fitted, forecasts = (change * per_dollar for change in changes)
    weight = blend_weight(actual, fitted, forecasts, spec.contribution_blend_excludes, horizon, spec)
    return _blend(INVENTORIES, monthly.fitted, bvar, weight, horizon)


def _blend(component: str, fitted: TimeSeries, bvar: QuantityForecast, weight: float, horizon: Horizon) -> Blend:
    monthly, quarterly = horizon.of(fitted), horizon.of(bvar.forecasts[component])
    if not np.isfinite(monthly):
        return Blend(quarterly, quarterly, quarterly, 0.0, (f"{component}: no monthly forecast; used the BVAR alone",))
    return Blend(weight * monthly + (1 - weight) * quarterly, monthly, quarterly, weight)
