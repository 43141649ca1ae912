"""GDP from its components, by BEA's chain weighting (Higgins 2014, step 8)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gdpnow_assets.catalog import Catalog, load_catalog
from gdpnow_assets.datatypes.rounding import round_to_total
from gdpnow_assets.datatypes.timeseries import TimeSeries
from gdpnow_assets.econometrics.index_numbers import annualize_contributions, contributions, fisher_ratio
from gdpnow_assets.errors import MissingDataError
from gdpnow_assets.model.accounts import INVENTORIES, Accounts, Horizon
from gdpnow_assets.model.blend import Blend
from gdpnow_assets.model.fallback import listed
from gdpnow_assets.model.inventories.total import InventoryForecast
from gdpnow_assets.model.quarterly import PriceForecast

Variant = Literal["blended", "monthly", "bvar"]
Levels = Mapping[str, float]


@dataclass(frozen=True)
class Figure:
    """A component's annualized percent growth (None where that has no meaning) and its contribution in points."""

    growth: float | None
    contribution: float


@dataclass(frozen=True)
class Growth:
    """One quarter's GDP growth, annualized, and the chained-dollar `quantities` that it ends with."""

    gdp: float
    components: Mapping[str, Figure]
    aggregates: Mapping[str, Figure]
    quantities: Levels


def aggregate_forecast(
    catalog: Catalog,
    model: Variant,
    blends: Mapping[str, Blend],
    prices: PriceForecast,
    accounts: Accounts,
    horizon: Horizon,
    quarter_before: Growth | None,
    inventories: InventoryForecast | None = None,
) -> Growth:
    """
    Args:
        model: Which of each blend's forecasts to add up.
        quarter_before: The same model's forecast of T + 1, when the target is T + 2.
        inventories: Given, its estimate of inventory investment in T replaces the published one.
    """
    before = horizon.target.ordinal - 1
    base = starting_quantities(accounts, horizon, quarter_before, inventories)
    forecasts = {name: getattr(blend, model) for name, blend in blends.items()}
    if faulty := [name for name, forecast in forecasts.items() if not np.isfinite(forecast)]:
        raise MissingDataError(f"the data give no finite forecast of {listed(faulty)}; `gdpnow status` may show why")
    levels = {name: value if name == INVENTORIES else base[name] * np.exp(value) for name, value in forecasts.items()}
    return chain_weight(catalog, _at(prices.prices, before), base, _at(prices.prices, before + 1), levels)


def starting_quantities(
    accounts: Accounts, horizon: Horizon, quarter_before: Growth | None, inventories: InventoryForecast | None
) -> Levels:
    """The components' quantities in the quarter before the target, from which its growth is measured."""
    base = dict(quarter_before.quantities if quarter_before else _at(accounts.quantities, horizon.target.ordinal - 1))
    if quarter_before is None and inventories and inventories.last_quarter is not None:
        base[INVENTORIES] = inventories.last_quarter
    return base


def aggregate_published(catalog: Catalog, accounts: Accounts, quarter: int) -> Growth:
    """Aggregate a published quarter by the same formulas, so that perfect component forecasts have no error."""
    prices, quantities = accounts.prices, accounts.quantities
    return chain_weight(
        catalog, _at(prices, quarter - 1), _at(quantities, quarter - 1), _at(prices, quarter), _at(quantities, quarter)
    )


def chain_weight(catalog: Catalog, old_prices: Levels, old: Levels, new_prices: Levels, new: Levels) -> Growth:
    """Fisher-aggregate two quarters' prices and quantities, with imports negative (eqs. A3 to A5)."""
    names = list(catalog.components)
    signs = np.array([component.sign for component in catalog.components.values()])
    p0, q0, p1, q1 = (np.array([levels[name] for name in names]) for levels in (old_prices, old, new_prices, new))
    q0, q1 = signs * q0, signs * q1
    points = 100 * annualize_contributions(contributions(p0, q0, p1, q1))

    def figure(members: list[str], has_growth: bool) -> Figure:
        columns = [names.index(member) for member in members]
        growth = annualize(fisher_ratio(p0[columns], q0[columns], p1[columns], q1[columns])) if has_growth else None
        return Figure(growth, float(points[columns].sum()))

    return Growth(
        annualize(fisher_ratio(p0, q0, p1, q1)),
        {name: figure([name], name != INVENTORIES) for name in names},
        {name: figure(catalog.members(name), aggregate.has_growth) for name, aggregate in catalog.aggregates.items()},
        {name: float(new[name]) for name in names},
    )


def shown_contributions(gdp: float, contributions: Levels) -> dict[str, float]:
    """The components' contributions as they are printed, adding up to `gdp`, and each aggregate as their sum."""
    catalog, shown = load_catalog(), round_to_total(contributions, gdp)
    sums = {name: round(sum(shown[member] for member in catalog.members(name)), 2) for name in catalog.aggregates}
    return shown | sums


def annualize(ratio: float | np.ndarray) -> float:
    """Convert a quarter's gross growth to percent at an annual rate."""
    return float(100 * (ratio**4 - 1))


def _at(series: Mapping[str, TimeSeries], quarter: int) -> Levels:
    return {name: levels.at(quarter) for name, levels in series.items()}
