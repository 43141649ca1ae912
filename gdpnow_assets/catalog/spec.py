"""The model's settings, as they stood on any date. spec.toml says where each comes from."""

from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator

from gdpnow_assets.catalog.schema import Entry

# Periods are held as ordinals, as in TimeSeries.
Month = Annotated[int, BeforeValidator(lambda text: pd.Period(text, "M").ordinal)]
Quarter = Annotated[int, BeforeValidator(lambda text: pd.Period(text, "Q").ordinal)]


class Spec(Entry):
    quarterly_start: Quarter
    quarterly_lags: int
    quantity_tightness: float
    price_tightness: float
    sum_of_coefficients_multiple: float

    monthly_price_start: Month
    monthly_price_lags: int
    monthly_price_tightness: float
    geometric_price_fill: bool
    unadjusted_steel_pipe: bool
    data_center_deflator: bool
    data_center_start: Month

    factor_start: Month
    factor_lags: int
    factor_release: str
    autocorrelated_errors: bool
    outlier_ranges: float

    own_lags: tuple[int, int]
    consumption_lags: tuple[int, int]
    forecast_factor_lags: int
    dummy_months: tuple[Month, ...]

    bridge_start: Quarter
    subcomponent_lags: int
    dummy_quarters: tuple[Quarter, ...]
    growth_blend_excludes: tuple[Quarter, ...]
    contribution_blend_excludes: tuple[Quarter, ...]
    blend_memory: float
    remodeler_employment: bool
    government_ipp: bool

    construction_months: int
    multifamily_lags: int
    multifamily_tightness: float

    nominal_gdp_growth: float
    advance_computer_shipments: bool
    advance_capital_goods: bool
    advance_lags: int
    capital_goods_tightness: float
    gold_adjustment: bool
    industrial_supplies_tightness: float

    detailed_services: bool
    services_regression_start: Month
    revised_months: int
    price_drift_months: int

    inventory_start: Month
    inventory_lags: int
    inventory_core_tightness: float
    inventory_block_tightness: float
    inventory_sales_lag: int
    turnover_months: int
    industry_lags: int
    industry_price_quarters: int
    first_month_inventories: bool

    least_months: int
    least_quarters: int
    ample_months: int
    latest_usual_start: Month
    stale_months: int
    dead_months: int

    unit_jump: float
    signed_unit_jump: float
    leap: float
    frozen_memory: int
    frozen_chance: float

    def allows(self, requirement: str | None) -> bool:
        """Whether an entry that `requires` this setting is part of the model."""
        return requirement is None or bool(getattr(self, requirement))
